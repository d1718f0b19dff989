/*
 * A strict JSON scanner (RFC 8259, UTF-8) that finds the spans of values and builds nothing.
 * Items never pass through cJSON, which rounds numbers, cuts strings at \u0000 and accepts text
 * that is not JSON.
 */
#ifndef PROTO_JSON_SCAN_H
#define PROTO_JSON_SCAN_H

#include "proto/buffer.h"
#include "proto/error.h"

enum json_type {
    JSON_NONE,
    JSON_NULL,
    JSON_BOOLEAN,
    JSON_NUMBER,
    JSON_STRING,
    JSON_ARRAY,
    JSON_OBJECT,
};

enum {
    JSON_DEFAULT_MAX_DEPTH = 200,
    JSON_DEPTH_CEILING = 1024,
};

/* After an error, every call that reads returns false. */
struct json_cursor {
    const char *start;
    const char *at;
    const char *end;
    unsigned depth;
    unsigned max_depth;
    bool entered; /* nothing has been read since an opening bracket */
    const char *error;
};

/* `max_depth` is at most JSON_DEPTH_CEILING. */
struct json_cursor json_open(struct span text, unsigned max_depth);

/* The type of the next value, judged by its first byte. Returns JSON_NONE on an error. */
enum json_type json_peek(struct json_cursor *cursor);

/* Validates the next value, and gives its text without the space around it. */
bool json_value(struct json_cursor *cursor, struct span *value);

/* Steps into the array or object that json_peek() found. */
bool json_enter(struct json_cursor *cursor);

/*
 * These move to the next value, which the caller must then read. At the closing bracket, they step
 * out of the array or object and return false.
 */
bool json_next_element(struct json_cursor *cursor);
bool json_next_member(struct json_cursor *cursor, struct span *quoted_name);

/* Checks that there was no error and that only space is left. */
bool json_close(struct json_cursor *cursor);

/* Sets `error` from the cursor's: too_large for too much nesting, otherwise bad_request. */
bool json_explain(const struct json_cursor *cursor, struct error *error);

/* Whether `text` is one value, nested no deeper than JSON_DEPTH_CEILING. */
bool json_is_valid(struct span text);

/* The type of a value that json_value() gave. */
enum json_type json_type_of(struct span value);

/*
 * The content of a valid string. It borrows from `quoted` if there are no escapes, and otherwise
 * replaces the content of `scratch`. A lone surrogate becomes U+FFFD.
 */
struct span json_unquote(struct span quoted, struct buffer *scratch);

#endif
