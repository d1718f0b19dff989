/* The log files of Docker and of CRI. */
#include "tests/proto/intake/expect.h"
#include "tests/support/suite.h"

#define DOCKER(log, output) \
    "{\"log\":\"" log "\",\"stream\":\"" output "\",\"time\":\"2001-09-09T01:46:40.5Z\"}\n"
#define CRI(second, rest) "2001-09-09T01:46:4" #second ".000000001Z " rest "\n"

static const struct example FILES[] = {
    {GIVES(DOCKER("\\\"a\\\" \\u003c\\r\\n", "stdout") DOCKER("\\n", "stdout"), "\"a\" <|")},
    {GIVES(DOCKER("a", "stdout") DOCKER("x\\n", "stderr") DOCKER("b\\n", "stdout"), "x|ab|")},
    {GIVES("\0\0{\"time\":\"\",\"attrs\":{\"a\":\"b\"},\"stream\":\"stdout\",\"log\":\"a\\n\"}",
           "a|")},
    {GIVES(CRI(0, "stdout F  a b") CRI(0, "stdout F") CRI(0, "stderr F:x c"), " a b|c|")},
    {GIVES(CRI(0, "stdout P a") CRI(0, "stderr P x") CRI(0, "stdout P b") CRI(0, "stderr F y")
               CRI(0, "stdout F "),
           "xy|ab|")},
    {GIVES(CRI(0, "stdout P cut off"), "cut off|")},
    {GIVES("plain\n{\"log\":\"a\"}\n" CRI(0, "stdout F b"), "plain|{\"log\":\"a\"}|b|"),
     .warning = "format=lines"},
    {GIVES(CRI(0, "stderr F a") CRI(0, "stderr F") CRI(0, "stderr P  b") CRI(0, "stderr F c")
               CRI(0, "stdout F  d"),
           "a\n\n bc| d|"),
     .multiline = "auto"},
    {GIVES(DOCKER("\\u0001\\u0002\\n", "stdout"), "\1\2|"), .config.max_item = 2},
};

START_TEST(a_file_gives_its_messages) {
    struct example example = FILES[_i];
    example.config.format = PAYLOAD_CONTAINER;
    expect_pushed_and_streamed(example);
}
END_TEST

START_TEST(max_item_counts_all_the_parts) {
    struct span payload = BYTES(CRI(0, "stdout P ab") CRI(0, "stdout P cd") CRI(
        0, "stderr F x") CRI(0, "stdout F e") CRI(0, "stdout F long") CRI(0, "stdout F y"));
    struct intake_config config = {PAYLOAD_CONTAINER, .max_item = 3};
    expect_example((struct example){payload, .config = config, TOO_LARGE("starts with \"ab\"")});
    config.streaming = true;
    expect_example((struct example){payload, BYTES("x|y|"), config, .too_long = 2});
}
END_TEST

START_TEST(an_item_has_the_time_of_its_first_wrapper) {
    struct span payload = BYTES(DOCKER("a\\n", "stdout") CRI(1, "stdout P b") CRI(2, "stdout F c")
                                    CRI(3, "stdout F  d") CRI(4, "stdout F Error: e") "plain");
    struct pouring pouring = {.config.format = PAYLOAD_CONTAINER, .multiline = "auto"};
    struct poured poured = pour(pouring, payload);
    ck_assert_str_eq(buffer_string(&poured.items), "a|bc\n d|Error: e|plain|");
    static const uint64_t TIMES_MS[] = {1000000000500, 1000000001000, 1000000004000, 0};
    ck_assert_mem_eq(poured.times_ms, TIMES_MS, sizeof TIMES_MS);
    buffer_free(&poured.items);
}
END_TEST

START_TEST(other_runs_have_no_times) {
    struct poured poured =
        pour((struct pouring){.multiline = _i ? "auto" : NULL}, BYTES(CRI(0, "stdout F a")));
    ck_assert(poured.count == 1 && poured.times_ms[0] == 0);
    buffer_free(&poured.items);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_file_gives_its_messages, 0, COUNT_OF(FILES));
    tcase_add_test(tests, max_item_counts_all_the_parts);
    tcase_add_test(tests, an_item_has_the_time_of_its_first_wrapper);
    tcase_add_loop_test(tests, other_runs_have_no_times, 0, 2);
}
