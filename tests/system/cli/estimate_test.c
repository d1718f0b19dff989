/* The charts and tables of estimate. */
#include "tests/system/cli/user.h"

#include <stdlib.h>

/*
 * An item each second from 12:00:00 on. From 12:01 on every fourth fails, on
 * host b, and is slow.
 */
static void push_events(void) {
    serve("");
    setenv("TZ", "UTC", true);
    struct buffer lines = scratch_buffer();
    for (int i = 0; i < 180; i++)
        buffer_add_format(
            &lines, "time=2020-03-03T12:%02d:%02dZ port=%d %s\n", i / 60, i % 60, 8000 + i % 30,
            i >= 60 && i % (i < 120 ? 4 : 12) == 0 ? "host=b status=500 took=1500ms bytes=3250586"
                                                   : "host=a status=200 took=12.5ms bytes=100");
    file_write("events", buffer_span(&lines));
    run_ok("riffle push s events --time time --atomic --seed 1");
}

static const char *squeezed(const char *arguments) {
    return run_ok("riffle estimate s %s >out && tr -s ' ' <out", arguments);
}

START_TEST(every_is_a_chart_in_local_time) {
    push_events();
    ck_assert_str_eq(run_ok("TZ=JST-9 riffle estimate s --where status=500 --every 1m"),
                     text("20 (11.1%%) of 180 items since 2020-03-03 21:00 JST.\n\n"
                          "time   count  share\n"
                          "21:00      0     0%%\n"
                          "21:01     15    25%%  %s\n"
                          "21:02      5  8.33%%  %s\n",
                          text_repeat("#", 59).data, text_repeat("#", 20).data));
    EXPECT_CONTAINS(run_ok("TZ=AAA-11:59 riffle estimate s --every 1m"), "\n2020-03-04 00:00 ");
    const char *cut = squeezed("--every 1m --since 2020-03-03T12:00:30Z");
    ck_assert_uint_eq(text_count(cut, "(part)"), 1);
    EXPECT_CONTAINS(squeezed("--every 30s"), "\n12:00:30 30 #");
}
END_TEST

START_TEST(a_chart_fits_the_terminal) {
    push_events();
    const char *command = "riffle estimate s --where status=500 --every 1m";
    EXPECT_CONTAINS(on_terminal(text("stty cols 40; LC_ALL=C %s", command)),
                    text("25%%  %s\r\n", text_repeat("#", 19).data));
    EXPECT_CONTAINS(on_terminal(text("stty cols 40; LC_ALL=C.UTF-8 %s", command)),
                    text("25%%  %s\r\n", text_repeat("█", 19).data));
    EXPECT_CONTAINS(on_terminal("stty cols 36; riffle estimate s --field took --group-by host"),
                    "share     p50     p99\r\n");
}
END_TEST

START_TEST(only_inexact_rows_have_intervals) {
    serve("");
    run_ok("seq -f 'k=%%g' 100000 | sed 's/^k=.*1$/k=one n=&/;s/^k=[0-9]*$/k=other/' |"
           "riffle push s --size 10 --seed 1 --atomic");
    const char *table = squeezed("--group-by k");
    EXPECT_CONTAINS(table, "Intervals are at 95%.\n\nk count low high share\n");
    EXPECT_CONTAINS(squeezed("--group-by k -w 5"), "k count share\nother 5 100%\n");
    run_ok(
        "riffle drop s && seq -f 'n=%%g k=a' 100000 | riffle push s --size 10 --seed 1 --atomic");
    EXPECT_CONTAINS(squeezed("--group-by k --field n"), " ±");
}
END_TEST

START_TEST(each_group_has_a_chart_of_the_periods_that_it_is_in) {
    push_events();
    ck_assert_str_eq(run_ok("riffle estimate s --every 1m --group-by host | tr -s ' #'"),
                     "180 items since 2020-03-03 12:00 UTC.\n\nhost time count share\n"
                     "a 12:00 60 100% #\na 12:01 45 75% #\na 12:02 55 91.7% #\n\n"
                     "b 12:01 15 25% #\nb 12:02 5 8.33% #\n");
}
END_TEST

START_TEST(groups_of_a_field_are_one_table) {
    push_events();
    ck_assert_str_eq(squeezed("--group-by host --field took"),
                     "180 items. Intervals are at 95%.\n\n"
                     "host count share mean p50 p90 p99\n"
                     "a 160 88.9% 12.5ms 12.5ms 12.5ms 12.5ms\n"
                     "b 20 11.1% 1.5s 1.5s 1.5s 1.5s\n"
                     "(all) 180 100% 178ms 12.5ms 1.5s 1.5s\n");
    EXPECT_CONTAINS(
        squeezed("--group-by host,nothing --field bytes --order sum -n 1"),
        " sum\nb (none) 20 11.1% 3.1 MiB 3.1 MiB 3.1 MiB 3.1 MiB 62.0 MiB\n(rest) 160 ");
    EXPECT_CONTAINS(squeezed("--group-by host --field status"), "\nb 20 11.1% 500 (100%)\n");
}
END_TEST

START_TEST(codes_get_top_values_and_no_mean) {
    push_events();
    run_ok("printf 'x 200\\nx 404\\n' | riffle push columns && seq -f area=%%05g 30 | "
           "riffle push zeros");
    const char *answers[] = {squeezed("--field status"), squeezed("--field port"),
                             run_ok("riffle estimate zeros --field area"),
                             on_terminal("riffle estimate columns --field 2")};
    for (size_t i = 0; i < COUNT_OF(answers); i++) {
        EXPECT_CONTAINS(answers[i], "distinct");
        ck_assert_uint_eq(text_count(answers[i], "mean"), 0);
    }
    EXPECT_CONTAINS(answers[0], "\n 20 20 20 11.1% 500\n");
    EXPECT_CONTAINS(squeezed("--field took"), "\np50 12.5ms 12.5ms 12.5ms\n");
}
END_TEST

START_TEST(a_script_finds_the_released_columns) {
    serve("");
    run_ok("printf '{\"status\":200}\\n{\"status\":404}\\n' | riffle push s");
    const char *answer = squeezed("--field /status");
    EXPECT_CONTAINS(answer, "\nmean 302 302 302\n");
    EXPECT_CONTAINS(answer, "\n 1 1 1 404\n");
}
END_TEST

START_TEST(a_small_share_keeps_its_digits) {
    serve("");
    run_ok("{ echo k=rare; yes k=usual | head -n 299999; } | riffle push s --by k");
    EXPECT_CONTAINS(squeezed("--where k=rare"), "matching 1 1 1 0.00033%\n");
    EXPECT_CONTAINS(squeezed("--where k=usual"), " >99.9%\n");
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_test(tests, every_is_a_chart_in_local_time);
    tcase_add_test(tests, a_chart_fits_the_terminal);
    tcase_add_test(tests, only_inexact_rows_have_intervals);
    tcase_add_test(tests, each_group_has_a_chart_of_the_periods_that_it_is_in);
    tcase_add_test(tests, groups_of_a_field_are_one_table);
    tcase_add_test(tests, codes_get_top_values_and_no_mean);
    tcase_add_test(tests, a_script_finds_the_released_columns);
    tcase_add_test(tests, a_small_share_keeps_its_digits);
}
