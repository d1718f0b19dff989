/* A body that is JSON values. */
#include "tests/proto/intake/expect.h"
#include "tests/support/suite.h"

static const struct example BODIES[] = {
    {GIVES("", "")},
    {GIVES(" \r\n", "")},
    {GIVES("[]", "")},
    {GIVES("[\"a\",{\"id\":9007199254740993},3.10,null]",
           "\"a\"|{\"id\":9007199254740993}|3.10|null|")},
    {GIVES("[\r\n  {\n    \"a\": 1\n  },\n  [2]\n]\n", "{\n    \"a\": 1\n  }|[2]|")},
    {GIVES(" {\n \"a\": [1]\n}\n", "{\n \"a\": [1]\n}|")},
    {GIVES("\"\\u0000,]\"", "\"\\u0000,]\"|")},
    {GIVES("7", "7|")},
    {GIVES("\xef\xbb\xbf[1]", "1|")},
    {GIVES("\xff\xfe[\0\"\0\xe9\0\"\0]\0", "\"\xc3\xa9\"|")},
    {GIVES("[\"\xe9\"]", "\"\xc3\xa9\"|"), .config.charset = "latin1"},
    {GIVES("[\"\xe9\"]", ""), REFUSED("UTF-8")},
    {GIVES("{\"a\":1}\n{\"a\":2}\n", "{\"a\":1}|{\"a\":2}|")},
    {GIVES("{}{\n}\"a\"\"b\"1 null", "{}|{\n}|\"a\"|\"b\"|1|null|")},
    {GIVES("2026-10-10", ""), REFUSED("JSON")},
    {GIVES("truefalse", ""), REFUSED("JSON")},
    {GIVES("{},{}", ""), REFUSED("JSON")},
    {GIVES("{}{", ""), REFUSED("JSON")},
    {GIVES("[1]\r\n[][[2],3]", "1|[2]|3|")},
    {GIVES("[1,2", ""), REFUSED("JSON")},
    {GIVES("[1,]", ""), REFUSED("JSON")},
    {GIVES("[1] 2", "1|2|")},
    {GIVES("\0", ""), REFUSED("JSON")},
    {GIVES("[ 123 ,1]", "123|1|"), .config.max_item = 3},
    {GIVES("[1,1234]", ""), .config.max_item = 3, TOO_LARGE("index 1 has 4 bytes")},
    {GIVES("1234", ""), .config.max_item = 3, TOO_LARGE("max_item (3 bytes)")},
    {GIVES("[1234,", ""), .config.max_item = 3, REFUSED("JSON")},
    {GIVES("[[1]]", "[1]|"), .config.max_depth = 2},
    {GIVES("[[[1]]]", ""), .config.max_depth = 2, TOO_LARGE("max_depth")},
    {GIVES("[1]", ""), .config.streaming = true, REFUSED("cannot be streamed")},
};

START_TEST(a_body_gives_its_items) {
    struct example example = BODIES[_i];
    example.config.format = PAYLOAD_JSON;
    expect_example(example);
}
END_TEST

START_TEST(a_large_array_is_whole_or_refused) {
    struct buffer body = {.allocator = &HEAP};
    struct buffer items = {.allocator = &HEAP};
    for (unsigned i = 0; i < 50000; i++) {
        buffer_add_format(&body, "%c\"item %u\"", i == 0 ? '[' : ',', i);
        buffer_add_format(&items, "\"item %u\"|", i);
    }
    struct cuts cuts = {.size = 50000, .direct = true};
    struct intake_config config = {.format = PAYLOAD_JSON};
    expect_with_cuts((struct example){buffer_span(&body), .config = config, REFUSED("JSON")}, cuts);
    buffer_add_text(&body, "]");
    expect_with_cuts((struct example){buffer_span(&body), buffer_span(&items), .config = config},
                     cuts);
    config.max_item = strlen("\"item 9999\"");
    expect_with_cuts(
        (struct example){buffer_span(&body), .config = config, TOO_LARGE("index 10000 ")}, cuts);
    buffer_free(&body);
    buffer_free(&items);
}
END_TEST

START_TEST(json_lines_are_not_parsed) {
    expect_pushed_and_streamed(
        (struct example){GIVES("{\"a\": 1}\r\n\nnot JSON\n[", "{\"a\": 1}|not JSON|[|"),
                         .config.format = PAYLOAD_JSONL});
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_body_gives_its_items, 0, COUNT_OF(BODIES));
    tcase_add_test(tests, a_large_array_is_whole_or_refused);
    tcase_add_test(tests, json_lines_are_not_parsed);
}
