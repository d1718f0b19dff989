#include "cli/show/notes.h"

#include "cli/show/text.h"
#include "cli/show/wording.h"
#include "proto/reply/caution.h"
#include "proto/reply/value.h"

static const struct {
    const char *error;
    enum status status;
    const char *advice;
} REFUSALS[] = {
    {"not_found", STATUS_NOT_FOUND, ""},
    {"unauthorized", STATUS_DENIED, " (riffle takes it from --token-file or RIFFLE_TOKEN)"},
    {"forbidden", STATUS_DENIED, ""},
};

void notes_say(const struct options *options, struct span subject, const char *lead_in,
               struct span message) {
    struct buffer line = {.allocator = &HEAP};
    struct buffer worded = {.allocator = &HEAP};
    wording_add(&worded, message, options);
    text_add_label(&line, subject);
    buffer_add_format(&line, "%s%s", subject.length > 0 ? ": " : "", lead_in);
    text_add_label(&line, buffer_span(&worded));
    report_note("%.*s", SPAN_ARGS(buffer_span(&line)));
    buffer_free(&worded);
    buffer_free(&line);
}

/* `value` is a JSON string or number, or a missing shard. */
static void say_value(const struct options *options, struct span subject, const char *lead_in,
                      struct span value) {
    struct buffer message = {.allocator = &HEAP};
    if (span_starts_with(value, "{")) {
        text_add_value(&message, value_member(value, "name"));
        buffer_add_text(&message, ": ");
        value = value_member(value, "reason");
    }
    text_add_value(&message, value);
    notes_say(options, subject, lead_in, buffer_span(&message));
    buffer_free(&message);
}

static void say_each(const struct options *options, struct span subject, const char *lead_in,
                     struct span list) {
    for (struct walk walk = walk_open(list); walk_next(&walk);)
        say_value(options, subject, lead_in, walk.value);
}

void notes_report(const struct options *options, struct span subject, struct span reply) {
    /* The daemon's warning about these is for readers of its JSON. */
    static const char NOT_UTF8[] = "some items are not UTF-8; push --charset converts them";
    static const char TRUNCATED[] =
        "the sampler's window does not reach back as far as --last or --since";
    bool has_raw = false;
    for (struct walk walk = walk_open(reply); walk_next(&walk);) {
        has_raw |= walk_is_at(&walk, "raw");
        if (walk_is_at(&walk, "hint"))
            say_value(options, subject, "hint: ", walk.value);
        else if (walk_is_at(&walk, "warning"))
            say_value(options, subject, "warning: ", has_raw ? span_of(NOT_UTF8) : walk.value);
        else if (walk_is_at(&walk, "cautions"))
            say_each(options, subject, "caution: ", walk.value);
        else if (walk_is_at(&walk, "missing_shards"))
            say_each(options, subject, "missing shard ", walk.value);
        else if (walk_is_at(&walk, "truncated") && span_is(walk.value, "true"))
            notes_say(options, subject, "warning: ", span_of(TRUNCATED));
        else if (walk_is_at(&walk, "complete") && span_is(walk.value, "false"))
            notes_say(options, subject, "caution: ", span_of(CAUTION_INCOMPLETE));
        else if (walk_is_at(&walk, "omitted") && !span_is(walk.value, "0"))
            notes_say(options, subject, "caution: " CAUTION_OMITTED, walk.value);
        else if (walk_is_at(&walk, "unkeyed") && !span_is(walk.value, "0"))
            notes_say(options, subject,
                      "warning: items that have no key, and so are in no group: ", walk.value);
    }
}

void notes_report_hint(const struct options *options, struct span reply) {
    struct span hint = value_member(reply, "hint");
    if (hint.length > 0)
        say_value(options, span_of(""), "hint: ", hint);
}

enum status notes_report_refusal(const struct options *options, struct span reply) {
    if (value_is_true(reply, "ok"))
        return STATUS_OK;
    struct buffer message = {.allocator = &HEAP};
    struct buffer scratch = {.allocator = &HEAP};
    text_add_value(&message, value_member(reply, "message"));
    struct span error = value_text(value_member(reply, "error"), &scratch);
    enum status status = STATUS_FAILED;
    for (size_t i = 0; i < COUNT_OF(REFUSALS); i++) {
        if (span_is(error, REFUSALS[i].error)) {
            status = REFUSALS[i].status;
            buffer_add_text(&message, REFUSALS[i].advice);
        }
    }
    notes_say(options, span_of(""), "", buffer_span(&message));
    buffer_free(&scratch);
    buffer_free(&message);
    return status;
}
