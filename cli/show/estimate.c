/* An estimate that is not split into rows. */
#include "cli/local_time.h"
#include "cli/show/figure.h"
#include "cli/show/scale.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/number.h"
#include "proto/reply/value.h"

enum {
    BAR_WIDTH = 30,
    HISTOGRAM_TEXT_WIDTH = 60,
    MIN_BAR_WIDTH = 10,
    FEW_VALUES = 20, /* numbers with no more values than this get their top values too */
};

struct summary {
    const struct display *display;
    struct span answer;
    struct scale scale;
    bool is_for_scripts;
};

/* Scripts read the answers to the questions of version 0.1 by their columns, which must stay. */
static bool is_for_scripts(const struct display *display) {
    const char *const *values = display->options->values;
    const char *field = values[FIELD_FIELD];
    bool is_named = field && field[0] != '/' && !decimal_read(span_of(field), &(double){0});
    return !display->is_terminal && !is_named && !values[FIELD_WHERE] && !values[FIELD_SINCE] &&
           !values[FIELD_UNTIL];
}

static void add_population(const struct summary *summary) {
    struct buffer *out = summary->display->out;
    uint64_t population = value_count(summary->answer, "population");
    text_add_grouped(out, population);
    buffer_add_text(out, population == 1 ? " item" : " items");
    struct span since = value_member(summary->answer, "since");
    if (!summary->is_for_scripts) {
        local_time_add_range(out, local_time_of_member(summary->answer, "since"),
                             local_time_of_member(summary->answer, "until"));
    } else if (!value_is_absent(since)) {
        buffer_add_text(out, " since ");
        text_add_value(out, since);
    }
}

/* The figures may rest on more items than those of the one uniform sample. */
static void show_basis(const struct summary *summary) {
    struct buffer *out = summary->display->out;
    struct span answer = summary->answer;
    buffer_add_text(out, "Examined ");
    text_add_grouped(out,
                     max_u64(value_count(answer, "examined"), value_count(answer, "evidence")));
    buffer_add_text(out, " of ");
    add_population(summary);
    buffer_add_format(out, ". Intervals are at %.10g%%.\n",
                      figure_percentage(value_member(answer, "confidence")));
}

static void add_share(const struct summary *summary, struct buffer *rows, struct span count) {
    figure_add_share_of(rows, count, value_count(summary->answer, "population"));
}

static void add_count(const struct summary *summary, struct buffer *rows, const char *label,
                      struct span count) {
    if (count.length == 0)
        return;
    buffer_add_format(rows, "%s\t", label);
    figure_add_interval(rows, count, figure_add_count);
    add_share(summary, rows, count);
    buffer_add_text(rows, "\n");
}

/* `add` writes it if it has no unit. */
static void add_number(const struct summary *summary, struct buffer *rows, struct span figure,
                       figure_writer *add) {
    if (summary->scale.kind == SCALE_PLAIN)
        add(rows, figure);
    else
        scale_add(rows, summary->scale, figure);
    buffer_add_text(rows, "\t");
}

static void add_measure(const struct summary *summary, struct buffer *rows, const char *label,
                        struct span interval, figure_writer *add) {
    buffer_add_format(rows, "%s\t", label);
    add_number(summary, rows, value_member(interval, "estimate"), add);
    add_number(summary, rows, value_member(interval, "low"), add);
    add_number(summary, rows, value_member(interval, "high"), add);
    buffer_add_text(rows, "\n");
}

static void add_measures(const struct summary *summary, struct buffer *rows) {
    struct span answer = summary->answer;
    add_count(summary, rows, "not numbers", value_member(answer, "not_numbers"));
    add_measure(summary, rows, "mean", value_member(answer, "mean"), figure_add_rounded);
    add_measure(summary, rows, "sum", value_member(answer, "sum"), figure_add_rounded);
    for (struct walk walk = walk_open(value_member(answer, "quantiles")); walk_next(&walk);) {
        struct span fraction = {walk.name.data + 1, walk.name.length - 2};
        buffer_add_format(rows, "p%g", figure_percentage(fraction));
        add_measure(summary, rows, "", walk.value, figure_add_exact);
    }
}

static void show_figures(const struct summary *summary, bool has_amounts) {
    struct span answer = summary->answer;
    struct buffer rows = {.allocator = &HEAP};
    buffer_add_text(&rows, "\t" INTERVAL_HEADINGS "\tshare\n");
    bool matches = value_member(answer, "matched").length > 0;
    add_count(summary, &rows, matches ? "matching" : "count", value_member(answer, "count"));
    struct span missing = value_member(answer, "missing");
    if (value_count(missing, "estimate") > 0)
        add_count(summary, &rows, "missing", missing);
    if (has_amounts)
        add_measures(summary, &rows);
    text_add_table(summary->display->out, &rows, "lrrrr");
}

/* The four cells of a bin's or a value's count. */
static void add_part(const struct summary *summary, struct buffer *rows, struct span part) {
    figure_add_interval(rows, value_member(part, "count"), figure_add_count);
    if (!summary->is_for_scripts)
        add_share(summary, rows, value_member(part, "count"));
    buffer_add_text(rows, "\t");
}

static const char *part_headings(const struct summary *summary) {
    return summary->is_for_scripts ? INTERVAL_HEADINGS "\t" : INTERVAL_HEADINGS "\tshare";
}

static uint64_t count_in(struct span bin) {
    return value_count(value_member(bin, "count"), "estimate");
}

static void add_bar(const struct display *display, struct buffer *rows, uint64_t count,
                    uint64_t most) {
    if (count == 0 || most == 0)
        return;
    size_t room =
        max_u64(display->width, HISTOGRAM_TEXT_WIDTH + MIN_BAR_WIDTH) - HISTOGRAM_TEXT_WIDTH;
    if (display->is_terminal)
        display_add_bar(display, rows, min_u64(room, BAR_WIDTH), (double)count / (double)most, 0);
    else
        text_add_run(rows, '#', max_u64(share_of(BAR_WIDTH, count, most), 1));
}

static void show_histogram(const struct summary *summary) {
    struct span bins = value_member(summary->answer, "histogram");
    uint64_t most = 0;
    for (struct walk walk = walk_open(bins); walk_next(&walk);)
        most = max_u64(most, count_in(walk.value));
    struct buffer rows = {.allocator = &HEAP};
    buffer_add_format(&rows, "\nfrom\tto\t%s\n", part_headings(summary));
    for (struct walk walk = walk_open(bins); walk_next(&walk);) {
        add_number(summary, &rows, value_member(walk.value, "from"), figure_add_exact);
        add_number(summary, &rows, value_member(walk.value, "to"), figure_add_exact);
        add_part(summary, &rows, walk.value);
        add_bar(summary->display, &rows, count_in(walk.value), most);
        buffer_add_text(&rows, "\n");
    }
    text_add_table(summary->display->out, &rows, "rrrrrrl");
}

static void show_top(const struct summary *summary, uint64_t distinct) {
    struct buffer rows = {.allocator = &HEAP};
    buffer_add_format(&rows, "\n%s\tvalue (", part_headings(summary));
    text_add_grouped(&rows, distinct);
    buffer_add_text(&rows, " distinct among the examined)\n");
    for (struct walk walk = walk_open(value_member(summary->answer, "top")); walk_next(&walk);) {
        add_part(summary, &rows, walk.value);
        figure_add_top_value(&rows, walk.value);
        buffer_add_text(&rows, "\n");
    }
    text_add_table(summary->display->out, &rows, "rrrrl");
}

/* As with no filter and no field, or no items. */
static bool is_only_population(struct span answer) {
    uint64_t population = value_count(answer, "population");
    return population == 0 || (value_count(value_member(answer, "count"), "low") == population &&
                               value_member(answer, "matched").length == 0 &&
                               value_member(answer, "missing").length == 0);
}

static void show_whole(const struct summary *summary) {
    struct span answer = summary->answer;
    bool has_amounts = value_member(answer, "mean").length > 0 && summary->scale.kind != SCALE_CODE;
    show_basis(summary);
    show_figures(summary, has_amounts);
    if (has_amounts)
        show_histogram(summary);
    uint64_t distinct = value_count(answer, "distinct");
    bool all_amounts = has_amounts && value_member(answer, "not_numbers").length == 0;
    if (distinct > 0 && (!all_amounts || distinct <= FEW_VALUES))
        show_top(summary, distinct);
}

static void show_one(const struct display *display, struct span answer, const struct span *key) {
    show_key(display, key);
    struct summary summary = {display, answer, {SCALE_PLAIN, 1}, is_for_scripts(display)};
    const char *field = display->options->values[FIELD_FIELD];
    if (field && (!summary.is_for_scripts || value_member(answer, "unit").length > 0))
        summary.scale = scale_find(span_of(field), answer);
    struct walk rows = walk_open(value_member(answer, "rows"));
    if (walk_next(&rows)) {
        show_rows(display, answer);
    } else if (is_only_population(answer)) {
        add_population(&summary);
        buffer_add_text(display->out, "\n");
    } else {
        show_whole(&summary);
    }
}

void show_estimate(const struct display *display, struct span reply) {
    show_answers(display, reply, show_one);
}
