/* The daemon's clock, and how arrival times pass from one daemon to the next. */
#include "tests/daemon/subject.h"
#include "tests/support/harness/harness.h"

#define NOW_MS INT64_C(1700000000000)

static uint64_t true_ms;
static unsigned readings_to_stall; /* the thread loses 40 ms after that many more readings */

static uint64_t read_with_stall(clockid_t id) {
    uint64_t reading = true_ms + (id == CLOCK_REALTIME ? NOW_MS : 0);
    if (readings_to_stall > 0 && --readings_to_stall == 0)
        true_ms += 40;
    return reading;
}

START_TEST(a_stall_between_readings_is_not_taken_for_a_step) {
    readings_to_stall = _i;
    struct clock clock = clock_start(read_with_stall);
    readings_to_stall = 0;
    ck_assert_uint_eq(clock_now_ms(&clock), NOW_MS + true_ms);
    readings_to_stall = _i;
    ck_assert_int_eq(clock_skew_ms(&clock), 0);
}
END_TEST

START_TEST(a_shift_stops_at_both_ends) {
    ck_assert_uint_eq(clock_shift_ms(10, -3), 7);
    ck_assert_uint_eq(clock_shift_ms(10, 0), 10);
    ck_assert_uint_eq(clock_shift_ms(10, -11), 0);
    ck_assert_uint_eq(clock_shift_ms(10, INT64_MIN), 0);
    ck_assert_uint_eq(clock_shift_ms(UINT64_MAX - 1, 2), UINT64_MAX);
}
END_TEST

/* Items arrive at `start_ms`, and one and two seconds later. Then the wall clock is stepped. */
static const struct {
    uint64_t start_ms;
    int64_t step_ms;
    uint64_t dated;  /* the items that still have a time when they are loaded at NOW_MS */
    uint64_t recent; /* those of the last 1500 ms */
} SKEWS[] = {
    {NOW_MS, -2000, 3, 2},
    {NOW_MS, -3000, 3, 1},
    {NOW_MS, -NOW_MS, 3, 0},
    {NOW_MS, -NOW_MS - 500, 2, 0},
    {NOW_MS, -NOW_MS - 1500, 1, 0},
    {NOW_MS, -NOW_MS - 9000, 1, 0},
    {NOW_MS, INT64_MIN + 1, 1, 0},
    {NOW_MS, INT64_MAX, 3, 2},
    {UINT64_MAX - 9000, INT64_MAX, 3, 2},
    {UINT64_MAX - 9000, 7500, 3, 2},
};

START_TEST(any_skew_loads_and_saves_again) {
    wall_ms = SKEWS[_i].start_ms;
    struct subject *subject =
        subject_create((struct spec){RIFFLE_SLIDING, 5, 100, .by = "1", .max_keys = 1});
    for (int i = 0; i < 3; i++, wall_ms += 1000, boot_ms += 1000)
        ck_assert_int_eq(subject_push(subject, "['k']", NULL), ERROR_NONE);
    wall_ms += (uint64_t)SKEWS[_i].step_ms;
    for (int restarts = 0; restarts < 2; restarts++) {
        struct span state = subject_save(subject);
        subject_free(subject);
        wall_ms = NOW_MS;
        subject = subject_load(state);
        EXPECT(subject_ask(subject, "sample", "'last':'999999h'"),
               "{'seen':3,'population':%" PRIu64 "}", SKEWS[_i].dated);
        EXPECT(subject_ask(subject, "sample", "'last':'1500ms','key':'k'"),
               "{'population':%" PRIu64 "}", SKEWS[_i].recent);
    }
    subject_free(subject);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, a_stall_between_readings_is_not_taken_for_a_step, 1, 4);
    tcase_add_test(tests, a_shift_stops_at_both_ends);
    tcase_add_loop_test(tests, any_skew_loads_and_saves_again, 0, COUNT_OF(SKEWS));
}
