/* An estimate that --every or --group-by has split. */
#include "cli/report.h"
#include "cli/show/figure.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/reply/value.h"

static const struct {
    const char *heading;
    const char *member;
    const char *inner; /* a member of that member, or NULL */
} MEASURES[] = {{"sum", "sum", NULL},
                {"mean", "mean", NULL},
                {"p50", "quantiles", "0.5"},
                {"p99", "quantiles", "0.99"}};

/* Which columns the table has. */
struct row_layout {
    bool has_times;
    bool has_numbers;
    bool has_groups;
};

static bool is_same(struct span a, struct span b) {
    return a.length == b.length && memcmp(a.data, b.data, a.length) == 0;
}

static struct row_layout find_layout(struct span rows) {
    struct row_layout layout = {0};
    struct span first_since = {0};
    for (struct walk walk = walk_open(rows); walk_next(&walk);) {
        struct span since = value_member(walk.value, "since");
        if (!first_since.data)
            first_since = since;
        layout.has_times |= !is_same(since, first_since);
        layout.has_numbers |= value_member(walk.value, "mean").length > 0;
        struct walk group = walk_open(value_member(walk.value, "group"));
        layout.has_groups |= walk_next(&group) || value_is_true(walk.value, "rest");
    }
    layout.has_times |= !layout.has_groups;
    return layout;
}

/* One cell, with the bounds in brackets unless they meet. */
static void add_measure(struct buffer *cells, struct span interval) {
    struct span low = value_member(interval, "low");
    struct span high = value_member(interval, "high");
    if (interval.length > 0)
        figure_add_rounded(cells, value_member(interval, "estimate"));
    if (!is_same(low, high) || span_is(low, "null")) {
        buffer_add_text(cells, " [");
        figure_add_rounded(cells, low);
        buffer_add_text(cells, ", ");
        figure_add_rounded(cells, high);
        buffer_add_text(cells, "]");
    }
    buffer_add_text(cells, "\t");
}

static void add_group(struct buffer *cells, struct span row) {
    if (value_is_true(row, "rest"))
        buffer_add_text(cells, "(rest)");
    const char *gap = "";
    for (struct walk walk = walk_open(value_member(row, "group")); walk_next(&walk); gap = "  ") {
        buffer_add_text(cells, gap);
        if (value_is_absent(walk.value))
            buffer_add_text(cells, "(none)");
        else if (span_is(walk.value, "\"\""))
            buffer_add_span(cells, walk.value);
        else
            text_add_value(cells, walk.value);
    }
}

static void add_row(struct buffer *cells, struct span row, struct row_layout layout) {
    if (layout.has_times) {
        figure_add_exact(cells, value_member(row, "since"));
        buffer_add_text(cells, "\t");
        figure_add_count(cells, value_member(row, "population"));
        buffer_add_text(cells, "\t");
    }
    figure_add_interval(cells, value_member(row, "count"), figure_add_count);
    for (size_t i = 0; layout.has_numbers && i < COUNT_OF(MEASURES); i++) {
        struct span measure = value_member(row, MEASURES[i].member);
        add_measure(cells, MEASURES[i].inner ? value_member(measure, MEASURES[i].inner) : measure);
    }
    add_group(cells, row);
    buffer_add_text(cells, "\n");
}

void show_rows(struct buffer *out, struct span rows) {
    struct row_layout layout = find_layout(rows);
    struct buffer cells = {.allocator = &HEAP};
    buffer_add_format(&cells, "\n%scount\tlow\thigh\t",
                      layout.has_times ? "since\tpopulation\t" : "");
    for (size_t i = 0; layout.has_numbers && i < COUNT_OF(MEASURES); i++)
        buffer_add_format(&cells, "%s\t", MEASURES[i].heading);
    buffer_add_text(&cells, layout.has_groups ? "group\n" : "\n");
    for (struct walk walk = walk_open(rows); walk_next(&walk);)
        add_row(&cells, walk.value, layout);
    text_add_table(out, &cells, layout.has_times ? "lrrrrlllll" : "rrrlllll");
}
