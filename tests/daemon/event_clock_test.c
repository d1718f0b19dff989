/* From stamps to times: late, wild and missing stamps, wherever batches end. */
#include "core/random/rng.h"
#include "tests/daemon/subject.h"
#include "tests/support/harness/harness.h"

#include <stdlib.h>

enum {
    MINUTE_MS = 60 * 1000,
    NOW_MINUTE = 1000000,
    MOST_ITEMS = 16,
};

/* In minutes, with 0 for no stamp. All arrive at NOW_MINUTE. */
static const struct {
    const char *stamps;
    const char *times;
    struct stamp_counts counts;
} CASES[] = {
    {"10 11 500 9000", "10 11 500 9000", {0}},
    {"10 0 0 12 0", "10 10 10 12 12", {.unstamped = 3}},
    {"10 10 9 11", "10 10 10 11", {0}},
    {"10 10 15 12 15", "10 10 15 15 15", {.late = 1}},
    {"500 500 10 11 12", "500 500 500 500 500", {.late = 3}},
    {"10 10 9000 11 12", "10 10 10 11 12", {.ahead = 1}},
    {"10 10 9000 0 0 11", "10 10 10 10 10 11", {.ahead = 1, .unstamped = 2}},
    {"10 10 40 11 12", "10 10 11 11 12", {.ahead = 1}},
    {"10 10 9000 5 11", "10 10 10 10 11", {.late = 1, .ahead = 1}},
    {"10 10 9000 11 7000 12", "10 10 10 11 11 12", {.ahead = 2}},
    {"10 10 2000000 11", "10 10 10 11", {.ahead = 1}},
    {"10 10 1 11", "10 10 10 11", {.late = 1}},
    {"10 1000000 10 1000000 10 1000000",
     "10 10 10 1000000 1000000 1000000",
     {.late = 1, .ahead = 1}},
    {"0 0", "1000000 1000000", {.unstamped = 2}},
    {"1000120 1000121", "1000000 1000000", {.ahead = 2}},
    {"999999 1000001", "999999 1000000", {0}},
};

static size_t read_minutes(const char *minutes, uint64_t *times_ms) {
    size_t count = 0;
    for (char *end; *minutes; minutes = end)
        times_ms[count++] = strtoull(minutes, &end, 10) * MINUTE_MS;
    return count;
}

/* A batch ends after each item whose bit is set in `cuts`. */
static const char *date(const char *stamps, unsigned cuts, struct event_clock *clock) {
    uint64_t now_ms = (uint64_t)NOW_MINUTE * MINUTE_MS;
    uint64_t times_ms[MOST_ITEMS];
    size_t count = read_minutes(stamps, times_ms);
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end < count && !(cuts >> (end - 1) & 1))
            continue;
        uint64_t back_ms =
            event_clock_advance(clock, times_ms + first, end - first, now_ms, now_ms);
        for (size_t i = 0; i < first && back_ms > 0; i++)
            times_ms[i] = min_u64(times_ms[i], back_ms);
        first = end;
    }
    const char *times = "";
    for (size_t i = 0; i < count; i++)
        times = text("%s%s%" PRIu64, times, i > 0 ? " " : "", times_ms[i] / MINUTE_MS);
    return times;
}

START_TEST(items_get_the_same_times_wherever_batches_end) {
    for (unsigned cuts = 0; cuts < 1U << text_count(CASES[_i].stamps, " "); cuts++) {
        struct event_clock clock = {0};
        ck_assert_str_eq(date(CASES[_i].stamps, cuts, &clock), CASES[_i].times);
        ck_assert_uint_eq(clock.counts.late, CASES[_i].counts.late);
        ck_assert_uint_eq(clock.counts.ahead, CASES[_i].counts.ahead);
        ck_assert_uint_eq(clock.counts.unstamped, CASES[_i].counts.unstamped);
    }
}
END_TEST

START_TEST(the_start_of_a_file_does_not_set_the_clock) {
    ck_assert_str_eq(date("0 0 10 11", 0, &(struct event_clock){0}), "10 10 10 11");
    ck_assert_str_eq(date("9000 10 11 12", 0, &(struct event_clock){0}), "10 10 11 12");
    ck_assert_str_eq(date("2000000 10 11", 0, &(struct event_clock){0}), "10 10 11");
}
END_TEST

START_TEST(in_a_live_stream_an_item_with_no_stamp_is_not_backdated) {
    struct subject *subject = subject_create((struct spec){RIFFLE_SLIDING, 5, 100, .time = "t"});
    uint64_t stamp_ms = _i == 0 ? wall_ms : wall_ms / 2;
    ck_assert_int_eq(subject_push(subject, text("[{'t':%" PRIu64 "}]", stamp_ms), NULL),
                     ERROR_NONE);
    wall_ms += 60 * MINUTE_MS;
    boot_ms += 60 * MINUTE_MS;
    ck_assert_int_eq(subject_push(subject, "['no stamp']", NULL), ERROR_NONE);
    EXPECT(subject_ask(subject, "sample", "'last':'1s'"), "{'items':['no stamp']}");
    subject_free(subject);
}
END_TEST

enum {
    STREAM_ITEMS = 6000,
    KEYS = 3,
};

static void expect_last(struct subject *subject, const uint64_t *times_ms, size_t count, int key,
                        uint64_t last_ms) {
    const char *fields = key < KEYS ? text(",'key':%d", key) : "";
    const char *reply =
        subject_ask(subject, "sample", text("'last':'%" PRIu64 "ms'%s", last_ms, fields));
    uint64_t at_least = 0;
    uint64_t at_most = 0;
    for (size_t i = 0; i < count; i++) {
        bool has_key = key == KEYS || (int)(i % KEYS) == key;
        at_least += has_key && times_ms[i] + last_ms >= wall_ms;
        at_most += has_key && times_ms[i] + last_ms + last_ms / 100 + 100 >= wall_ms;
    }
    uint64_t population = answer_count(reply, "population");
    REQUIRE(at_least <= population && population <= at_most, "not %" PRIu64 " to %" PRIu64 ": %s",
            at_least, at_most, reply);
}

/* A wild stamp is a year ahead, and so would blur all older marks if it had a part in thinning. */
START_TEST(last_goes_by_the_stamps_through_wild_ones_and_restarts) {
    static uint64_t times_ms[STREAM_ITEMS];
    const uint64_t year_ms = UINT64_C(365) * 24 * 60 * MINUTE_MS;
    riffle_seed seed = riffle_seed_from((uint64_t)_i);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    struct subject *subject = subject_create(
        (struct spec){RIFFLE_SLIDING, 2, STREAM_ITEMS, .by = "k", .max_keys = KEYS, .time = "t"});
    uint64_t time_ms = wall_ms - 2 * year_ms;
    struct buffer items = scratch_buffer();
    for (size_t i = 0; i < STREAM_ITEMS; i++) {
        bool is_wild = i % 50 == 20;
        times_ms[i] = time_ms += is_wild ? 0 : rng_below(&rng, 400);
        buffer_add_format(&items, "%c{'k':%zu,'t':%" PRIu64 "}", items.length > 0 ? ',' : '[',
                          i % KEYS, time_ms + (is_wild ? year_ms : 0));
        if (i + 1 < STREAM_ITEMS && rng_below(&rng, 1U << 3 * _i) > 0 && !(is_wild && _i < 3))
            continue;
        ck_assert_int_eq(subject_push(subject, text("%.*s]", SPAN_ARGS(buffer_span(&items))), NULL),
                         ERROR_NONE);
        items.length = 0;
        if (i % 500 == 20) {
            struct span saved = subject_save(subject);
            subject_free(subject);
            subject = subject_load(saved);
        }
    }
    ck_assert_uint_eq(subject->state.clock.counts.late, 0);
    wall_ms = time_ms;
    for (uint64_t last_ms = 1000; last_ms < 30 * MINUTE_MS; last_ms += last_ms / 3)
        for (int key = 0; key <= KEYS; key++)
            expect_last(subject, times_ms, STREAM_ITEMS, key, last_ms);
    subject_free(subject);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, items_get_the_same_times_wherever_batches_end, 0, COUNT_OF(CASES));
    tcase_add_test(tests, the_start_of_a_file_does_not_set_the_clock);
    tcase_add_loop_test(tests, in_a_live_stream_an_item_with_no_stamp_is_not_backdated, 0, 2);
    tcase_add_loop_test(tests, last_goes_by_the_stamps_through_wild_ones_and_restarts, 0, 5);
}
