#include "cli/report.h"
#include "cli/show/figure.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/reply/value.h"

enum {
    BAR_WIDTH = 30,
    FEW_VALUES = 20, /* numbers with no more values than this are likely codes */
};

static void add_row(struct buffer *rows, const char *label, struct span interval,
                    figure_writer *add) {
    if (interval.length == 0)
        return;
    buffer_add_format(rows, "%s\t", label);
    figure_add_interval(rows, interval, add);
    buffer_add_text(rows, "\n");
}

static void add_population(struct buffer *out, struct span answer) {
    uint64_t population = value_count(answer, "population");
    text_add_grouped(out, population);
    buffer_add_text(out, population == 1 ? " item" : " items");
    struct span since = value_member(answer, "since");
    if (!value_is_absent(since)) {
        buffer_add_text(out, " since ");
        text_add_value(out, since);
    }
    struct span until = value_member(answer, "until");
    if (!value_is_absent(until)) {
        buffer_add_text(out, " until ");
        text_add_value(out, until);
    }
}

/* The figures may rest on more items than those of the one uniform sample. */
static uint64_t examined_in(struct span answer) {
    return max_u64(value_count(answer, "examined"), value_count(answer, "evidence"));
}

static void show_basis(struct buffer *out, struct span answer) {
    buffer_add_text(out, "Examined ");
    text_add_grouped(out, examined_in(answer));
    buffer_add_text(out, " of ");
    add_population(out, answer);
    buffer_add_format(out, ". Intervals are at %.10g%%.",
                      figure_percentage(value_member(answer, "confidence")));
    struct span unit = value_member(answer, "unit");
    if (unit.length > 0) {
        buffer_add_text(out, " Values are in ");
        text_add_value(out, unit);
        buffer_add_text(out, ".");
    }
    buffer_add_text(out, "\n");
}

static void show_figures(struct buffer *out, struct span answer) {
    struct buffer rows = {.allocator = &HEAP};
    buffer_add_text(&rows, "\t" INTERVAL_HEADINGS "\n");
    bool matches = value_member(answer, "matched").length > 0;
    add_row(&rows, matches ? "matching" : "count", value_member(answer, "count"), figure_add_count);
    struct span missing = value_member(answer, "missing");
    if (value_count(missing, "estimate") > 0)
        add_row(&rows, "missing", missing, figure_add_count);
    add_row(&rows, "not numbers", value_member(answer, "not_numbers"), figure_add_count);
    add_row(&rows, "mean", value_member(answer, "mean"), figure_add_rounded);
    add_row(&rows, "sum", value_member(answer, "sum"), figure_add_rounded);
    for (struct walk walk = walk_open(value_member(answer, "quantiles")); walk_next(&walk);) {
        struct span fraction = {walk.name.data + 1, walk.name.length - 2};
        buffer_add_format(&rows, "p%g", figure_percentage(fraction));
        add_row(&rows, "", walk.value, figure_add_exact);
    }
    text_add_table(out, &rows, "lrrrl");
}

static uint64_t count_in(struct span bin) {
    return value_count(value_member(bin, "count"), "estimate");
}

static void show_histogram(struct buffer *out, struct span bins) {
    uint64_t most = 0;
    for (struct walk walk = walk_open(bins); walk_next(&walk);)
        most = max_u64(most, count_in(walk.value));
    struct buffer rows = {.allocator = &HEAP};
    buffer_add_text(&rows, "\nfrom\tto\t" INTERVAL_HEADINGS "\n");
    for (struct walk walk = walk_open(bins); walk_next(&walk);) {
        figure_add_exact(&rows, value_member(walk.value, "from"));
        buffer_add_text(&rows, "\t");
        figure_add_exact(&rows, value_member(walk.value, "to"));
        buffer_add_text(&rows, "\t");
        figure_add_interval(&rows, value_member(walk.value, "count"), figure_add_count);
        uint64_t count = count_in(walk.value);
        text_add_run(&rows, '#',
                     count > 0 && most > 0 ? max_u64(share_of(BAR_WIDTH, count, most), 1) : 0);
        buffer_add_text(&rows, "\n");
    }
    text_add_table(out, &rows, "rrrrrl");
}

static void show_top(struct buffer *out, struct span top, uint64_t distinct) {
    struct buffer rows = {.allocator = &HEAP};
    struct buffer scratch = {.allocator = &HEAP};
    buffer_add_text(&rows, "\n" INTERVAL_HEADINGS "\tvalue (");
    text_add_grouped(&rows, distinct);
    buffer_add_text(&rows, " distinct among the examined)\n");
    for (struct walk walk = walk_open(top); walk_next(&walk);) {
        figure_add_interval(&rows, value_member(walk.value, "count"), figure_add_count);
        struct span raw = value_member(walk.value, "raw");
        if (raw.length > 0)
            text_add_label(&rows, value_bytes(raw, &scratch));
        else
            text_add_value(&rows, value_member(walk.value, "value"));
        buffer_add_text(&rows, "\n");
    }
    buffer_free(&scratch);
    text_add_table(out, &rows, "rrrl");
}

/* As with no filter and no field, or no items. */
static bool is_only_population(struct span answer) {
    uint64_t population = value_count(answer, "population");
    return population == 0 || (value_count(value_member(answer, "count"), "low") == population &&
                               value_member(answer, "matched").length == 0 &&
                               value_member(answer, "missing").length == 0);
}

static void show_one(struct buffer *out, struct span answer, const struct span *key) {
    show_key(out, key);
    struct span rows = value_member(answer, "rows");
    if (rows.length == 0 && is_only_population(answer)) {
        add_population(out, answer);
        buffer_add_text(out, "\n");
        return;
    }
    show_basis(out, answer);
    show_figures(out, answer);
    if (rows.length > 0) {
        show_rows(out, rows);
        return;
    }
    struct span bins = value_member(answer, "histogram");
    if (bins.length > 0)
        show_histogram(out, bins);
    uint64_t distinct = value_count(answer, "distinct");
    bool all_numbers = bins.length > 0 && value_member(answer, "not_numbers").length == 0;
    if (distinct > 0 && (!all_numbers || distinct <= FEW_VALUES))
        show_top(out, value_member(answer, "top"), distinct);
}

void show_estimate(struct buffer *out, struct span reply) {
    show_answers(out, reply, show_one);
}
