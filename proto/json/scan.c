/*
 * Each skip_ function takes the position of a token and returns the position after it, or NULL
 * once it has recorded an error. The position stays out of the cursor so that it can stay in a
 * register.
 */
#include "proto/json/scan.h"

#include "proto/json/plain.h"
#include "proto/json/utf8.h"

#include <ctype.h>

/* These messages have names because json_explain() recognizes them by their addresses. */
static const char TOO_DEEP[] = "too much nesting";
static const char BAD_ESCAPE[] = "expected one of \" \\ / b f n r t u after a backslash";
static const char BAD_UNIT[] = "expected four hex digits after \\u";

/* The brackets that are open inside one value. */
struct nesting {
    unsigned depth;
    char closers[JSON_DEPTH_CEILING];
};

__attribute__((cold)) static const char *fail(struct json_cursor *cursor, const char *at,
                                              const char *error) {
    cursor->at = at;
    cursor->error = error;
    return NULL;
}

/* Returns NUL at the end of the text. No valid token has a NUL, so callers reject both alike. */
static inline char byte_at(const struct json_cursor *cursor, const char *at) {
    return (char)(at < cursor->end ? *at : '\0');
}

static inline bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static inline const char *skip_space(const struct json_cursor *cursor, const char *at) {
    while (at < cursor->end && json_is_space(*at))
        at++;
    return at;
}

static const char *skip_escape(struct json_cursor *cursor, const char *at) {
    switch (byte_at(cursor, ++at)) {
    case '"':
    case '\\':
    case '/':
    case 'b':
    case 'f':
    case 'n':
    case 'r':
    case 't':
        return at + 1;
    case 'u':
        for (int i = 0; i < 4; i++)
            if (!isxdigit((unsigned char)byte_at(cursor, ++at)))
                return fail(cursor, at, BAD_UNIT);
        return at + 1;
    default:
        return fail(cursor, at, BAD_ESCAPE);
    }
}

static const char *skip_non_ascii(struct json_cursor *cursor, const char *at) {
    while (at < cursor->end && (signed char)*at < 0) {
        struct utf8_sequence sequence = utf8_read(at, cursor->end);
        if (!sequence.valid)
            return fail(cursor, at, "a string must be UTF-8");
        at += sequence.length;
    }
    return at;
}

static inline const char *skip_text(const struct json_cursor *cursor, const char *at) {
    at = json_skip_simple_text(at, cursor->end);
    return at < cursor->end && json_is_plain(*at) ? json_skip_plain(at, cursor->end) : at;
}

static const char *skip_rest_of_string(struct json_cursor *cursor, const char *at) {
    while ((at = skip_text(cursor, at)) < cursor->end) {
        if (*at == '"')
            return at + 1;
        if ((unsigned char)*at < ' ')
            return fail(cursor, at, "a control character in a string must be escaped");
        at = *at == '\\' ? skip_escape(cursor, at) : skip_non_ascii(cursor, at);
        if (!at)
            return NULL;
    }
    return fail(cursor, at, "expected a closing quote");
}

/* Tries the first 16 bytes inline, since most names and many values are shorter than that. */
static inline const char *skip_string(struct json_cursor *cursor, const char *at) {
    const char *stop = ++at;
    if (cursor->end - at >= PLAIN_BLOCK_BYTES && plain_block_stops(at, &stop) && *stop == '"')
        return stop + 1;
    return skip_rest_of_string(cursor, stop);
}

static inline const char *skip_digits(struct json_cursor *cursor, const char *at) {
    if (!is_digit(byte_at(cursor, at)))
        return fail(cursor, at, "expected a digit");
    while (is_digit(byte_at(cursor, ++at)))
        continue;
    return at;
}

static const char *skip_number(struct json_cursor *cursor, const char *at) {
    at += *at == '-';
    if (byte_at(cursor, at) == '0' && is_digit(byte_at(cursor, at + 1)))
        return fail(cursor, at, "a number must not have a leading zero");
    at = skip_digits(cursor, at);
    if (at && byte_at(cursor, at) == '.')
        at = skip_digits(cursor, at + 1);
    if (!at || (byte_at(cursor, at) != 'e' && byte_at(cursor, at) != 'E'))
        return at;
    char sign = byte_at(cursor, ++at);
    return skip_digits(cursor, at + (sign == '+' || sign == '-'));
}

static inline const char *skip_word(struct json_cursor *cursor, const char *at, const char *word) {
    if (!span_starts_with((struct span){at, (size_t)(cursor->end - at)}, word))
        return fail(cursor, at, "expected a value; text goes in double quotes");
    return at + strlen(word);
}

static ALWAYS_INLINE const char *skip_scalar(struct json_cursor *cursor, const char *at) {
    char first = byte_at(cursor, at);
    if (first == '"')
        return skip_string(cursor, at);
    if (first == '-' || is_digit(first))
        return skip_number(cursor, at);
    if (first == 't')
        return skip_word(cursor, at, "true");
    if (first == 'f')
        return skip_word(cursor, at, "false");
    if (first == 'n')
        return skip_word(cursor, at, "null");
    return fail(cursor, at, "expected a value");
}

/* Skips a member's name and its colon. */
static ALWAYS_INLINE const char *skip_name(struct json_cursor *cursor, const char *at,
                                           struct span *quoted_name) {
    if (byte_at(cursor, at) != '"')
        return fail(cursor, at, "expected a name in double quotes");
    const char *after = skip_string(cursor, at);
    if (!after)
        return NULL;
    *quoted_name = (struct span){at, (size_t)(after - at)};
    at = skip_space(cursor, after);
    return byte_at(cursor, at) == ':' ? at + 1 : fail(cursor, at, "expected ':'");
}

static inline const char *skip_comma(struct json_cursor *cursor, const char *at, char closer) {
    if (byte_at(cursor, at) != ',')
        return fail(cursor, at, closer == ']' ? "expected ',' or ']'" : "expected ',' or '}'");
    return skip_space(cursor, at + 1);
}

static inline bool is_opener(char byte) {
    return byte == '[' || byte == '{';
}

static inline const char *skip_opener(struct json_cursor *cursor, const char *at,
                                      struct nesting *nesting) {
    if (cursor->depth + nesting->depth >= cursor->max_depth)
        return fail(cursor, at, TOO_DEEP);
    nesting->closers[nesting->depth++] = *at == '[' ? ']' : '}';
    return at + 1;
}

/*
 * Skips any closing brackets, then the comma and, in an object, the name before the next value. It
 * stops early if the outermost bracket closes. `entered` says that a bracket has just opened.
 */
static inline const char *skip_to_value(struct json_cursor *cursor, const char *at,
                                        struct nesting *nesting, bool entered) {
    at = skip_space(cursor, at);
    while (byte_at(cursor, at) == nesting->closers[nesting->depth - 1]) {
        if (--nesting->depth == 0)
            return at + 1;
        at = skip_space(cursor, at + 1);
        entered = false;
    }
    char closer = nesting->closers[nesting->depth - 1];
    if (!entered)
        at = skip_comma(cursor, at, closer);
    struct span name;
    if (at && closer == '}')
        at = skip_name(cursor, at, &name);
    return at ? skip_space(cursor, at) : NULL;
}

static const char *skip_container(struct json_cursor *cursor, const char *at) {
    struct nesting nesting;
    nesting.depth = 0; /* an initializer would clear a kilobyte for each item */
    bool entered = true;
    for (;;) {
        at = entered ? skip_opener(cursor, at, &nesting) : skip_scalar(cursor, at);
        if (at)
            at = skip_to_value(cursor, at, &nesting, entered);
        if (!at || nesting.depth == 0)
            return at;
        entered = is_opener(byte_at(cursor, at));
    }
}

static enum json_type type_starting_with(char first) {
    switch (first) {
    case '"':
        return JSON_STRING;
    case '[':
        return JSON_ARRAY;
    case '{':
        return JSON_OBJECT;
    case 't':
    case 'f':
        return JSON_BOOLEAN;
    case 'n':
        return JSON_NULL;
    default:
        return first == '-' || is_digit(first) ? JSON_NUMBER : JSON_NONE;
    }
}

/* Moves the cursor to the result of a skip_ function, or returns false if that failed. */
static inline bool move_to(struct json_cursor *cursor, const char *at) {
    if (!at)
        return false;
    cursor->at = at;
    cursor->entered = false;
    return true;
}

struct json_cursor json_open(struct span text, unsigned max_depth) {
    const char *start = text.data ? text.data : "";
    return (struct json_cursor){
        .start = start,
        .at = start,
        .end = start + text.length,
        .max_depth = (unsigned)min_u64(max_depth, JSON_DEPTH_CEILING),
    };
}

enum json_type json_peek(struct json_cursor *cursor) {
    if (cursor->error)
        return JSON_NONE;
    cursor->at = skip_space(cursor, cursor->at);
    enum json_type type = type_starting_with(byte_at(cursor, cursor->at));
    if (type == JSON_NONE)
        fail(cursor, cursor->at, "expected a value");
    return type;
}

bool json_value(struct json_cursor *cursor, struct span *value) {
    if (cursor->error)
        return false;
    const char *at = skip_space(cursor, cursor->at);
    bool nested = is_opener(byte_at(cursor, at));
    if (!move_to(cursor, nested ? skip_container(cursor, at) : skip_scalar(cursor, at)))
        return false;
    *value = (struct span){at, (size_t)(cursor->at - at)};
    return true;
}

bool json_enter(struct json_cursor *cursor) {
    if (cursor->error)
        return false;
    const char *at = skip_space(cursor, cursor->at);
    if (!is_opener(byte_at(cursor, at)))
        return fail(cursor, at, "expected '[' or '{'");
    if (cursor->depth >= cursor->max_depth)
        return fail(cursor, at, TOO_DEEP);
    cursor->at = at + 1;
    cursor->depth++;
    cursor->entered = true;
    return true;
}

static inline bool step(struct json_cursor *cursor, char closer) {
    if (cursor->error)
        return false;
    const char *at = skip_space(cursor, cursor->at);
    if (byte_at(cursor, at) != closer)
        return move_to(cursor, cursor->entered ? at : skip_comma(cursor, at, closer));
    cursor->depth--;
    move_to(cursor, at + 1);
    return false;
}

bool json_next_element(struct json_cursor *cursor) {
    return step(cursor, ']');
}

bool json_next_member(struct json_cursor *cursor, struct span *quoted_name) {
    return step(cursor, '}') && move_to(cursor, skip_name(cursor, cursor->at, quoted_name));
}

bool json_close(struct json_cursor *cursor) {
    if (cursor->error)
        return false;
    const char *at = skip_space(cursor, cursor->at);
    if (cursor->depth > 0)
        return fail(cursor, at, "expected a closing bracket");
    return move_to(cursor,
                   at == cursor->end ? at : fail(cursor, at, "expected nothing after the value"));
}

static bool follows_comma(const struct json_cursor *cursor) {
    const char *at = cursor->at;
    while (at > cursor->start && json_is_space(at[-1]))
        at--;
    return at > cursor->start && at[-1] == ',';
}

/* A hint for the error message, if the cursor stopped at a common mistake such as a comment. */
static const char *likely_cause(const struct json_cursor *cursor) {
    struct span rest = {cursor->at, (size_t)(cursor->end - cursor->at)};
    if (cursor->error == BAD_ESCAPE || cursor->error == BAD_UNIT)
        return "";
    if (span_starts_with(rest, "NaN") || span_starts_with(rest, "Infinity"))
        return "; JSON has no NaN or Infinity, so use null or a string";
    if (span_starts_with(rest, "//") || span_starts_with(rest, "/*") || *rest.data == '#')
        return "; JSON has no comments";
    if (*rest.data == '\'')
        return "; JSON has no single quotes";
    if (span_starts_with(rest, "```"))
        return "; remove the Markdown fence";
    if ((*rest.data == ']' || *rest.data == '}') && follows_comma(cursor))
        return "; remove the comma before the closing bracket";
    return "";
}

bool json_explain(const struct json_cursor *cursor, struct error *error) {
    size_t byte = (size_t)(cursor->at - cursor->start) + 1;
    if (cursor->error == TOO_DEEP)
        return error_set(error, ERROR_TOO_LARGE,
                         "the JSON nests deeper than max_depth (%u) at byte %zu; flatten it, or "
                         "raise max_depth",
                         cursor->max_depth, byte);
    const char *cause = cursor->error ? cursor->error : "unexpected value";
    if (cursor->at == cursor->end)
        return error_set(error, ERROR_BAD_REQUEST, "the JSON ends too soon: %s", cause);
    return error_set(error, ERROR_BAD_REQUEST, "invalid JSON at byte %zu: %s%s", byte, cause,
                     likely_cause(cursor));
}

enum json_type json_type_of(struct span value) {
    return value.length > 0 ? type_starting_with(value.data[0]) : JSON_NONE;
}

bool json_is_valid(struct span text) {
    struct json_cursor cursor = json_open(text, JSON_DEPTH_CEILING);
    struct span value;
    return json_value(&cursor, &value) && json_close(&cursor);
}
