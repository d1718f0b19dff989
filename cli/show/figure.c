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
static void add_percentage(struct buffer *rows, double percentage) {
    if (percentage > 99.9 && percentage < 100)
        buffer_add_text(rows, ">99.9%");
    else if (percentage > 0 && percentage < 0.01)
        buffer_add_format(rows, "%.*f%%", 1 - (int)floor(log10(percentage)), percentage);
    else
        buffer_add_format(rows, "%.3g%%", percentage);
}

void figure_add_share(struct buffer *rows, struct span figure) {
    if (value_is_absent(figure))
        figure_add_exact(rows, figure);
    else
        add_percentage(rows, figure_percentage(figure));
}

void figure_add_share_of(struct buffer *rows, struct span count, uint64_t population) {
    double estimate = figure_number(count, "estimate");
    if (isnan(estimate) || population == 0)
        buffer_add_text(rows, population == 0 ? "-" : "?");
    else
        add_percentage(rows, 100 * (estimate / (double)population));
}

void figure_add_top_value(struct buffer *rows, struct span entry) {
    struct buffer scratch = {.allocator = rows->allocator};
    struct span raw = value_member(entry, "raw");
    if (raw.length > 0)
        text_add_label(rows, value_bytes(raw, &scratch));
    else
        text_add_value(rows, value_member(entry, "value"));
    buffer_free(&scratch);
}

void figure_add_interval(struct buffer *rows, struct span interval, figure_writer *add) {
    static const char *const PARTS[] = {"estimate", "low", "high"};
    for (size_t i = 0; i < COUNT_OF(PARTS); i++) {
        add(rows, value_member(interval, PARTS[i]));
        buffer_add_text(rows, "\t");
    }
}

bool figure_is_exact(struct span interval) {
    return figure_number(interval, "low") == figure_number(interval, "high");
}

double figure_number(struct span object, const char *name) {
    double number = NAN;
    decimal_read(value_member(object, name), &number);
    return number;
}

double figure_percentage(struct span fraction) {
    double number = 0;
    return decimal_read(fraction, &number) ? 100 * number : 0;
}
