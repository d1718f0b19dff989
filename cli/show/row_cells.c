#include "cli/show/row_cells.h"

#include "cli/show/figure.h"
#include "cli/show/text.h"
#include "proto/reply/value.h"

#include <math.h>

enum {
    TOP_VALUES = 3,
    TOP_VALUE_WIDTH = 24,
};

static const struct {
    const char *heading;
    const char *member;
    const char *inner; /* a member of that member, or NULL */
} MEASURES[MEASURE_COUNT] = {{"mean", "mean", NULL},
                             {"p50", "quantiles", "0.5"},
                             {"p90", "quantiles", "0.9"},
                             {"p99", "quantiles", "0.99"},
                             {"sum", "sum", NULL}};

struct span row_measure(struct span row, enum row_measure measure) {
    struct span member = value_member(row, MEASURES[measure].member);
    return MEASURES[measure].inner ? value_member(member, MEASURES[measure].inner) : member;
}

static void add_heading(struct buffer *cells, struct buffer *sides, const char *heading,
                        const char *side) {
    buffer_add_format(cells, "%s\t", heading);
    buffer_add_text(sides, side);
}

void row_cells_add_headings(struct buffer *cells, struct buffer *sides,
                            const struct row_columns *columns) {
    add_heading(cells, sides, "count", "r");
    if (columns->measures)
        add_heading(cells, sides, "", "n");
    else if (columns->has_bounds)
        add_heading(cells, sides, "low\thigh", "rr");
    if (columns->has_share)
        add_heading(cells, sides, "share", "r");
    for (enum row_measure measure = 0; measure < MEASURE_COUNT; measure++) {
        if (columns->measures >> measure & 1) {
            add_heading(cells, sides, MEASURES[measure].heading, "r");
            add_heading(cells, sides, "", "n");
        }
    }
    if (columns->has_top)
        add_heading(cells, sides, "commonest", "l");
}

/* How far the further bound is from the estimate, rounded up, so that it covers the interval. */
static void add_margin(struct buffer *cells, struct span interval, struct scale scale,
                       const struct display *display) {
    double estimate = figure_number(interval, "estimate");
    double below = estimate - figure_number(interval, "low");
    double above = figure_number(interval, "high") - estimate;
    double percentage = ceil(100 * fmax(below, above) / fabs(estimate));
    const char *sign = display->is_utf8 ? "±" : "+-";
    if (isnan(below + above)) {
        buffer_add_format(cells, "%s?", sign);
    } else if (isfinite(percentage)) {
        buffer_add_format(cells, "%s%.0f%%", sign, percentage);
    } else {
        buffer_add_text(cells, "to ");
        scale_add(cells, scale, value_member(interval, "high"));
    }
}

/* Two cells. */
static void add_with_margin(struct buffer *cells, struct span interval, struct scale scale,
                            const struct display *display) {
    if (interval.length > 0)
        scale_add(cells, scale, value_member(interval, "estimate"));
    buffer_add_text(cells, "\t");
    if (interval.length > 0 && !figure_is_exact(interval))
        add_margin(cells, interval, scale, display);
    buffer_add_text(cells, "\t");
}

static void add_count(struct buffer *cells, struct span count, const struct row_columns *columns) {
    if (columns->measures) {
        add_with_margin(cells, count, (struct scale){SCALE_PLAIN, 1}, columns->display);
    } else if (figure_is_exact(count)) {
        figure_add_count(cells, value_member(count, "estimate"));
        buffer_add_text(cells, columns->has_bounds ? "\t\t\t" : "\t");
    } else {
        figure_add_interval(cells, count, figure_add_count);
    }
}

/* Each with its share of the row. */
static void add_top(struct buffer *cells, struct span row, const struct display *display) {
    uint64_t whole = value_count(value_member(row, "count"), "estimate");
    struct walk top = walk_open(value_member(row, "top"));
    for (size_t i = 0; i < TOP_VALUES && walk_next(&top); i++) {
        buffer_add_text(cells, i > 0 ? ", " : "");
        size_t start = cells->length;
        figure_add_top_value(cells, top.value);
        if (display->is_terminal)
            text_shorten(cells, start, TOP_VALUE_WIDTH);
        struct span count = value_member(top.value, "count");
        buffer_add_text(cells, figure_is_exact(count) ? " (" : " (~");
        figure_add_share_of(cells, count, whole);
        buffer_add_text(cells, ")");
    }
    buffer_add_text(cells, "\t");
}

void row_cells_add(struct buffer *cells, struct span row, const struct row_columns *columns) {
    struct span count = value_member(row, "count");
    add_count(cells, count, columns);
    if (columns->has_share) {
        figure_add_share_of(cells, count, value_count(row, "population"));
        buffer_add_text(cells, "\t");
    }
    for (enum row_measure measure = 0; measure < MEASURE_COUNT; measure++)
        if (columns->measures >> measure & 1)
            add_with_margin(cells, row_measure(row, measure), columns->scale, columns->display);
    if (columns->has_top)
        add_top(cells, row, columns->display);
}
