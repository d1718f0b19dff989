/* compare and fields. */
#include "cli/report.h"
#include "cli/show/figure.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/reply/value.h"

static void add_cell(struct buffer *rows, struct span row, const char *member, figure_writer *add) {
    add(rows, value_member(row, member));
    buffer_add_text(rows, "\t");
}

/* Numbers may differ only in their tails, so the medians alone would not do. */
static void add_numbers(struct buffer *rows, struct span difference) {
    add_cell(rows, difference, "share_above", figure_add_share);
    add_cell(rows, difference, "baseline_share_above", figure_add_share);
    buffer_add_text(rows, "above ");
    figure_add_rounded(rows, value_member(difference, "threshold"));
    struct span unit = value_member(difference, "unit");
    buffer_add_text(rows, unit.length > 0 ? " " : "");
    text_add_value(rows, unit);
    buffer_add_text(rows, " (median ");
    figure_add_rounded(rows, value_member(difference, "median"));
    buffer_add_text(rows, " against ");
    figure_add_rounded(rows, value_member(difference, "baseline_median"));
    buffer_add_text(rows, ")");
}

static void add_difference(struct buffer *rows, struct span difference) {
    add_cell(rows, difference, "field", text_add_value);
    if (value_member(difference, "median").length > 0) {
        add_numbers(rows, difference);
    } else {
        add_cell(rows, difference, "share", figure_add_share);
        add_cell(rows, difference, "baseline_share", figure_add_share);
        bool is_any = value_is_true(difference, "any_value");
        text_add_value(rows, is_any ? span_of("(any)") : value_member(difference, "value"));
    }
    buffer_add_text(rows, "\n");
}

static void show_differences(struct buffer *out, struct span answer, const struct span *key) {
    show_key(out, key);
    struct buffer rows = {.allocator = &HEAP};
    for (struct walk walk = walk_open(value_member(answer, "differences")); walk_next(&walk);) {
        if (rows.length == 0)
            buffer_add_text(&rows, "FIELD\tCHOSEN\tBASELINE\tVALUE\n");
        add_difference(&rows, walk.value);
    }
    if (rows.length == 0)
        buffer_add_text(out, "No difference stands out from chance.\n");
    text_add_table(out, &rows, "lrrl");
}

void show_compare(struct buffer *out, struct span reply) {
    show_answers(out, reply, show_differences);
}

static void show_names(struct buffer *out, struct span answer, const struct span *key) {
    show_key(out, key);
    struct buffer rows = {.allocator = &HEAP};
    buffer_add_text(&rows, "NAME\tSHARE\tTYPE\tEXAMPLE\n");
    for (struct walk walk = walk_open(value_member(answer, "fields")); walk_next(&walk);) {
        add_cell(&rows, walk.value, "name", text_add_value);
        add_cell(&rows, walk.value, "share", figure_add_share);
        add_cell(&rows, walk.value, "type", text_add_value);
        text_add_value(&rows, value_member(walk.value, "example"));
        buffer_add_text(&rows, "\n");
    }
    text_add_table(out, &rows, "lrll");
}

void show_fields(struct buffer *out, struct span reply) {
    show_answers(out, reply, show_names);
}
