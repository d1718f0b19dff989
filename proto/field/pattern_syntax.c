#include "proto/field/pattern_syntax.h"

#include <ctype.h>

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

/* Whether it starts with options that include x, as (?x) and (?ix:a) do. */
static bool starts_ignoring_spaces(struct span text) {
    if (!span_starts_with(text, "(?"))
        return false;
    for (size_t i = 2; i < text.length && strchr("imnsxJU^", text.data[i]); i++)
        if (text.data[i] == 'x')
            return true;
    return false;
}

/* Whether it starts with {0} or another spelling of it, such as {0,0}. */
static bool starts_zero_repeat(struct span text) {
    if (!span_starts_with(text, "{0"))
        return false;
    size_t last = 1;
    while (last + 1 < text.length && strchr("0,", text.data[last + 1]))
        last++;
    return span_starts_with(span_after(text, last), "0}");
}

size_t pattern_ucp_length(struct span source) {
    return span_starts_with(source, "(*UCP)") ? strlen("(*UCP)") : 0;
}

bool pattern_suits_jit(struct span source) {
    static const char *const UNSUITED[] = {
        "(*",                                  /* verbs */
        "(?>",                                 /* atomic groups */
        "(?(",                                 /* conditions */
        "(?R", "(?&",  "(?P>", "\\g<", "\\g'", /* subroutine calls */
        "(?#", "\\E*", "\\E+", "\\E?", "\\E{", /* may hide a possessive group, as (?x) may */
    };
    size_t ucp_length = pattern_ucp_length(source);
    for (source = span_after(source, ucp_length); source.length > 0;
         source = span_after(source, 1)) {
        if (starts_numbered_call(source) || ends_possessive_group(source) ||
            starts_ignoring_spaces(source) || starts_zero_repeat(source))
            return false;
        if (ucp_length > 0 &&
            (span_starts_with(source, "graph:]") || span_starts_with(source, "print:]")))
            return false;
        for (size_t i = 0; i < COUNT_OF(UNSUITED); i++)
            if (span_starts_with(source, UNSUITED[i]))
                return false;
    }
    return true;
}

/* Any such pattern has one character of each set, in this order, whatever lies between them. */
bool pattern_repeats_after_alternatives(struct span source) {
    static const char *const SETS[] = {"(", "|", ")", "*+{"};
    size_t found = 0;
    for (size_t i = 0; i < source.length && found < COUNT_OF(SETS); i++)
        if (memchr(SETS[found], source.data[i], strlen(SETS[found])))
            found++;
    return found == COUNT_OF(SETS);
}

/* Every parenthesis ends a list. Splitting a list in two can only raise the product of all. */
uint64_t pattern_combinations(struct span source) {
    uint64_t combinations = 1;
    uint64_t longest = 1;
    uint64_t alternatives = 1;
    for (size_t i = 0; i <= source.length; i++) {
        if (i == source.length || source.data[i] == '(' || source.data[i] == ')') {
            combinations = min_u64(combinations * min_u64(alternatives, longest), UINT32_MAX);
            longest = max_u64(alternatives, longest);
            alternatives = 1;
        } else if (source.data[i] == '|') {
            alternatives++;
        }
    }
    return combinations;
}
