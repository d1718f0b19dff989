#include "proto/field/pattern_syntax.h"

#include <ctype.h>

enum {
    FIRST_WIDE_CHARACTER = 0x800, /* the first that takes three bytes in UTF-8 */
    LAST_CHARACTER = 0x10FFFF,
};

/* Whether it starts with options that include i, as (?i) and (?xi:a) do. */
static bool starts_ignoring_case(struct span text) {
    if (!span_starts_with(text, "(?"))
        return false;
    for (size_t i = 2; i < text.length && strchr("imnsxJU^", text.data[i]); i++)
        if (text.data[i] == 'i')
            return true;
    return false;
}

static uint64_t read_code_point(struct span digits, unsigned base) {
    uint64_t value = 0;
    for (size_t i = 0; i < digits.length && isxdigit((unsigned char)digits.data[i]); i++) {
        char digit = digits.data[i];
        value = value * base + (unsigned)(digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10);
    }
    return min_u64(value, LAST_CHARACTER);
}

/* If `text` starts with a wide character, literal or escaped, returns at least its code point. */
static uint64_t wide_character_bound(struct span text) {
    if (span_starts_with(text, "\\x{"))
        return read_code_point(span_after(text, strlen("\\x{")), 16);
    if (span_starts_with(text, "\\o{"))
        return read_code_point(span_after(text, strlen("\\o{")), 8);
    if (span_starts_with(text, "\\N{U+"))
        return read_code_point(span_after(text, strlen("\\N{U+")), 16);
    unsigned lead = (unsigned char)text.data[0];
    if (lead >= 0xF0)
        return ((lead & 0x07) + 1) << 18;
    return lead >= 0xE0 ? ((lead & 0x0F) + 1) << 12 : 0;
}

/* Assumes that the first wide character after any hyphen ends a range that starts at 0. */
uint64_t pattern_case_lookups(struct span source) {
    uint64_t lookups = 0;
    bool ignores_case = false;
    bool after_hyphen = false;
    for (; source.length > 0; source = span_after(source, 1)) {
        ignores_case |= starts_ignoring_case(source);
        after_hyphen |= source.data[0] == '-';
        uint64_t end = ignores_case && after_hyphen ? wide_character_bound(source) : 0;
        if (end >= FIRST_WIDE_CHARACTER) {
            lookups += end;
            after_hyphen = false;
        }
    }
    return lookups;
}

static bool starts_numbered_call(struct span text) {
    if (!span_starts_with(text, "(?"))
        return false;
    size_t digit = span_starts_with(text, "(?+") || span_starts_with(text, "(?-") ? 3 : 2;
    return digit < text.length && isdigit((unsigned char)text.data[digit]);
}

/* Whether it starts with the end of a possessive group, such as )*+ or ){1,2}+. */
static bool ends_possessive_group(struct span text) {
    if (!span_starts_with(text, "){"))
        return span_starts_with(text, ")*+") || span_starts_with(text, ")++") ||
               span_starts_with(text, ")?+");
    const char *brace = memchr(text.data, '}', text.length);
    return brace && span_starts_with(span_after(text, (size_t)(brace - text.data)), "}+");
}

bool pattern_suits_jit(struct span source) {
    static const char *const UNSUITED[] = {
        "(*",                                 /* verbs */
        "(?>",                                /* atomic groups */
        "(?(",                                /* conditions */
        "(?R", "(?&", "(?P>", "\\g<", "\\g'", /* subroutine calls */
    };
    if (span_starts_with(source, "(*UCP)")) /* an option, though it looks like a verb */
        source = span_after(source, strlen("(*UCP)"));
    for (; source.length > 0; source = span_after(source, 1)) {
        if (starts_numbered_call(source) || ends_possessive_group(source))
            return false;
        for (size_t i = 0; i < COUNT_OF(UNSUITED); i++)
            if (span_starts_with(source, UNSUITED[i]))
                return false;
    }
    return true;
}
