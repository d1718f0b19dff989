#include "proto/intake/row_scan.h"

static size_t count_byte(struct span text, char byte) {
    size_t count = 0;
    for (; text.length >= sizeof(uint64_t); text = span_after(text, sizeof(uint64_t))) {
        const uint64_t ones = UINT64_MAX / UINT8_MAX;
        uint64_t word;
        memcpy(&word, text.data, sizeof word);
        word ^= ones * (uint8_t)byte;
        uint64_t zeros = ~(((word & ones * 0x7f) + ones * 0x7f) | word) >> 7 & ones;
        count += zeros * ones >> 56;
    }
    for (size_t i = 0; i < text.length; i++)
        count += text.data[i] == byte;
    return count;
}

/* The length of the text before the first such byte. */
static size_t length_before(struct span text, char byte) {
    const char *found = memchr(text.data, byte, text.length);
    return found ? (size_t)(found - text.data) : text.length;
}

/* The text has no quote, and is not empty. */
static void pass_plain(struct row_scan *row, struct span text) {
    const char *separators = row->separators;
    char first = text.data[0];
    char last = text.data[text.length - 1];
    row->has_stray_quote |= row->place == ROW_AFTER_QUOTE && row->spans_lines && first != '\r' &&
                            first != separators[0] && first != separators[1];
    row->counts[0] += count_byte(text, separators[0]);
    if (separators[1] != separators[0])
        row->counts[1] += count_byte(text, separators[1]);
    row->place = last == separators[0] || last == separators[1] ? ROW_AT_CELL : ROW_IN_CELL;
}

static void pass_line(struct row_scan *row, struct span line) {
    while (line.length > 0) {
        size_t length = length_before(line, '"');
        if (length > 0 && row->place != ROW_IN_QUOTES)
            pass_plain(row, (struct span){line.data, length});
        if (length == line.length)
            return;
        if (row->place != ROW_IN_CELL)
            row->place = row->place == ROW_IN_QUOTES ? ROW_AFTER_QUOTE : ROW_IN_QUOTES;
        line = span_after(line, length + 1);
    }
}

bool row_scan(struct row_scan *row, struct span *text) {
    for (;;) {
        size_t length = length_before(*text, '\n');
        pass_line(row, (struct span){text->data, length});
        *text = span_after(*text, length);
        if (text->length == 0)
            return false;
        *text = span_after(*text, 1);
        if (row->place != ROW_IN_QUOTES)
            return true;
        row->spans_lines = true;
    }
}
