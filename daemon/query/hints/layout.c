#include "daemon/query/hints/layout.h"

#include "proto/value/ascii.h"

enum {
    INSPECTED_BYTES = 256,
    MIN_COMMAS = 2, /* one may be in a number */
};

static bool contains(struct span text, const char *piece) {
    return memmem(text.data, text.length, piece, strlen(piece)) != NULL;
}

static bool is_container_line(struct span line) {
    if (span_starts_with(line, "{\"log\":"))
        return contains(line, "\"stream\":");
    const char *blank = memchr(line.data, ' ', line.length);
    struct span rest = span_after(line, blank ? (size_t)(blank - line.data) : 0);
    return ascii_is_digit(ascii_at(line, 0)) &&
           (span_starts_with(rest, " stdout ") || span_starts_with(rest, " stderr "));
}

/* Counts the runs of `mark` that are outside double quotes. */
static size_t count_unquoted(struct span text, char mark) {
    size_t count = 0;
    bool is_quoted = false;
    char previous = mark;
    for (size_t i = 0; i < text.length; previous = text.data[i++]) {
        is_quoted ^= text.data[i] == '"' && previous != '\\';
        count += text.data[i] == mark && previous != mark && !is_quoted;
    }
    return count;
}

enum layout layout_of(struct span line) {
    if (is_container_line(line))
        return LAYOUT_CONTAINER;
    line.length = min_u64(line.length, INSPECTED_BYTES);
    char first = ascii_at(line, 0);
    if (first == '{' || first == '[' || first == '\t' || contains(line, "\n"))
        return LAYOUT_OTHER;
    if (contains(line, "\t"))
        return LAYOUT_TABS;
    size_t commas = max_u64(count_unquoted(line, ','), count_unquoted(line, ';'));
    return commas >= MIN_COMMAS && commas > count_unquoted(line, ' ') ? LAYOUT_COMMAS
                                                                      : LAYOUT_OTHER;
}

size_t layout_count_cells(struct span text, enum layout layout) {
    if (layout != LAYOUT_TABS)
        return count_unquoted(text, ' ');
    size_t count = 0;
    for (size_t i = 0; i < text.length; i++)
        count += text.data[i] == '\t';
    return count;
}
