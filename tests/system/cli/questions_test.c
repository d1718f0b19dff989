/* Ranges, filters, search, compare, fields and outputs, as the client prints them. */
#include "tests/system/cli/user.h"

/* An item each second from 12:00:00 on. Every fourth one fails, on host b, and is slow. */
static void push_events(void) {
    serve("");
    struct buffer lines = scratch_buffer();
    for (int i = 0; i < 120; i++)
        buffer_add_format(&lines, "time=2020-03-03T12:%02d:%02dZ %s\n", i / 60, i % 60,
                          i % 4 == 0 ? "host=b status=500 ms=900" : "host=a status=200 ms=10");
    file_write("events", buffer_span(&lines));
    run_ok("riffle push s events --time time --by host,status --budget 64MiB");
}

START_TEST(search_prints_the_newest_first_and_says_when_it_stops_short) {
    push_events();
    struct outcome outcome =
        run("riffle search s --where status=500 --until 2020-03-03T12:01:00Z --limit 2");
    EXPECT_EXIT(outcome, 0, "these are the newest 2 of the 15 ");
    ck_assert_str_eq(outcome.output, "time=2020-03-03T12:00:56Z host=b status=500 ms=900\n"
                                     "time=2020-03-03T12:00:52Z host=b status=500 ms=900\n");
    ck_assert_str_eq(run_ok("riffle search s --after 118 2>&1 | wc -l"), "2\n");
    ck_assert_str_eq(run_ok("riffle sample s --since 2020-03-03T12:01:57Z | wc -l"), "3\n");
}
END_TEST

START_TEST(compare_and_fields_are_tables) {
    push_events();
    const char *differences = run_ok("riffle compare s --where status=500 | tr -s ' '");
    EXPECT_CONTAINS(differences, "Selection: 30 items. Baseline: 90 items.\n");
    EXPECT_CONTAINS(differences, "\nfield value selection baseline\n");
    EXPECT_CONTAINS(differences, "\nhost b 100% ######## 0%\n");
    EXPECT_CONTAINS(run_ok("riffle compare s --since 2020-03-03T12:01:00Z --baseline-since "
                           "2020-03-03T12:00:00Z --baseline-until 2020-03-03T12:01:00Z"),
                    "No difference");
    EXPECT_CONTAINS(run_ok("riffle fields s | tr -s ' '"), "\nms 100% number ");
    EXPECT_EXIT(run("riffle fields s --limit 1"), 0, "caution: rows past the limit");
}
END_TEST

START_TEST(a_document_is_printed_as_it_came) {
    serve("");
    run_ok("printf 'a\\n\\033b \\n' | riffle push s");
    struct outcome outcome = run("riffle search s --limit 1 --output lines");
    EXPECT_EXIT(outcome, 0, "these are the newest 1 of the 2 ");
    ck_assert_str_eq(outcome.output, "\033b \n");
    const char *command = "riffle sample s -w 1 --output csv";
    ck_assert_str_eq(run_ok("%s", command), "position,item\r\n2,\"'\033b \"\r\n");
    EXPECT_CONTAINS(on_terminal(command), "position,item\r\n2,\"'\\x1bb \"\r\n");
    ck_assert_str_eq(run_ok("riffle search s --where nothing --output jsonl"), "");
    EXPECT(run_ok("riffle estimate s --output json"), "{'population':2}");
    outcome = run("riffle search other --output csv");
    EXPECT_EXIT(outcome, 4, "no sampler");
    ck_assert_str_eq(outcome.output, "");
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_test(tests, search_prints_the_newest_first_and_says_when_it_stops_short);
    tcase_add_test(tests, compare_and_fields_are_tables);
    tcase_add_test(tests, a_document_is_printed_as_it_came);
}
