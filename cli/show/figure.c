#include "cli/show/figure.h"

#include "cli/show/text.h"
#include "proto/number.h"
#include "proto/reply/value.h"

#include <math.h>

enum {
    MEAN_DIGITS = 6
};

void figure_add_count(struct buffer *rows, struct span figure) {
    uint64_t count = 0;
    if (number_read_count(figure, &count))
        text_add_grouped(rows, count);
    else
        figure_add_exact(rows, figure);
}

void figure_add_exact(struct buffer *rows, struct span figure) {
    text_add_value(rows, value_is_absent(figure) ? span_of("?") : figure);
}

void figure_add_rounded(struct buffer *rows, struct span figure) {
    double number = 0;
    if (!decimal_read(figure, &number))
        figure_add_exact(rows, figure);
    else if (fabs(number) >= 1e5 && fabs(number) < 1e15)
        buffer_add_format(rows, "%.0f", number);
    else
        buffer_add_format(rows, "%.*g", MEAN_DIGITS, number);
}

/* Only all of the items are 100%, and only none of them 0%. */
void figure_add_share(struct buffer *rows, struct span figure) {
    double percentage = figure_percentage(figure);
    if (value_is_absent(figure))
        figure_add_exact(rows, figure);
    else if (percentage > 99.9 && percentage < 100)
        buffer_add_text(rows, ">99.9%");
    else if (percentage > 0 && percentage < 0.001)
        buffer_add_text(rows, "<0.001%");
    else
        buffer_add_format(rows, "%.3g%%", percentage);
}

void figure_add_interval(struct buffer *rows, struct span interval, figure_writer *add) {
    static const char *const PARTS[] = {"estimate", "low", "high"};
    for (size_t i = 0; i < COUNT_OF(PARTS); i++) {
        add(rows, value_member(interval, PARTS[i]));
        buffer_add_text(rows, "\t");
    }
}

double figure_percentage(struct span fraction) {
    double number = 0;
    return decimal_read(fraction, &number) ? 100 * number : 0;
}
