#include "cli/show/notes.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/number.h"
#include "proto/reply/caution.h"
#include "proto/reply/value.h"

#include <unistd.h>

/* Steps to the next item that is not UTF-8. They come in order, each under its quoted index. */
static uint64_t next_raw_number(struct walk *raw) {
    uint64_t index = 0;
    bool found = walk_next(raw) &&
                 number_read_count((struct span){raw->name.data + 1, raw->name.length - 2}, &index);
    return found ? index + 1 : UINT64_MAX;
}

/* In a pipe each item must fill one line, so a string with a newline in it stays JSON there. */
static void show_text(struct buffer *out, struct span item, struct span text) {
    if (!memchr(text.data, '\n', text.length) || !isatty(STDOUT_FILENO)) {
        show_line(out, memchr(text.data, '\n', text.length) ? item : text);
        return;
    }
    for (const char *end; (end = memchr(text.data, '\n', text.length));
         text = span_after(text, (size_t)(end - text.data) + 1))
        show_line(out, (struct span){text.data, (size_t)(end - text.data)});
    show_line(out, text);
}

struct item_walk item_walk_open(struct span answer) {
    struct item_walk walk = {.items = walk_open(value_member(answer, "items")),
                             .raw = walk_open(value_member(answer, "raw"))};
    walk.raw_number = next_raw_number(&walk.raw);
    return walk;
}

bool item_walk_next(struct item_walk *walk) {
    if (walk->number++ == walk->raw_number)
        walk->raw_number = next_raw_number(&walk->raw);
    return walk_next(&walk->items);
}

void item_walk_show(const struct item_walk *walk, struct buffer *out) {
    struct buffer scratch = {.allocator = &HEAP};
    show_text(out, walk->items.value,
              walk->number == walk->raw_number ? value_bytes(walk->raw.value, &scratch)
                                               : value_text(walk->items.value, &scratch));
    buffer_free(&scratch);
}

static void show_items(const struct display *display, struct span answer, const struct span *key) {
    for (struct item_walk walk = item_walk_open(answer); item_walk_next(&walk);) {
        if (key) {
            text_add_label(display->out, *key);
            buffer_add_text(display->out, "\t");
        }
        item_walk_show(&walk, display->out);
    }
}

void show_sample(const struct display *display, struct span reply) {
    show_answers(display, reply, show_items);
}
