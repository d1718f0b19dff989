/* Clock times, and dates with no offset. */
#include "tests/system/cli/user.h"

#include <stdlib.h>

#define BERLIN "CET-1CEST,M3.5.0,M10.5.0/3"

/* An item each hour or minute, which is its own time in UTC. */
static void push_times(const char *first, int step_s, int count) {
    setenv("TZ", BERLIN, true);
    run_ok("start=$(date -d %s +%%s); seq -f @%%.0f $start %d $((start + %d)) |"
           "date -uf - +time=%%FT%%TZ | riffle push a --time time",
           first, step_s, step_s * (count - 1));
}

static void expect_range(const char *arguments, const char *note, int count) {
    struct outcome outcome = run("riffle estimate a %s", arguments);
    EXPECT_EXIT(outcome, 0, note);
    ck_assert_int_eq(strtol(outcome.output, NULL, 10), count);
}

START_TEST(a_clock_time_is_local_and_on_the_day_of_the_newest_item) {
    serve("");
    push_times("2020-03-03T08:00Z", 60, 120);
    expect_range("--since 9:10 --until 09:15",
                 "the range is since 2020-03-03 09:10 until 09:15 CET", 5);
    expect_range("--since 10:58:30", "since 2020-03-03 10:58:30 CET", 1);
    expect_range("--until 11:30", "until 2020-03-03 11:30 CET", 120);
    expect_range("--since 11:30", "since 2020-03-03 11:30 CET", 0);
    expect_range("--since '2020-03-03 10:00' --until 2020-03-03T10:07", "", 7);
    expect_range("--since 2020-03-03T09:00:00Z --until 10:02", "until 10:02 CET", 2);
    EXPECT_EXIT(run("riffle compare a --since 10:30 --baseline-since 9:00 --baseline-until 9:30"),
                0, "the baseline is since 2020-03-03 09:00 until 09:30 CET");
    EXPECT_EXIT(run("riffle sample a --since 10:05 --until 10:00"), 1, "--since must be earlier");
    EXPECT_EXIT(run("riffle sample other --since 10:05"), 4, "no sampler");
}
END_TEST

START_TEST(a_range_may_pass_midnight) {
    serve("");
    push_times("2020-02-29T22:30Z", 60, 40);
    expect_range("--since 23:55 --until 00:05", "2020-02-29 23:55 until 2020-03-01 00:05 CET", 10);
    expect_range("--since 23:00", "since 2020-02-29 23:00", 40);
    expect_range("--until 23:35", "until 2020-02-29 23:35", 5);
    expect_range("--since 23:50 --until '2020-03-01 00:01'", "since 2020-02-29 23:50", 11);
}
END_TEST

START_TEST(a_time_after_the_newest_item_is_yesterdays_if_that_has_items) {
    serve("");
    push_times("2020-03-01T08:00Z", 3600, 49);
    expect_range("--since 15:00 --until 17:00", "since 2020-03-02 15:00 until 17:00", 2);
}
END_TEST

START_TEST(clocks_may_change_within_a_range) {
    serve("");
    push_times("2020-10-24T23:00Z", 60, 240);
    expect_range("--since 01:30 --until 03:30", "01:30 CEST until 03:30 CET", 180);
    expect_range("--since 02:50 --until 02:10", "02:50 CEST until 02:10 CET", 20);
    const char *chart = run_ok("riffle estimate a --every 1h");
    EXPECT_CONTAINS(chart, "\n02:00 CEST ");
    EXPECT_CONTAINS(chart, "\n02:00 CET ");
}
END_TEST

START_TEST(a_fleet_goes_by_the_newest_item_of_all) {
    struct riffled *peer = serve("");
    push_times("2020-03-03T08:00Z", 60, 120);
    serve(text("--peer %s", peer->local));
    expect_range("--fleet --since 9:10 --until 9:15", "since 2020-03-03 09:10", 5);
    push_times("2020-02-01T08:00Z", 60, 1);
    expect_range("--fleet --since 9:10 --until 9:15", "since 2020-03-03 09:10", 5);
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_test(tests, a_clock_time_is_local_and_on_the_day_of_the_newest_item);
    tcase_add_test(tests, a_range_may_pass_midnight);
    tcase_add_test(tests, a_time_after_the_newest_item_is_yesterdays_if_that_has_items);
    tcase_add_test(tests, clocks_may_change_within_a_range);
    tcase_add_test(tests, a_fleet_goes_by_the_newest_item_of_all);
}
