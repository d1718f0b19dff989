/* fields. */
#include "cli/report.h"
#include "cli/show/figure.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/reply/value.h"

static void add_cell(struct buffer *rows, struct span row, const char *member, figure_writer *add) {
    add(rows, value_member(row, member));
    buffer_add_text(rows, "\t");
}

static void show_names(const struct display *display, struct span answer, const struct span *key) {
    show_key(display, key);
    struct buffer rows = {.allocator = &HEAP};
    bool is_exact = value_count(answer, "evidence") == value_count(answer, "population");
    buffer_add_format(&rows, "NAME\t%sSHARE\tTYPE\tEXAMPLE\n", is_exact ? "" : "~");
    for (struct walk walk = walk_open(value_member(answer, "fields")); walk_next(&walk);) {
        add_cell(&rows, walk.value, "name", text_add_value);
        add_cell(&rows, walk.value, "share", figure_add_share);
        add_cell(&rows, walk.value, "type", text_add_value);
        size_t start = rows.length;
        text_add_value(&rows, value_member(walk.value, "example"));
        if (display->is_terminal)
            text_shorten(&rows, start, display->width / 2 + strlen("..."));
        buffer_add_text(&rows, "\n");
    }
    text_add_table(display->out, &rows, "lrll");
}

void show_fields(const struct display *display, struct span reply) {
    show_answers(display, reply, show_names);
}
