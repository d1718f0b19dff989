#include "cli/show/figure.h"
#include "cli/show/scale.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/reply/value.h"

enum {
    BAR_WIDTH = 8,
    MIN_VALUE_WIDTH = 16,
    OTHER_COLUMNS_WIDTH = 56,
};

static void add_side(struct buffer *out, const char *label, struct span side) {
    uint64_t estimate = value_count(side, "estimate");
    buffer_add_format(out, "%s: %s", label,
                      estimate == value_count(side, "evidence") ? "" : "about ");
    text_add_grouped(out, estimate);
    buffer_add_text(out, estimate == 1 ? " item." : " items.");
}

static void add_share(const struct display *display, struct buffer *rows, struct span share) {
    buffer_add_text(rows, "\t");
    figure_add_share(rows, share);
    buffer_add_text(rows, "\t");
    double fraction = figure_percentage(share) / 100;
    if (fraction * BAR_WIDTH >= 0.5)
        display_add_bar(display, rows, BAR_WIDTH, fraction, 0);
}

static void add_value(const struct display *display, struct buffer *rows, struct span difference) {
    size_t start = rows->length;
    bool is_any = value_is_true(difference, "any_value");
    text_add_value(rows, is_any ? span_of("(any)") : value_member(difference, "value"));
    if (display->is_terminal)
        text_shorten(rows, start,
                     max_u64(display->width, OTHER_COLUMNS_WIDTH + MIN_VALUE_WIDTH) -
                         OTHER_COLUMNS_WIDTH);
    add_share(display, rows, value_member(difference, "share"));
    add_share(display, rows, value_member(difference, "baseline_share"));
}

/* Numbers may differ only in their tails, so the medians alone would not do. */
static void add_numbers(const struct display *display, struct buffer *rows,
                        struct span difference) {
    struct buffer scratch = {.allocator = &HEAP};
    struct scale scale =
        scale_find(value_text(value_member(difference, "field"), &scratch), difference);
    buffer_free(&scratch);
    buffer_add_text(rows, "above ");
    scale_add(rows, scale, value_member(difference, "threshold"));
    add_share(display, rows, value_member(difference, "share_above"));
    add_share(display, rows, value_member(difference, "baseline_share_above"));
    buffer_add_text(rows, "\n\tmedian\t");
    scale_add(rows, scale, value_member(difference, "median"));
    buffer_add_text(rows, "\t\t");
    scale_add(rows, scale, value_member(difference, "baseline_median"));
}

static void show_differences(const struct display *display, struct span answer,
                             const struct span *key) {
    show_key(display, key);
    add_side(display->out, "Selection", value_member(answer, "selection"));
    add_side(display->out, " Baseline", value_member(answer, "baseline"));
    buffer_add_text(display->out, "\n");
    struct buffer rows = {.allocator = &HEAP};
    for (struct walk walk = walk_open(value_member(answer, "differences")); walk_next(&walk);) {
        if (rows.length == 0)
            buffer_add_text(&rows, "\nfield\tvalue\tselection\t\tbaseline\n");
        text_add_value(&rows, value_member(walk.value, "field"));
        buffer_add_text(&rows, "\t");
        bool has_numbers = value_member(walk.value, "median").length > 0;
        (has_numbers ? add_numbers : add_value)(display, &rows, walk.value);
        buffer_add_text(&rows, "\n");
    }
    if (rows.length == 0)
        buffer_add_text(display->out, "No difference stands out from chance.\n");
    text_add_table(display->out, &rows, "llrlrl");
}

void show_compare(const struct display *display, struct span reply) {
    show_answers(display, reply, show_differences);
}
