/* info and list. */
#include "cli/report.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/number.h"
#include "proto/reply/value.h"

enum {
    LEAST_ZEROS = 6 /* that are worth an exponent */
};

static void add_setting(struct buffer *rows, struct span value) {
    if (value.length == 0 || span_is(value, "null"))
        buffer_add_text(rows, "-");
    else
        text_add_value(rows, value);
}

static void add_pair(struct buffer *rows, const char *prefix, const struct walk *member) {
    buffer_add_text(rows, prefix);
    text_add_value(rows, member->name);
    buffer_add_text(rows, "\t");
    add_setting(rows, member->value);
    buffer_add_text(rows, "\n");
}

void show_info(const struct display *display, struct span reply) {
    struct buffer rows = {.allocator = &HEAP};
    for (struct walk walk = walk_open(reply); walk_next(&walk);) {
        if (walk_is_at(&walk, "producers"))
            for (struct walk producer = walk_open(walk.value); walk_next(&producer);)
                add_pair(&rows, "producer:", &producer);
        else if (!walk_is_at(&walk, "ok"))
            add_pair(&rows, "", &walk);
    }
    text_add_table(display->out, &rows, "ll");
}

static void add_round_number(struct buffer *rows, struct span value) {
    size_t zeros = 0;
    while (zeros < value.length && value.data[value.length - 1 - zeros] == '0')
        zeros++;
    if (zeros >= LEAST_ZEROS)
        buffer_add_format(rows, "%.*se%zu", (int)(value.length - zeros), value.data, zeros);
    else
        add_setting(rows, value);
}

static void add_memory(struct buffer *rows, struct span value) {
    uint64_t bytes = 0;
    if (number_read_count(value, &bytes))
        text_add_size(rows, bytes);
    else
        add_setting(rows, value);
}

static const struct {
    const char *heading;
    const char *member;
    void (*add)(struct buffer *rows, struct span value);
} COLUMNS[] = {
    {"NAME", "name", add_setting}, {"KIND", "kind", add_setting},
    {"SIZE", "size", add_setting}, {"WINDOW", "window", add_round_number},
    {"SEEN", "seen", add_setting}, {"RETAINED", "retained", add_setting},
    {"KEYS", "keys", add_setting}, {"MEMORY", "memory", add_memory},
};

static const char *after_column(size_t index) {
    return index + 1 < COUNT_OF(COLUMNS) ? "\t" : "\n";
}

static void note_damage(struct span sampler) {
    struct buffer scratch = {.allocator = &HEAP};
    struct span message = value_text(value_member(sampler, "message"), &scratch);
    if (message.length > 0)
        report_note("warning: %.*s: %.*s", SPAN_ARGS(value_member(sampler, "name")),
                    SPAN_ARGS(message));
    buffer_free(&scratch);
}

void show_list(const struct display *display, struct span reply) {
    struct buffer rows = {.allocator = &HEAP};
    for (size_t i = 0; i < COUNT_OF(COLUMNS); i++)
        buffer_add_format(&rows, "%s%s", COLUMNS[i].heading, after_column(i));
    for (struct walk walk = walk_open(value_member(reply, "samplers")); walk_next(&walk);) {
        for (size_t i = 0; i < COUNT_OF(COLUMNS); i++) {
            COLUMNS[i].add(&rows, value_member(walk.value, COLUMNS[i].member));
            buffer_add_text(&rows, after_column(i));
        }
        note_damage(walk.value);
    }
    text_add_table(display->out, &rows, "llrrrrrr");
}
