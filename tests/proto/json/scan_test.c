#include "proto/json/scan.h"
#include "tests/proto/json/text.h"

#include <regex.h>

static const struct {
    const char *text;
    enum json_type type;
} VALID[] = {
    {"null", JSON_NULL},
    {"true", JSON_BOOLEAN},
    {"false", JSON_BOOLEAN},
    {"-0", JSON_NUMBER},
    {"3.10", JSON_NUMBER},
    {"1e999", JSON_NUMBER},
    {"9007199254740993", JSON_NUMBER},
    {"\"\"", JSON_STRING},
    {"\"a\\u0000b\"", JSON_STRING},
    {"\"\\ud800\"", JSON_STRING},
    {"\"\\\"\\\\\\/\\b\\f\\n\\r\\t\x7f\"", JSON_STRING},
    {"[]", JSON_ARRAY},
    {"[ [ ] , { } ]", JSON_ARRAY},
    {"{\"\":0,\"\":[{\"a\":{}}]}", JSON_OBJECT},
};

static const struct {
    struct span text;
    const char *message;
} INVALID[] = {
    {TEXT_INIT(""), "ends too soon: expected a value"},
    {TEXT_INIT(" \n"), "ends too soon: expected a value"},
    {TEXT_INIT("01"), "byte 1: a number must not have a leading zero"},
    {TEXT_INIT("[1.]"), "byte 4: expected a digit"},
    {TEXT_INIT("+1"), "byte 1: expected a value"},
    {TEXT_INIT("NaN"), "byte 1: expected a value; JSON has no NaN"},
    {TEXT_INIT("-Infinity"), "byte 2: expected a digit; JSON has no NaN or Infinity"},
    {TEXT_INIT("// a\n1"), "byte 1: expected a value; JSON has no comments"},
    {TEXT_INIT("[1 /* a */]"), "byte 4: expected ',' or ']'; JSON has no comments"},
    {TEXT_INIT("```json\n1\n```"), "byte 1: expected a value; remove the Markdown fence"},
    {TEXT_INIT("nul"), "byte 1: expected a value"},
    {TEXT_INIT("True"), "byte 1: expected a value"},
    {TEXT_INIT("truex"), "byte 5: expected nothing after"},
    {TEXT_INIT("{} x"), "byte 4: expected nothing after"},
    {TEXT_INIT("1\0"), "byte 2: expected nothing after"},
    {TEXT_INIT("[]]"), "byte 3: expected nothing after"},
    {TEXT_INIT("\f1"), "byte 1: expected a value"},
    {TEXT_INIT("\xEF\xBB\xBF[]"), "byte 1: expected a value"},
    {TEXT_INIT("\"\\uZZZZ\""), "byte 4: expected four hex digits"},
    {TEXT_INIT("\"\\u123\""), "byte 7: expected four hex digits"},
    {TEXT_INIT("\"\\x41\""), "byte 3: expected one of"},
    {TEXT_INIT("\"a\tb\""), "byte 3: a control character"},
    {TEXT_INIT("\"a\0b\""), "byte 3: a control character"},
    {TEXT_INIT("\"caf\xE9\""), "byte 5: a string must be UTF-8"},
    {TEXT_INIT("\"a\\\""), "ends too soon: expected a closing quote"},
    {TEXT_INIT("[1,\n]"), "byte 5: expected a value; remove the comma"},
    {TEXT_INIT("[,1]"), "byte 2: expected a value"},
    {TEXT_INIT("[1 2]"), "byte 4: expected ',' or ']'"},
    {TEXT_INIT("[[]1]"), "byte 4: expected ',' or ']'"},
    {TEXT_INIT("[1}"), "byte 3: expected ',' or ']'"},
    {TEXT_INIT("{\"a\":1]"), "byte 7: expected ',' or '}'"},
    {TEXT_INIT("{\"a\":1,}"), "byte 8: expected a name in double quotes; remove the comma"},
    {TEXT_INIT("{'a':1}"), "byte 2: expected a name in double quotes; JSON has no single"},
    {TEXT_INIT("{\"a\" 1}"), "byte 6: expected ':'"},
    {TEXT_INIT("{\"a\":}"), "byte 6: expected a value"},
};

static bool read_whole(struct json_cursor *cursor) {
    struct span value;
    return json_value(cursor, &value);
}

// NOLINTNEXTLINE(misc-no-recursion): the cursor bounds the depth.
static bool read_by_steps(struct json_cursor *cursor) {
    enum json_type type = json_peek(cursor);
    if (type != JSON_ARRAY && type != JSON_OBJECT)
        return read_whole(cursor);
    struct span name;
    json_enter(cursor);
    while (type == JSON_ARRAY ? json_next_element(cursor) : json_next_member(cursor, &name))
        read_by_steps(cursor);
    return !cursor->error;
}

/* Reads `text` whole and by steps, which must agree. */
static struct error judge(struct span text, unsigned max_depth) {
    struct error errors[2] = {0};
    text = text_fenced(text);
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        struct json_cursor cursor = json_open(text, max_depth);
        if (!(i ? read_by_steps(&cursor) : read_whole(&cursor)) || !json_close(&cursor))
            json_explain(&cursor, &errors[i]);
    }
    CHECK_ON(text, strcmp(errors[0].message, errors[1].message) == 0);
    return errors[0];
}

static bool accepts(struct span text) {
    return judge(text, JSON_DEFAULT_MAX_DEPTH).code == ERROR_NONE;
}

START_TEST(a_value_keeps_its_exact_text) {
    struct buffer text = text_buffer();
    buffer_add_format(&text, " \t%s\r\n", VALID[_i].text);
    struct json_cursor cursor = json_open(buffer_span(&text), JSON_DEFAULT_MAX_DEPTH);
    struct span value;
    ck_assert_int_eq(json_peek(&cursor), VALID[_i].type);
    ck_assert(json_value(&cursor, &value) && json_close(&cursor));
    ck_assert(span_is(value, VALID[_i].text));
    ck_assert_int_eq(json_type_of(value), VALID[_i].type);
    ck_assert(accepts(value));
    buffer_free(&text);
}
END_TEST

START_TEST(an_error_says_what_and_where) {
    struct error error = judge(INVALID[_i].text, JSON_DEFAULT_MAX_DEPTH);
    ck_assert_int_eq(error.code, ERROR_BAD_REQUEST);
    ck_assert_msg(strstr(error.message, INVALID[_i].message), "%s", error.message);
}
END_TEST

START_TEST(no_cause_is_suggested_where_none_fits) {
    static const char *const TEXTS[] = {"{\"a\":}", "]", "\"\\#\"", "\"\\u00NaN\""};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        struct error error = judge(span_of(TEXTS[i]), JSON_DEFAULT_MAX_DEPTH);
        ck_assert_msg(error.code != ERROR_NONE && !strchr(error.message, ';'), "%s", error.message);
    }
}
END_TEST

START_TEST(steps_give_names_and_elements) {
    struct json_cursor cursor =
        json_open(TEXT("{ \"op\" : 1, \"items\": [ {\"a\": 2} ,3.10 ] }"), 3);
    struct span name;
    struct span value;
    ck_assert(json_enter(&cursor));
    ck_assert(json_next_member(&cursor, &name) && span_is(name, "\"op\""));
    ck_assert(json_value(&cursor, &value) && span_is(value, "1"));
    ck_assert(json_next_member(&cursor, &name) && span_is(name, "\"items\""));
    ck_assert(json_enter(&cursor));
    ck_assert(json_next_element(&cursor) && json_value(&cursor, &value));
    ck_assert(span_is(value, "{\"a\": 2}"));
    ck_assert(json_next_element(&cursor) && json_value(&cursor, &value) && span_is(value, "3.10"));
    ck_assert(!json_next_element(&cursor));
    ck_assert(!json_next_member(&cursor, &name));
    ck_assert(json_close(&cursor));
}
END_TEST

START_TEST(nothing_is_read_after_an_error) {
    struct json_cursor cursor = json_open(TEXT("[1 [2]]"), JSON_DEFAULT_MAX_DEPTH);
    struct span span;
    ck_assert(json_enter(&cursor) && json_next_element(&cursor) && json_value(&cursor, &span));
    ck_assert(!json_next_element(&cursor));
    ck_assert_int_eq(json_peek(&cursor), JSON_NONE);
    ck_assert(!json_value(&cursor, &span) && !json_enter(&cursor) && !json_close(&cursor));
    ck_assert(!json_next_element(&cursor) && !json_next_member(&cursor, &span));
    ck_assert_str_eq(cursor.error, "expected ',' or ']'");
}
END_TEST

START_TEST(closing_inside_a_bracket_is_an_error) {
    struct json_cursor cursor = json_open(TEXT("["), JSON_DEFAULT_MAX_DEPTH);
    ck_assert(json_enter(&cursor));
    ck_assert(!json_close(&cursor));
}
END_TEST

static struct error judge_nested(size_t depth, unsigned max_depth) {
    struct buffer text = text_buffer();
    for (size_t i = 0; i < depth; i++)
        buffer_add_text(&text, i % 3 ? "[" : "{\"k\":");
    buffer_add_text(&text, "0");
    while (depth-- > 0)
        buffer_add_text(&text, depth % 3 ? "]" : "}");
    struct error error = judge(buffer_span(&text), max_depth);
    buffer_free(&text);
    return error;
}

START_TEST(nesting_stops_exactly_at_the_limit) {
    static const unsigned LIMITS[] = {0, 1, JSON_DEFAULT_MAX_DEPTH, JSON_DEPTH_CEILING};
    for (size_t i = 0; i < COUNT_OF(LIMITS); i++) {
        ck_assert_int_eq(judge_nested(LIMITS[i], LIMITS[i]).code, ERROR_NONE);
        struct error error = judge_nested(LIMITS[i] + 1, LIMITS[i]);
        ck_assert_int_eq(error.code, ERROR_TOO_LARGE);
        ck_assert_ptr_nonnull(strstr(error.message, "max_depth"));
    }
    ck_assert_int_eq(judge_nested(100000, UINT32_MAX).code, ERROR_TOO_LARGE);
}
END_TEST

START_TEST(entered_brackets_count_towards_the_limit) {
    struct json_cursor cursor = json_open(TEXT("[[],[[]]]"), 2);
    ck_assert(json_enter(&cursor) && json_next_element(&cursor) && read_whole(&cursor));
    ck_assert(json_next_element(&cursor) && !read_whole(&cursor));
}
END_TEST

START_TEST(every_short_number_follows_the_grammar) {
    static const char SYMBOLS[] = "01-+.eE";
    regex_t grammar;
    ck_assert(!regcomp(&grammar, "^-?(0|[1-9][0-9]*)(\\.[0-9]+)?([eE][-+]?[0-9]+)?$",
                       REG_EXTENDED | REG_NOSUB));
    for (size_t code = 1; code < 140000; code++) {
        char text[8] = "";
        for (size_t left = code, i = 0; left > 0; left = (left - 1) / strlen(SYMBOLS))
            text[i++] = SYMBOLS[(left - 1) % strlen(SYMBOLS)];
        CHECK_ON(span_of(text), json_is_valid(span_of(text)) == !regexec(&grammar, text, 0, 0, 0));
    }
    regfree(&grammar);
}
END_TEST

START_TEST(every_byte_is_judged_at_every_offset) {
    char text[52];
    for (size_t length = 3; length <= sizeof text; length++)
        for (size_t offset = 1; offset < length - 1; offset++)
            for (int byte = 0; byte < 256; byte++) {
                memset(text, 'x', length);
                text[0] = text[length - 1] = '"';
                text[offset] = (char)byte;
                struct span string = text_fenced((struct span){text, length});
                bool plain = byte >= ' ' && byte < 128 && byte != '"' && byte != '\\';
                CHECK_ON(string, json_is_valid(string) == plain);
            }
}
END_TEST

/* Long strings are skipped in blocks, whose edges may fall inside an escape. */
START_TEST(escapes_are_judged_at_every_offset_of_a_long_string) {
    static const struct {
        const char *text;
        bool valid;
    } PIECES[] = {{"\\\"", true},        {"\\\\", true},      {"\\\\\\\"", true},
                  {"\\\"\\\"\\n", true}, {"\xC3\xA9", true},  {"\\\"\\u00e9", true},
                  {"\"", false},         {"\\\\\"", false},   {"\\\"\"", false},
                  {"\\x", false},        {"\\\"\x01", false}, {"\\\"\xC3", false}};
    char text[230];
    for (size_t i = 0; i < COUNT_OF(PIECES); i++) {
        size_t length = strlen(PIECES[i].text);
        for (size_t offset = 1; offset + length < sizeof text; offset++) {
            memset(text, 'x', sizeof text);
            text[0] = text[sizeof text - 1] = '"';
            memcpy(text + offset, PIECES[i].text, length);
            struct span string = text_fenced((struct span){text, sizeof text});
            CHECK_ON(string, json_is_valid(string) == PIECES[i].valid);
        }
    }
}
END_TEST

START_TEST(random_values_pass_and_none_of_their_prefixes) {
    struct rng rng = text_rng(1);
    struct buffer text = text_buffer();
    struct buffer compact = text_buffer();
    for (int round = 0; round < 300; round++, text.length = 0) {
        text_random_json(&rng, &text, &compact);
        CHECK_ON(buffer_span(&text), accepts(buffer_span(&text)));
        for (struct span prefix = {text.data, 0}; prefix.length < text.length; prefix.length++)
            CHECK_ON(prefix, !accepts(prefix));
    }
    buffer_free(&text);
    buffer_free(&compact);
}
END_TEST

START_TEST(both_ways_of_reading_agree_on_damaged_text) {
    static const char DAMAGE[] = "[]{},:\"\\ 0e\xC3";
    struct rng rng = text_rng(2);
    struct buffer text = text_buffer();
    struct buffer compact = text_buffer();
    int accepted = 0;
    for (int round = 0; round < 20000; round++, text.length = compact.length = 0) {
        text_random_json(&rng, &text, &compact);
        text.data[rng_below(&rng, text.length)] = DAMAGE[rng_below(&rng, sizeof DAMAGE)];
        accepted += accepts(buffer_span(&text));
    }
    ck_assert(accepted > 1000 && accepted < 19000);
    buffer_free(&text);
    buffer_free(&compact);
}
END_TEST

static const struct {
    const char *quoted;
    struct span content;
} ESCAPED[] = {
    {"\"a\\u0000b\"", TEXT_INIT("a\0b")},
    {"\"\\\"\\\\\\/\\b\\f\\n\\r\\t\"", TEXT_INIT("\"\\/\b\f\n\r\t")},
    {"\"\\\\u0041\"", TEXT_INIT("\\u0041")},
    {"\"\\u007f\\u0080\\u07FF\\u0800\\uffff\"", TEXT_INIT("\x7F\xC2\x80\u07FF\u0800\xEF\xBF\xBF")},
    {"\"\\ud83d\\uDE00!\"", TEXT_INIT("😀!")},
    {"\"\\udbff\\udfff\"", TEXT_INIT("\xF4\x8F\xBF\xBF")},
    {"\"\\ud83d\"", TEXT_INIT("\uFFFD")},
    {"\"\\ude00\\ud83dx\"", TEXT_INIT("\uFFFD\uFFFDx")},
    {"\"\\ud83d\\u0041\"", TEXT_INIT("\uFFFDA")},
    {"\"\\ud83d\\ud83d\\ude00\"", TEXT_INIT("\uFFFD😀")},
};

START_TEST(unquoting_is_exact) {
    struct buffer scratch = text_buffer();
    buffer_add_text(&scratch, "replaced");
    struct span content = json_unquote(text_fenced(span_of(ESCAPED[_i].quoted)), &scratch);
    ck_assert(text_equal(content, ESCAPED[_i].content));
    buffer_free(&scratch);
}
END_TEST

START_TEST(unquoting_borrows_when_it_can) {
    struct buffer scratch = text_buffer();
    struct span quoted = TEXT("\"café\"");
    struct span content = json_unquote(quoted, &scratch);
    ck_assert(content.data == quoted.data + 1 && span_is(content, "café"));
    ck_assert_ptr_null(scratch.data);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_value_keeps_its_exact_text, 0, COUNT_OF(VALID));
    tcase_add_loop_test(tests, an_error_says_what_and_where, 0, COUNT_OF(INVALID));
    tcase_add_test(tests, no_cause_is_suggested_where_none_fits);
    tcase_add_test(tests, steps_give_names_and_elements);
    tcase_add_test(tests, nothing_is_read_after_an_error);
    tcase_add_test(tests, closing_inside_a_bracket_is_an_error);
    tcase_add_test(tests, nesting_stops_exactly_at_the_limit);
    tcase_add_test(tests, entered_brackets_count_towards_the_limit);
    tcase_add_test(tests, every_short_number_follows_the_grammar);
    tcase_add_test(tests, every_byte_is_judged_at_every_offset);
    tcase_add_test(tests, escapes_are_judged_at_every_offset_of_a_long_string);
    tcase_add_test(tests, random_values_pass_and_none_of_their_prefixes);
    tcase_add_test(tests, both_ways_of_reading_agree_on_damaged_text);
    tcase_add_loop_test(tests, unquoting_is_exact, 0, COUNT_OF(ESCAPED));
    tcase_add_test(tests, unquoting_borrows_when_it_can);
}
