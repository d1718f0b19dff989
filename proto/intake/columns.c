#include "proto/intake/columns.h"

#include "proto/intake/row_scan.h"
#include "proto/json/scan.h"

enum {
    END_OF_NAME = -1
};

/* Reads the names of a row, a byte at a time. */
struct name_reader {
    struct span rest;
    char separator;
    bool in_name;
    bool in_quotes;
    bool ended; /* the last name has been read */
};

static size_t count_blanks(struct span text) {
    size_t count = 0;
    while (count < text.length && text.data[count] == ' ')
        count++;
    return count;
}

static bool skip_byte(struct name_reader *reader, char byte) {
    bool found = reader->rest.length > 0 && reader->rest.data[0] == byte;
    reader->rest = span_after(reader->rest, found);
    return found;
}

static int next_byte(struct name_reader *reader) {
    if (!reader->in_name) {
        reader->rest = span_after(reader->rest, count_blanks(reader->rest));
        reader->in_quotes = skip_byte(reader, '"');
        reader->in_name = true;
    }
    if (reader->in_quotes && skip_byte(reader, '"')) {
        if (skip_byte(reader, '"'))
            return '"';
        reader->in_quotes = false;
    }
    reader->ended = reader->rest.length == 0;
    if (reader->ended || (!reader->in_quotes && skip_byte(reader, reader->separator))) {
        reader->in_name = false;
        return END_OF_NAME;
    }
    reader->rest = span_after(reader->rest, 1);
    return (unsigned char)reader->rest.data[-1];
}

static bool needs_quotes(struct span name) {
    for (size_t i = 0; i < name.length; i++)
        if (strchr(",\"\r\n", name.data[i]))
            return true;
    return false;
}

/* Adds a comma too. */
static void add_name(struct buffer *out, struct span name) {
    name = span_after(name, count_blanks(name));
    while (name.length > 0 && name.data[name.length - 1] == ' ')
        name.length--;
    const char *quote = needs_quotes(name) ? "\"" : "";
    buffer_add_text(out, quote);
    for (size_t i = 0; i < name.length; i++) {
        if (name.data[i] == '"')
            buffer_add_text(out, "\"");
        buffer_add(out, name.data + i, 1);
    }
    buffer_add_text(out, quote);
    buffer_add_text(out, ",");
}

static void add_row(struct buffer *out, struct span row, char separator, struct buffer *name) {
    struct name_reader reader = {.rest = row, .separator = separator};
    while (!reader.ended && out->length <= COLUMNS_MAX_LENGTH + 1) {
        name->length = 0;
        for (int byte; (byte = next_byte(&reader)) != END_OF_NAME;)
            buffer_add(name, &(char){(char)byte}, 1);
        add_name(out, buffer_span(name));
    }
}

static bool add_array(struct buffer *out, struct span text, struct buffer *name) {
    struct json_cursor cursor = json_open(text, 1);
    struct span value;
    if (json_peek(&cursor) != JSON_ARRAY || !json_enter(&cursor))
        return false;
    while (out->length <= COLUMNS_MAX_LENGTH + 1 && json_next_element(&cursor)) {
        if (json_peek(&cursor) != JSON_STRING || !json_value(&cursor, &value))
            return false;
        add_name(out, json_unquote(value, name));
    }
    return !cursor.error;
}

static bool has_name(struct span row) {
    for (size_t i = 0; i < row.length; i++)
        if (row.data[i] != ',')
            return true;
    return false;
}

/* Frees the scratch space, drops the last comma, and checks the row. */
static bool finish(struct buffer *out, struct buffer *name, const char *source,
                   struct error *error) {
    bool failed = out->failed || name->failed;
    buffer_free(name);
    if (failed)
        return error_no_memory(error);
    out->length -= out->length > 0;
    struct span row = buffer_span(out);
    if (row.length > COLUMNS_MAX_LENGTH)
        return error_set(error, ERROR_TOO_LARGE, "the names in %s may have at most %d bytes in all",
                         source, COLUMNS_MAX_LENGTH);
    if (memchr(row.data, '\0', row.length))
        return error_set(error, ERROR_BAD_REQUEST,
                         "%s has a NUL in it; for UTF-16 without a byte-order mark, set charset",
                         source);
    return has_name(row) ||
           error_set(error, ERROR_BAD_REQUEST,
                     "%s has no names; give them as in columns=time,status,path", source);
}

static bool is_one_row(struct span text) {
    struct row_scan row = row_scan_begin(',');
    return !row_scan(&row, &text) && row.place != ROW_IN_QUOTES;
}

bool columns_read(struct buffer *out, struct span text, bool is_json, struct error *error) {
    struct buffer name = {.allocator = out->allocator};
    if (is_json ? add_array(out, text, &name) : is_one_row(text)) {
        if (!is_json)
            add_row(out, text, ',', &name);
        return finish(out, &name, "\"columns\"", error);
    }
    buffer_free(&name);
    return error_set(error, ERROR_BAD_REQUEST,
                     "\"columns\" must be a list of strings, or one line of names with commas in "
                     "which every quote is closed");
}

bool columns_read_header(struct buffer *out, struct span header, char separator,
                         struct error *error) {
    struct buffer name = {.allocator = out->allocator};
    add_row(out, header, separator, &name);
    return finish(out, &name, "the header", error);
}

static bool names_match(struct name_reader *column, struct name_reader *cell) {
    int byte = next_byte(cell);
    while (byte == ' ')
        byte = next_byte(cell);
    for (int wanted; (wanted = next_byte(column)) != END_OF_NAME; byte = next_byte(cell))
        if (byte != wanted)
            return false;
    while (byte == ' ')
        byte = next_byte(cell);
    return byte == END_OF_NAME;
}

bool columns_match(struct span columns, struct span row, char separator) {
    struct name_reader column = {.rest = columns, .separator = ','};
    struct name_reader cell = {.rest = row, .separator = separator};
    while (!column.ended && !cell.ended)
        if (!names_match(&column, &cell))
            return false;
    return column.ended && cell.ended;
}

bool columns_look_like_data(struct span row, char separator) {
    struct name_reader reader = {.rest = row, .separator = separator};
    while (!reader.ended) {
        size_t digits = 0;
        size_t letters = 0;
        for (int byte; (byte = next_byte(&reader)) != END_OF_NAME;) {
            digits += byte >= '0' && byte <= '9';
            letters += byte >= 'A';
        }
        if (digits > 4 * letters) /* a timestamp has a T and a Z */
            return true;
    }
    return false;
}
