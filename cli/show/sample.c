#include "cli/report.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "cli/value.h"
#include "proto/number.h"

/* Steps to the next item that is not UTF-8, and returns its index. They come in order. */
static uint64_t next_raw_index(struct walk *raw, struct buffer *scratch) {
    uint64_t index = 0;
    bool found = walk_next(raw) && number_read_count(value_text(raw->name, scratch), &index);
    return found ? index : UINT64_MAX;
}

/* A string with a newline in it was pushed as JSON, and fills one line only if it stays so. */
static struct span bare(struct span item, struct buffer *scratch) {
    struct span text = value_text(item, scratch);
    return memchr(text.data, '\n', text.length) ? item : text;
}

static void show_items(struct buffer *out, struct span answer, const struct span *key) {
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
            show_line(out, value_bytes(raw.value, &scratch));
            raw_index = next_raw_index(&raw, &scratch);
        } else {
            show_line(out, bare(items.value, &scratch));
        }
    }
    buffer_free(&scratch);
}

void show_sample(struct buffer *out, struct span reply) {
    show_answers(out, reply, show_items);
}
