#include "proto/reply/value.h"

#include "proto/number.h"

#include <openssl/evp.h>

struct walk walk_open(struct span container) {
    struct walk walk = {json_open(container, JSON_DEPTH_CEILING), JSON_NONE, {"", 0}, {"", 0}};
    walk.type = json_peek(&walk.cursor);
    if (walk.type == JSON_OBJECT || walk.type == JSON_ARRAY)
        json_enter(&walk.cursor);
    return walk;
}

/* An item may nest as deeply as the scanner can follow, and the reply around it nests deeper. */
static bool skip_container(struct json_cursor *cursor, struct span *value) {
    const char *start = cursor->at;
    for (size_t depth = 0; cursor->at < cursor->end;) {
        char byte = *cursor->at;
        if (byte != '"')
            cursor->at++;
        else if (!json_value(cursor, value))
            return false;
        depth += byte == '[' || byte == '{';
        if ((byte == ']' || byte == '}') && --depth == 0) {
            *value = (struct span){start, (size_t)(cursor->at - start)};
            return true;
        }
    }
    return false;
}

bool walk_next(struct walk *walk) {
    struct json_cursor *cursor = &walk->cursor;
    bool more = walk->type == JSON_OBJECT ? json_next_member(cursor, &walk->name)
                                          : walk->type == JSON_ARRAY && json_next_element(cursor);
    if (more) {
        enum json_type type = json_peek(cursor);
        more = type == JSON_OBJECT || type == JSON_ARRAY ? skip_container(cursor, &walk->value)
                                                         : json_value(cursor, &walk->value);
    }
    if (!more)
        walk->type = JSON_NONE;
    return more;
}

bool walk_is_at(const struct walk *walk, const char *name) {
    return walk->type == JSON_OBJECT &&
           span_is((struct span){walk->name.data + 1, walk->name.length - 2}, name);
}

struct span value_member(struct span object, const char *name) {
    for (struct walk walk = walk_open(object); walk_next(&walk);)
        if (walk_is_at(&walk, name))
            return walk.value;
    return span_of("");
}

bool value_is_absent(struct span value) {
    return value.length == 0 || span_is(value, "null");
}

bool value_is_true(struct span object, const char *name) {
    return span_is(value_member(object, name), "true");
}

uint64_t value_count(struct span object, const char *name) {
    uint64_t count = 0;
    return number_read_count(value_member(object, name), &count) ? count : 0;
}

struct span value_text(struct span value, struct buffer *scratch) {
    return span_starts_with(value, "\"") ? json_unquote(value, scratch) : value;
}

struct span value_bytes(struct span value, struct buffer *scratch) {
    scratch->length = 0;
    char *bytes = span_starts_with(value, "\"") ? buffer_reserve(scratch, value.length) : NULL;
    if (!bytes)
        return buffer_span(scratch);
    int length = EVP_DecodeBlock((unsigned char *)bytes, (const unsigned char *)value.data + 1,
                                 (int)(value.length - 2));
    /* OpenSSL decodes the padding too. */
    for (const char *last = value.data + value.length - 2; *last == '='; last--)
        length--;
    scratch->length = length > 0 ? (size_t)length : 0;
    return buffer_span(scratch);
}
