#include "proto/reply/csv.h"

#include "proto/number.h"
#include "proto/reply/value.h"

/* Spreadsheets for East Asia also take the full-width forms. */
static const char *const FORMULA_STARTS[] = {"=",      "+",      "-",      "@",
                                             "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};

/* A spreadsheet may drop spaces and control characters before it looks at a cell. */
static bool could_be_formula(struct span text) {
    if (span_starts_with(text, "-") && decimal_read(text, &(double){0}))
        return false;
    while (span_starts_with(text, " "))
        text = span_after(text, 1);
    for (size_t i = 0; i < COUNT_OF(FORMULA_STARTS); i++)
        if (span_starts_with(text, FORMULA_STARTS[i]))
            return true;
    return text.length > 0 && (unsigned char)text.data[0] < ' ';
}

/* Some readers also split at semicolons and tabs. */
static bool needs_quotes(struct span text) {
    for (const char *at = text.data; at < text.data + text.length; at++)
        if (*at == '"' || *at == ',' || *at == ';' || (unsigned char)*at < ' ')
            return true;
    return text.length == 0;
}

static void add_doubling_quotes(struct buffer *out, struct span text) {
    for (const char *quote; (quote = memchr(text.data, '"', text.length));) {
        size_t length = (size_t)(quote - text.data) + 1;
        buffer_add(out, text.data, length);
        buffer_add_text(out, "\"");
        text = span_after(text, length);
    }
    buffer_add_span(out, text);
}

void csv_add_text(struct buffer *out, struct span text) {
    if (text.data) {
        const char *quote = needs_quotes(text) ? "\"" : "";
        buffer_add_text(out, quote);
        if (could_be_formula(text) || span_starts_with(text, "'"))
            buffer_add_text(out, "'");
        add_doubling_quotes(out, text);
        buffer_add_text(out, quote);
    }
    buffer_add_text(out, ",");
}

void csv_add_json(struct buffer *out, struct span value, struct buffer *scratch) {
    csv_add_text(out, value_is_absent(value) ? (struct span){0} : value_text(value, scratch));
}

void csv_end_row(struct buffer *out) {
    if (out->failed)
        return;
    out->length--;
    buffer_add_text(out, "\r\n");
}
