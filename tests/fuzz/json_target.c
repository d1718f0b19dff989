/* The scanner accepts just what RFC 8259's grammar does, and the writers lose nothing. */
#include "proto/json/scan.h"
#include "proto/json/write.h"
#include "tests/fuzz/target.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

const unsigned FUZZ_QUICK_RUNS = 100000;

static const char *const SEEDS[] = {
    "{\"a\": [1, -2.50e+3, 0, true, false, null], \"b\": {\"c\": {}}, \"\": []}",
    " [\r\n\t\"\\\"\\\\\\/\\b\\f\\n\\r\\t\", \"\\u0000\\u00e9\\ud83c\\udfb2\\ud800\"]\n",
    "\"caf\xc3\xa9 \xe2\x82\xac \xf0\x9f\x8e\xb2 \xed\x9f\xbf \xf4\x8f\xbf\xbf\"",
    "\"a string that is long enough to be scanned many bytes at a time, twice over \\n and more\"",
    "[[[[{\"a\":[{\"b\":1E9}]}]]]]",
    "-0.0e-0",
};

void fuzz_add_seeds(void) {
    fuzz_seed_all(SEEDS, COUNT_OF(SEEDS));
}

/* In UTF mode PCRE2 also checks the encoding. */
static const char GRAMMAR[] =
    "(?(DEFINE)"
    "(?<space>[ \\t\\r\\n]*+)"
    "(?<string>\"(?:[^\"\\\\\\x00-\\x1f]++|\\\\[\"\\\\/bfnrt]|\\\\u[0-9a-fA-F]{4})*+\")"
    "(?<number>-?+(?:0|[1-9][0-9]*+)(?:\\.[0-9]++)?+(?:[eE][+-]?+[0-9]++)?+)"
    "(?<member>(?&space)(?&string)(?&space):(?&value))"
    "(?<object>\\{(?>(?&member)(?:,(?&member))*+|(?&space))\\})"
    "(?<array>\\[(?>(?&value)(?:,(?&value))*+|(?&space))\\])"
    "(?<value>(?&space)(?>true|false|null|(?&string)|(?&number)|(?&array)|(?&object))(?&space))"
    ")\\A(?&value)\\z";

static bool fits_grammar(struct span text) {
    static pcre2_code *grammar;
    static pcre2_match_data *match;
    if (!grammar) {
        grammar = pcre2_compile((PCRE2_SPTR)GRAMMAR, PCRE2_ZERO_TERMINATED, PCRE2_UTF, &(int){0},
                                &(PCRE2_SIZE){0}, NULL);
        match = pcre2_match_data_create(1, NULL);
    }
    REQUIRE(grammar && match);
    return pcre2_match(grammar, (PCRE2_SPTR)text.data, text.length, 0, 0, match, NULL) >= 0;
}

static void require_string_survives(struct span text, bool is_utf8) {
    struct buffer quoted = {.allocator = &HEAP};
    struct buffer scratch = {.allocator = &HEAP};
    bool exact = json_write_string(&quoted, text);
    REQUIRE(fits_grammar(buffer_span(&quoted)) && (exact || !is_utf8));
    REQUIRE(span_equals(json_unquote(buffer_span(&quoted), &scratch), text) == exact);
    buffer_free(&quoted);
    buffer_free(&scratch);
}

static void require_only_space_is_dropped(struct span value) {
    struct buffer compact = {.allocator = &HEAP};
    json_write_compact(&compact, value);
    size_t kept = 0;
    bool quoted = false;
    bool escaped = false;
    for (size_t i = 0; i < value.length; i++) {
        char c = value.data[i];
        if (quoted || c > ' ')
            REQUIRE(kept < compact.length && compact.data[kept++] == c);
        quoted ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
    }
    REQUIRE(kept == compact.length);
    buffer_free(&compact);
}

static bool is_valid_step_by_step(struct span text) {
    struct json_cursor cursor = json_open(text, JSON_DEPTH_CEILING);
    enum json_type type = json_peek(&cursor);
    struct span part;
    if (type != JSON_ARRAY && type != JSON_OBJECT)
        return json_value(&cursor, &part) && json_close(&cursor);
    json_enter(&cursor);
    while (type == JSON_ARRAY ? json_next_element(&cursor) : json_next_member(&cursor, &part))
        REQUIRE(!json_value(&cursor, &part) || fits_grammar(part));
    return json_close(&cursor);
}

void fuzz_check(struct span input) {
    struct json_cursor cursor = json_open(input, JSON_DEPTH_CEILING);
    struct error error = {0};
    struct span value;
    bool valid = json_value(&cursor, &value) && json_close(&cursor);
    if (!valid)
        json_explain(&cursor, &error);
    REQUIRE(valid == (error.code == ERROR_NONE));
    REQUIRE(error.code == ERROR_TOO_LARGE || valid == fits_grammar(input));
    REQUIRE(valid == json_is_valid(input) && valid == is_valid_step_by_step(input));
    require_string_survives(input, valid);
    if (!valid)
        return;
    require_only_space_is_dropped(value);
    if (json_type_of(value) == JSON_STRING) {
        struct buffer scratch = {.allocator = &HEAP};
        require_string_survives(json_unquote(value, &scratch), true);
        buffer_free(&scratch);
    }
}
