#include "proto/reply/caution.h"

#include "proto/reply/value.h"

#include <stdarg.h>
#include <stdio.h>

static const char ELLIPSIS[] = "...";

void caution_add(struct caution *caution, const char *format, ...) {
    char words[CAUTION_SIZE + 1];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    for (char *at = words; *at; at++)
        if ((unsigned char)*at < ' ' || (unsigned char)*at > '~')
            *at = '?';
    size_t used = strlen(caution->text);
    size_t room = CAUTION_SIZE - used;
    if ((size_t)snprintf(caution->text + used, room, "%s%s", used ? ". Also, " : "", words) >= room)
        memcpy(caution->text + CAUTION_SIZE - sizeof ELLIPSIS, ELLIPSIS, sizeof ELLIPSIS);
}

static void add_string(struct caution *caution, struct span value, struct buffer *scratch) {
    struct span text = value_text(value, scratch);
    if (text.length > 0)
        caution_add(caution, "%.*s", SPAN_ARGS(text));
}

static void add_missing_shards(struct caution *caution, struct span shards) {
    size_t count = 0;
    struct span first = span_of("");
    for (struct walk walk = walk_open(shards); walk_next(&walk);)
        if (count++ == 0)
            first = value_member(walk.value, "name");
    caution_add(caution,
                "the answer is partial, as shards are missing: %zu, of which the first is %.*s",
                count, SPAN_ARGS(first));
}

/* These may also be said of one key's answer. */
static void add_answer(struct caution *caution, struct span answer, struct buffer *scratch) {
    if (value_is_true(answer, "truncated"))
        caution_add(caution, "the sampler's window does not reach back as far as was asked");
    if (span_is(value_member(answer, "complete"), "false"))
        caution_add(caution, CAUTION_INCOMPLETE);
    if (value_count(answer, "omitted") > 0)
        caution_add(caution, CAUTION_OMITTED "%" PRIu64, value_count(answer, "omitted"));
    add_string(caution, value_member(answer, "hint"), scratch);
}

static void add_groups(struct caution *caution, struct span groups, struct buffer *scratch) {
    for (struct walk walk = walk_open(groups); walk_next(&walk);) {
        struct caution own;
        own.text[0] = '\0';
        add_answer(&own, walk.value, scratch);
        if (own.text[0])
            caution_add(caution, "for the key %.*s, %s", SPAN_ARGS(walk.name), own.text);
    }
}

bool caution_add_reply(struct caution *caution, struct span reply,
                       const riffle_allocator *allocator) {
    struct buffer scratch = {.allocator = allocator};
    if (value_is_true(reply, "partial"))
        add_missing_shards(caution, value_member(reply, "missing_shards"));
    for (struct walk walk = walk_open(value_member(reply, "cautions")); walk_next(&walk);)
        add_string(caution, walk.value, &scratch);
    if (value_count(reply, "unkeyed") > 0)
        caution_add(caution, "items that have no key are in no group: %.*s",
                    SPAN_ARGS(value_member(reply, "unkeyed")));
    add_answer(caution, reply, &scratch);
    add_groups(caution, value_member(reply, "groups"), &scratch);
    bool failed = scratch.failed;
    buffer_free(&scratch);
    return !failed;
}
