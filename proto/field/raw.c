/* A value's text is never longer than what was written, and is a copy only if it had escapes. */
#include "proto/field/raw.h"

#include "proto/field/ascii_scan.h"
#include "proto/json/scan.h"

enum {
    ESCAPE = 0x1B
};

/* A sequence is ESC, [, parameters and a final letter. `tput sgr0` also writes ESC ( B. */
static const char *skip_control_sequence(const char *at, const char *end) {
    if (++at == end || (*at != '[' && *at != '('))
        return at;
    for (at++; at < end && *at >= ' ' && *at < '@';)
        at++;
    return at < end && *at >= '@' && *at <= '~' ? at + 1 : at;
}

struct span raw_without_colours(struct span text, struct text_store *store) {
    if (!text.data || !memchr(text.data, ESCAPE, text.length))
        return text;
    char *out = text_store_reserve(store, text.length);
    if (!out)
        return (struct span){0};
    size_t length = 0;
    for (const char *at = text.data, *end = ascii_end(text); at < end;) {
        if (*at == ESCAPE)
            at = skip_control_sequence(at, end);
        else
            out[length++] = *at++;
    }
    return text_store_keep(store, length);
}

struct span raw_unquote_json(struct span quoted, struct text_store *store) {
    if (!memchr(quoted.data, '\\', quoted.length))
        return (struct span){quoted.data + 1, quoted.length - 2};
    struct buffer room = {.data = text_store_reserve(store, quoted.length),
                          .capacity = quoted.length};
    return room.data ? text_store_keep(store, json_unquote(quoted, &room).length)
                     : (struct span){0};
}

static inline bool ends_json_value(const char *at, const char *end) {
    while (at < end && json_is_space(*at))
        at++;
    return at < end && (*at == ',' || *at == '}' || *at == ']');
}

/* Most values are whole numbers, or ASCII strings without escapes. Others give NULL data. */
static ALWAYS_INLINE struct span read_simple_json(const char *at, const char *end) {
    if (*at == '"') {
        const char *quote = json_skip_plain(at + 1, end);
        if (quote < end && *quote == '"' && ends_json_value(quote + 1, end))
            return ascii_between(at + 1, quote);
    } else if (*at >= '1' && *at <= '9') {
        const char *after = ascii_skip_digits(at, end);
        if (ends_json_value(after, end))
            return ascii_between(at, after);
    }
    return (struct span){0};
}

static struct span read_any_json(struct span text, struct text_store *store) {
    struct json_cursor cursor = json_open(text, JSON_DEPTH_CEILING);
    struct span value;
    if (!json_value(&cursor, &value) || !ends_json_value(cursor.at, ascii_end(text)))
        return (struct span){0};
    return value.data[0] == '"' ? raw_unquote_json(value, store) : value;
}

struct span raw_read_json(struct span text, struct text_store *store) {
    struct span simple = read_simple_json(text.data, ascii_end(text));
    return simple.data ? simple : read_any_json(text, store);
}

/* Drops each `escape` that comes before one of `escaped`. */
static struct span unescape(struct span text, char escape, const char *escaped,
                            struct text_store *store) {
    if (!memchr(text.data, escape, text.length))
        return text;
    char *out = text_store_reserve(store, text.length);
    if (!out)
        return (struct span){0};
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (text.data[i] == escape && i + 1 < text.length &&
            ascii_is_among(text.data[i + 1], escaped))
            i++;
        out[length++] = text.data[i];
    }
    return text_store_keep(store, length);
}

static struct span unescape_backslashes(struct span text, struct text_store *store) {
    return unescape(text, '\\', "\"'\\]", store);
}

static struct span unquote(struct span quoted, struct text_store *store) {
    struct span content = {quoted.data + 1, quoted.length - 2};
    if (!memchr(content.data, '\\', content.length))
        return content;
    return json_is_valid(quoted) ? raw_without_colours(raw_unquote_json(quoted, store), store)
                                 : unescape_backslashes(content, store);
}

struct span raw_decode(const struct raw_value *value, struct text_store *store) {
    struct span text = value->text;
    switch (value->encoding) {
    case RAW_JSON:
        text = read_simple_json(text.data, ascii_end(text));
        return text.data ? text : raw_without_colours(read_any_json(value->text, store), store);
    case RAW_QUOTED:
        return unquote(text, store);
    case RAW_BACKSLASHED:
        return unescape_backslashes(text, store);
    case RAW_DOUBLED:
        return unescape(text, '"', "\"", store);
    default:
        return text;
    }
}
