#include "proto/item.h"
#include "proto/json/scan.h"
#include "tests/proto/json/text.h"

static const struct {
    enum item_format format;
    bool exact;
    const char *stored;
    const char *json;
    const char *bare;
} ITEMS[] = {
    {ITEM_LINE, true, "{\"a\": 1}", "\"{\\\"a\\\": 1}\"", "{\"a\": 1}"},
    {ITEM_LINE, false, "caf\xE9", "\"caf\uFFFD\"", "caf\xE9"},
    {ITEM_JSON, true, "5000000000000001", "5000000000000001", "5000000000000001"},
    {ITEM_JSON, true, "[3.10,\n 1e999]", "[3.10,1e999]", "[3.10,1e999]"},
    {ITEM_JSON, true, "\"a \\u0000\"", "\"a \\u0000\"", "\"a \\u0000\""},
    {ITEM_JSONL, true, " {\"a\": 1} ", "{\"a\":1}", " {\"a\": 1} "},
    {ITEM_JSONL, true, "{\"a\":", "\"{\\\"a\\\":\"", "{\"a\":"},
    {ITEM_JSONL, true, "1 2", "\"1 2\"", "1 2"},
    {ITEM_JSONL, true, "01", "\"01\"", "01"},
    {ITEM_JSONL, true, " ", "\" \"", " "},
    {ITEM_JSONL, false, "\"\xFF\"", "\"\\\"\uFFFD\\\"\"", "\"\xFF\""},
    {ITEM_RECORD, true, "\xFF\n", "\"/wo=\"", "/wo="},
};

START_TEST(each_format_is_shown_in_both_forms) {
    struct span stored = text_fenced(span_of(ITEMS[_i].stored));
    riffle_item item = {stored.data, (uint32_t)stored.length, (uint8_t)ITEMS[_i].format};
    struct buffer out = text_buffer();
    ck_assert_int_eq(item_write_json(&out, item), ITEMS[_i].exact);
    CHECK_ON(buffer_span(&out), span_is(buffer_span(&out), ITEMS[_i].json));
    out.length = 0;
    item_write_bare(&out, item);
    CHECK_ON(buffer_span(&out), span_is(buffer_span(&out), ITEMS[_i].bare));
    buffer_free(&out);
}
END_TEST

static enum json_type type_shown_at_depth(uint32_t depth) {
    char line[2 * (JSON_DEPTH_CEILING + 1)];
    memset(line, '[', depth);
    memset(line + depth, ']', depth);
    struct buffer out = text_buffer();
    ck_assert(item_write_json(&out, (riffle_item){line, 2 * depth, ITEM_JSONL}));
    enum json_type type = json_type_of(buffer_span(&out));
    buffer_free(&out);
    return type;
}

START_TEST(a_line_that_nests_too_deep_is_a_string) {
    ck_assert_int_eq(type_shown_at_depth(JSON_DEPTH_CEILING), JSON_ARRAY);
    ck_assert_int_eq(type_shown_at_depth(JSON_DEPTH_CEILING + 1), JSON_STRING);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_format_is_shown_in_both_forms, 0, COUNT_OF(ITEMS));
    tcase_add_test(tests, a_line_that_nests_too_deep_is_a_string);
}
