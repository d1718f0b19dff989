/* What replies have in common. */
#include "cli/show/notes.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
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

void show_document(const struct display *display, struct span document, struct span caution) {
    if (caution.length > 0)
        notes_say(display->options, span_of(""), "caution: ", caution);
    struct buffer *out = display->out;
    bool on_terminal = display->is_terminal;
    for (const char *end; on_terminal && (end = memchr(document.data, '\n', document.length));) {
        size_t length = (size_t)(end - document.data);
        show_line(out, (struct span){document.data, length - (length > 0 && end[-1] == '\r')});
        document = span_after(document, length + 1);
    }
    (on_terminal ? text_add_escaped : buffer_add_span)(out, document);
}

void show_key(const struct display *display, const struct span *key) {
    if (!key)
        return;
    struct buffer *out = display->out;
    buffer_add_text(out, out->length > 0 ? "\n== " : "== ");
    text_add_label(out, *key);
    buffer_add_text(out, "\n");
}

void show_answers(const struct display *display, struct span reply,
                  void (*show)(const struct display *display, struct span answer,
                               const struct span *key)) {
    struct span groups = value_member(reply, "groups");
    if (groups.length == 0)
        show(display, reply, NULL);
    struct buffer scratch = {.allocator = &HEAP};
    for (struct walk walk = walk_open(groups); walk_next(&walk);) {
        struct span key = value_text(walk.name, &scratch);
        show(display, walk.value, &key);
        notes_report(display->options, key, walk.value);
    }
    buffer_free(&scratch);
    notes_report(display->options, span_of(""), reply);
}
