#include "cli/show/notes.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/number.h"
#include "proto/reply/caution.h"
#include "proto/reply/value.h"

#include <unistd.h>

/* Steps to the next item that is not UTF-8, and returns its index. They come in order. */
static uint64_t next_raw_index(struct walk *raw, struct buffer *scratch) {
    uint64_t index = 0;
    bool found = walk_next(raw) && number_read_count(value_text(raw->name, scratch), &index);
    return found ? index : UINT64_MAX;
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

static void show_items(const struct display *display, struct span answer, const struct span *key) {
    struct buffer *out = display->out;
    struct buffer scratch = {.allocator = &HEAP};
    struct walk raw = walk_open(value_member(answer, "raw"));
    uint64_t raw_index = next_raw_index(&raw, &scratch);
    struct walk items = walk_open(value_member(answer, "items"));
    for (uint64_t index = 0; walk_next(&items); index++) {
        if (key) {
            text_add_label(out, *key);
            buffer_add_text(out, "\t");
        }
        if (index == raw_index) {
            show_text(out, items.value, value_bytes(raw.value, &scratch));
            raw_index = next_raw_index(&raw, &scratch);
        } else {
            show_text(out, items.value, value_text(items.value, &scratch));
        }
    }
    buffer_free(&scratch);
}

void show_sample(const struct display *display, struct span reply) {
    show_answers(display, reply, show_items);
}

static void show_matches(const struct display *display, struct span answer,
                         const struct span *key) {
    show_items(display, answer, key);
    size_t count = 0;
    for (struct walk walk = walk_open(value_member(answer, "items")); walk_next(&walk);)
        count++;
    uint64_t matched = value_count(answer, "matched");
    if (matched <= count)
        return;
    struct buffer message = {.allocator = &HEAP};
    buffer_add_format(&message, CAUTION_LIMITED, count, matched);
    notes_say(display->options, key ? *key : span_of(""), "caution: ", buffer_span(&message));
    buffer_free(&message);
}

void show_search(const struct display *display, struct span reply) {
    show_answers(display, reply, show_matches);
}
