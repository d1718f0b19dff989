/* What replies have in common. */
#include "cli/report.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/reply/caution.h"
#include "proto/reply/value.h"

#include <unistd.h>

void show_line(struct buffer *out, struct span bytes) {
    static int on_terminal = -1;
    if (on_terminal < 0)
        on_terminal = isatty(STDOUT_FILENO);
    if (on_terminal)
        text_add_escaped(out, bytes);
    else
        buffer_add_span(out, bytes);
    buffer_add_text(out, "\n");
}

void show_json(struct buffer *out, struct span reply) {
    show_line(out, reply);
}

void show_document(struct buffer *out, struct span document, struct span caution) {
    if (caution.length > 0)
        report_note("caution: %.*s", SPAN_ARGS(caution));
    bool on_terminal = isatty(STDOUT_FILENO);
    for (const char *end; on_terminal && (end = memchr(document.data, '\n', document.length));) {
        size_t length = (size_t)(end - document.data);
        show_line(out, (struct span){document.data, length - (length > 0 && end[-1] == '\r')});
        document = span_after(document, length + 1);
    }
    (on_terminal ? text_add_escaped : buffer_add_span)(out, document);
}

void show_key(struct buffer *out, const struct span *key) {
    if (!key)
        return;
    buffer_add_text(out, out->length > 0 ? "\n== " : "== ");
    text_add_label(out, *key);
    buffer_add_text(out, "\n");
}

static void note(struct span subject, const char *lead_in, struct span value) {
    struct buffer line = {.allocator = &HEAP};
    text_add_label(&line, subject);
    buffer_add_format(&line, "%s%s", subject.length > 0 ? ": " : "", lead_in);
    if (span_starts_with(value, "{")) {
        text_add_value(&line, value_member(value, "name"));
        buffer_add_text(&line, ": ");
        value = value_member(value, "reason");
    }
    text_add_value(&line, value);
    report_note("%.*s", SPAN_ARGS(buffer_span(&line)));
    buffer_free(&line);
}

static void note_each(struct span subject, const char *lead_in, struct span list) {
    for (struct walk walk = walk_open(list); walk_next(&walk);)
        note(subject, lead_in, walk.value);
}

void show_notes(struct span reply, struct span subject) {
    /* The daemon's warning about these is for readers of its JSON. */
    static const char NOT_UTF8[] = "some items are not UTF-8; push --charset converts them";
    bool has_raw = false;
    for (struct walk walk = walk_open(reply); walk_next(&walk);) {
        has_raw |= walk_is_at(&walk, "raw");
        if (walk_is_at(&walk, "hint"))
            note(subject, "hint: ", walk.value);
        else if (walk_is_at(&walk, "warning"))
            note(subject, "warning: ", has_raw ? span_of(NOT_UTF8) : walk.value);
        else if (walk_is_at(&walk, "cautions"))
            note_each(subject, "caution: ", walk.value);
        else if (walk_is_at(&walk, "missing_shards"))
            note_each(subject, "missing shard ", walk.value);
        else if (walk_is_at(&walk, "truncated") && span_is(walk.value, "true"))
            note(subject,
                 "warning: the sampler's window does not reach back as far as --last or --since",
                 span_of(""));
        else if (walk_is_at(&walk, "complete") && span_is(walk.value, "false"))
            note(subject, "caution: " CAUTION_INCOMPLETE, span_of(""));
        else if (walk_is_at(&walk, "omitted") && !span_is(walk.value, "0"))
            note(subject, "caution: " CAUTION_OMITTED, walk.value);
        else if (walk_is_at(&walk, "unkeyed") && !span_is(walk.value, "0"))
            note(subject, "warning: items that have no key, and so are in no group: ", walk.value);
    }
}

void show_answers(struct buffer *out, struct span reply,
                  void (*show)(struct buffer *out, struct span answer, const struct span *key)) {
    struct span groups = value_member(reply, "groups");
    if (groups.length == 0)
        show(out, reply, NULL);
    struct buffer scratch = {.allocator = &HEAP};
    for (struct walk walk = walk_open(groups); walk_next(&walk);) {
        struct span key = value_text(walk.name, &scratch);
        show(out, walk.value, &key);
        show_notes(walk.value, key);
    }
    buffer_free(&scratch);
    show_notes(reply, span_of(""));
}
