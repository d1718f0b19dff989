/* A false alarm costs trust, so each test here asks for more than a likeness. */
#include "proto/intake/misread.h"

#include "proto/intake/columns.h"
#include "proto/intake/container.h"
#include "proto/intake/row_scan.h"
#include "proto/intake/trace.h"

#include <strings.h>

enum {
    MAX_LINES = 256,
    MAX_TABLE_LINES = 24,
    MAX_LINE_BYTES = 20 * 1024, /* containers cut their lines at 16 KiB */
    MAX_FRAME_BYTES = 512,
    MAX_ROW_BYTES = 4096,
    MAX_NAME_BLANKS = 3,
};

struct first_lines {
    struct span lines[MAX_LINES];
    size_t count;
};

static void list_first_lines(const struct item_list *items, struct first_lines *first) {
    riffle_item listed[MAX_LINES];
    first->count = 0;
    for (const struct run *run = items->first; run && run->item && first->count < MAX_LINES;
         run = run->next) {
        size_t count = min_u64(run->count, MAX_LINES - first->count);
        run_get_items(run, 0, count, listed);
        for (size_t i = 0; i < count; i++)
            first->lines[first->count++] =
                (struct span){listed[i].data, min_u64(listed[i].length, MAX_LINE_BYTES)};
    }
}

static struct span after_space(struct span text) {
    while (text.length > 0 && (unsigned char)text.data[0] <= ' ')
        text = span_after(text, 1);
    return text;
}

/* What follows the first byte of the first line, even if that is on the second. */
static struct span after_opening(const struct first_lines *first) {
    struct span rest = after_space(span_after(first->lines[0], 1));
    return rest.length == 0 && first->count > 1 ? after_space(first->lines[1]) : rest;
}

static bool is_otlp_request(const struct first_lines *first) {
    return span_starts_with(first->lines[0], "{") &&
           span_starts_with(after_opening(first), "\"resourceLogs\"");
}

static bool is_pretty_json(const struct first_lines *first) {
    struct span line = first->lines[0];
    if (!span_is(line, "{") && !span_is(line, "[") && !span_is(line, "[{") &&
        !span_starts_with(line, "[\n"))
        return false;
    struct span next = span_is(line, "[{") ? span_of("{") : after_opening(first);
    return span_starts_with(next, "\"") || span_starts_with(next, "{");
}

static bool is_concatenated_json(struct span line) {
    struct json_cursor cursor = json_open(line, JSON_DEFAULT_MAX_DEPTH);
    struct span value;
    return json_peek(&cursor) == JSON_OBJECT && json_value(&cursor, &value) &&
           json_peek(&cursor) == JSON_OBJECT;
}

static bool has_trace(const struct first_lines *first) {
    for (size_t i = 0; i < first->count; i++)
        if (first->lines[i].length <= MAX_FRAME_BYTES && trace_is_frame(first->lines[i]))
            return true;
    return false;
}

/* Returns how many rows there are if all have the same number of cells, and otherwise 0. */
static size_t count_even_rows(const struct first_lines *first, char separator, size_t *cells) {
    struct row_scan row = row_scan_begin(separator);
    size_t rows = 0;
    for (size_t i = 0; i < min_u64(first->count, MAX_TABLE_LINES); i++) {
        struct span line = first->lines[i];
        if (line.length > MAX_ROW_BYTES)
            break;
        row_scan(&row, &line);
        if (row.place == ROW_IN_QUOTES)
            continue;
        if (row.counts[0] == 0 || (rows > 0 && row.counts[0] + 1 != *cells))
            return 0;
        *cells = row.counts[0] + 1;
        rows++;
        row = row_scan_begin(separator);
    }
    return rows;
}

static bool is_level(struct span text, char separator) {
    static const char *const LEVELS[] = {"trace", "debug", "info", "warn", "warning", "error"};
    for (size_t i = 0; i < COUNT_OF(LEVELS); i++) {
        size_t length = strlen(LEVELS[i]);
        if (text.length > length && text.data[length] == separator &&
            strncasecmp(text.data, LEVELS[i], length) == 0)
            return true;
    }
    return false;
}

/* As in 10:00:01,123 INFO */
static bool is_fraction_of_second(struct span before, struct span after) {
    return before.length >= 3 && before.data[before.length - 3] == ':' && after.length > 3 &&
           after.data[3] != ',' && after.data[0] >= '0' && after.data[0] <= '9';
}

/* Prose, JSON, key=value pairs and the lines of loggers have commas and tabs too. */
static bool starts_like_row(struct span line, char separator) {
    const char *found = memchr(line.data, separator, line.length);
    if (!found || line.data[0] == '{' || line.data[0] == '[' || line.data[0] == '<')
        return false;
    struct span cell = {line.data, (size_t)(found - line.data)};
    struct span rest = span_after(line, cell.length + 1);
    size_t blanks = 0;
    for (size_t i = 0; i < cell.length; i++)
        blanks += cell.data[i] == ' ';
    const char *next = memchr(rest.data, separator, rest.length);
    size_t two_cells = next ? (size_t)(next - line.data) : line.length;
    return (blanks <= MAX_NAME_BLANKS || line.data[0] == '"') && !span_starts_with(rest, " ") &&
           !memchr(line.data, '=', two_cells) && !is_level(rest, separator) &&
           !(separator == ',' && is_fraction_of_second(cell, rest));
}

static bool is_table(const struct first_lines *first, char separator) {
    size_t cells = 0;
    if (first->count < 2 || !starts_like_row(first->lines[0], separator))
        return false;
    size_t rows = count_even_rows(first, separator, &cells);
    if (rows < 2)
        return false;
    bool has_header = !columns_look_like_data(first->lines[0], separator) &&
                      columns_look_like_data(first->lines[1], separator);
    return has_header || (rows >= 3 && cells >= 3);
}

static const char *warn_of_lines(const struct first_lines *first) {
    if (is_pretty_json(first))
        return "this looks like pretty-printed JSON, which is read line by line; use format=json";
    if (is_concatenated_json(first->lines[0]))
        return "a line has several JSON values, which are read as one item; use format=json";
    if (is_table(first, '\t'))
        return "these lines look like rows of TSV; use format=tsv, with `columns` if there is no "
               "header, so that cells have names and a header is no item";
    if (is_table(first, ',') || is_table(first, ';'))
        return "these lines look like rows of CSV; use format=csv, with `columns` if there is no "
               "header, so that cells have names and a header is no item";
    return NULL;
}

const char *misread_warning(const struct item_list *items, enum payload_format format,
                            bool joins_lines) {
    struct first_lines first;
    if (!payload_takes_multiline(format) && format != PAYLOAD_JSON)
        return NULL;
    list_first_lines(items, &first);
    if (first.count == 0 || first.lines[0].length == 0)
        return NULL;
    if (format != PAYLOAD_CONTAINER && is_otlp_request(&first))
        return "this looks like an OTLP request, whose records are not read as items here; send it "
               "to /v1/samplers/NAME/v1/logs";
    if (format != PAYLOAD_CONTAINER && container_is_wrapped(first.lines[0]))
        return "these look like the lines of a Docker or CRI log file; use format=container to "
               "unwrap their messages and join the partial ones";
    const char *warning = payload_is_lines(format) ? warn_of_lines(&first) : NULL;
    if (!warning && !joins_lines && format != PAYLOAD_JSON && has_trace(&first))
        return "there are stack traces, and each of their lines is an item; use multiline=auto to "
               "keep them whole, or multiline=off if that is meant";
    return warning;
}
