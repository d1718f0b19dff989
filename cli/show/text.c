#include "cli/show/text.h"

#include "proto/json/utf8.h"
#include "proto/reply/value.h"

#include <assert.h>

enum {
    MAX_COLUMNS = 24,
    GUTTER = 2,
    DELETE = 0x7F,
    C1_LEAD = 0xC2,
    C1_END = 0xA0,
};

static void add_escaped(struct buffer *out, struct span text, bool keeps_tabs) {
    const char *end = text.data + text.length;
    for (const char *at = text.data; at < end;) {
        unsigned char byte = (unsigned char)*at;
        struct utf8_sequence next =
            byte > DELETE ? utf8_read(at, end) : (struct utf8_sequence){1, true};
        unsigned length = next.valid ? next.length : 1;
        unsigned char last = (unsigned char)at[length - 1];
        if (!next.valid || (byte < ' ' && !(byte == '\t' && keeps_tabs)))
            buffer_add_format(out, "\\x%02x", byte);
        else if (byte == DELETE || (byte == C1_LEAD && last < C1_END))
            buffer_add_format(out, "\\u%04x", last);
        else
            buffer_add(out, at, length);
        at += length;
    }
}

void text_add_escaped(struct buffer *out, struct span text) {
    add_escaped(out, text, true);
}

void text_add_label(struct buffer *out, struct span text) {
    add_escaped(out, text, false);
}

void text_add_value(struct buffer *out, struct span value) {
    struct buffer scratch = {.allocator = out->allocator};
    text_add_label(out, value_text(value, &scratch));
    buffer_free(&scratch);
}

void text_add_run(struct buffer *out, char byte, size_t count) {
    memset(buffer_reserve(out, count), byte, count);
    out->length += count;
}

void text_add_grouped(struct buffer *out, uint64_t number) {
    uint64_t unit = 1;
    while (number / unit >= 1000)
        unit *= 1000;
    buffer_add_u64(out, number / unit);
    while ((unit /= 1000) > 0)
        buffer_add_format(out, ",%03u", (unsigned)(number / unit % 1000));
}

void text_add_size(struct buffer *out, uint64_t bytes) {
    static const char *const UNITS[] = {"B", "KiB", "MiB", "GiB", "TiB"};
    double size = (double)bytes;
    size_t unit = 0;
    for (; size >= 1024 && unit + 1 < COUNT_OF(UNITS); unit++)
        size /= 1024;
    buffer_add_format(out, "%.*f %s", unit > 0, size, UNITS[unit]);
}

static bool starts_character(char byte) {
    return ((unsigned char)byte & 0xC0) != 0x80;
}

size_t text_width(struct span text) {
    size_t widest = 0;
    size_t width = 0;
    for (size_t i = 0; i < text.length; i++) {
        width = text.data[i] == '\n' ? 0 : width + starts_character(text.data[i]);
        widest = max_u64(widest, width);
    }
    return widest;
}

void text_shorten(struct buffer *out, size_t start, size_t width) {
    size_t excess = text_width(span_after(buffer_span(out), start));
    if (excess <= width)
        return;
    for (excess -= width - strlen("..."); excess > 0;)
        excess -= starts_character(out->data[--out->length]);
    buffer_add_text(out, "...");
}

struct cell {
    struct span text;
    size_t column;
    bool ends_row;
};

static bool next_cell(struct span *rest, struct cell *cell) {
    size_t length = 0;
    while (length < rest->length && rest->data[length] != '\t' && rest->data[length] != '\n')
        length++;
    if (length == rest->length)
        return false;
    *cell = (struct cell){
        {rest->data, length}, cell->ends_row ? 0 : cell->column + 1, rest->data[length] == '\n'};
    *rest = span_after(*rest, length + 1);
    return true;
}

void text_add_table(struct buffer *out, struct buffer *rows, const char *sides) {
    size_t widths[MAX_COLUMNS] = {0};
    struct cell cell = {.ends_row = true};
    for (struct span rest = buffer_span(rows); next_cell(&rest, &cell);) {
        assert(cell.column < min_u64(strlen(sides), MAX_COLUMNS));
        if (!cell.ends_row || sides[cell.column] == 'r')
            widths[cell.column] = max_u64(widths[cell.column], text_width(cell.text));
    }
    size_t owed = 0; /* blanks, which are written only if something follows */
    for (struct span rest = buffer_span(rows); next_cell(&rest, &cell);) {
        size_t slack = widths[cell.column] - min_u64(widths[cell.column], text_width(cell.text));
        size_t before = sides[cell.column] == 'r' ? slack : 0;
        if (cell.text.length > 0) {
            text_add_run(out, ' ', owed + before - (sides[cell.column] == 'n' && owed > 0));
            buffer_add_span(out, cell.text);
            owed = slack - before + GUTTER;
        } else if (slack > 0) {
            owed += slack + GUTTER - (sides[cell.column] == 'n');
        }
        if (cell.ends_row) {
            buffer_add_text(out, "\n");
            owed = 0;
        }
    }
    buffer_free(rows);
}
