/*
 * We go from one equals sign to the next, read the key backwards, and skip the value. In pure
 * logfmt a bare value runs to the next blank. Among other words it also ends at a bracket that it
 * did not open, as in "done (rows=3)".
 */
#include "proto/field/pairs.h"

#include "proto/field/ascii_scan.h"

static inline bool starts_key(char byte) {
    return ascii_is_letter(byte) || byte == '_' || (signed char)byte < 0;
}

static bool key_bytes[256];

static void BEFORE_MAIN fill_key_bytes(void) {
    for (size_t i = 0; i < COUNT_OF(key_bytes); i++)
        key_bytes[i] = starts_key((char)i) || ascii_is_among((char)i, "0123456789.-");
}

static inline bool is_key_byte(char byte) {
    return key_bytes[(unsigned char)byte];
}

/* This leaves out the ? and & of a URL, whose parameters are not fields of the line. */
static inline bool may_precede_key(char byte) {
    return ascii_is_blank(byte) || ascii_is_among(byte, "([{,;|");
}

bool pairs_lead(struct span text) {
    if (text.length == 0 || !starts_key(text.data[0]))
        return false;
    size_t length = 1;
    while (length < text.length && is_key_byte(text.data[length]))
        length++;
    return length < text.length && text.data[length] == '=';
}

static const char *end_among_words(const char *at, const char *end) {
    for (size_t depth = 0; at < end && !ascii_is_blank(*at); at++) {
        if (*at == '(' || *at == '[' || *at == '{')
            depth++;
        else if ((*at == ')' || *at == ']' || *at == '}') && depth-- == 0)
            break;
    }
    return at;
}

/* Returns the position after the value that starts at `at`. */
static inline const char *read_value(const char *at, const char *end, bool is_among_words,
                                     struct raw_value *value) {
    if (at < end && (*at == '"' || *at == '\'')) {
        const char *close = ascii_find_quote(at + 1, end, *at);
        if (close < end && *close == *at) {
            *value = (struct raw_value){ascii_between(at, close + 1), RAW_QUOTED};
            return close + 1;
        }
        if (*at == '"') { /* the line was cut short */
            *value = (struct raw_value){ascii_between(at + 1, close), RAW_BACKSLASHED};
            return close;
        }
    }
    const char *after = is_among_words ? end_among_words(at, end) : ascii_find_blank(at, end);
    bool has_separator = after > at && after < end && (after[-1] == ',' || after[-1] == ';');
    *value = (struct raw_value){ascii_between(at, after - has_separator), RAW_PLAIN};
    return after;
}

bool pairs_walk(struct span text, struct field_walk *walk) {
    const char *end = ascii_end(text);
    bool is_among_words = false;
    for (const char *at = text.data, *sign; (sign = ascii_find_byte(at, end, '=')) < end;) {
        const char *key = sign;
        while (key > at && is_key_byte(key[-1]))
            key--;
        if (!starts_key(*key) || (key > text.data && !may_precede_key(key[-1]))) {
            at = sign + 1;
            continue;
        }
        is_among_words |= key > at && (key > at + 1 || *at != ' ');
        struct raw_value value;
        at = read_value(sign + 1, end, is_among_words, &value);
        if (!walk->visit(walk, ascii_between(key, sign), &value))
            return false;
    }
    return true;
}
