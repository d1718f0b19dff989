/* Timelines that are fed parts of one stream agree with it exactly at round times. */
#include "core/questions/timeline.h"
#include "core/random/rng.h"
#include "tests/support/suite.h"

#include <inttypes.h>

enum {
    ITEMS = 30000,
    PARTS = 4, /* part k has one item in 8^k, so the first is the whole stream */
    SECOND_MS = 1000,
    MINUTE_MS = 60 * SECOND_MS,
    HOUR_MS = 60 * MINUTE_MS,
};

static const uint64_t DAY_MS = 24 * (uint64_t)HOUR_MS;
static const uint64_t START_MS = 1800000012345;
static const riffle_allocator heap = {resize_with_malloc, NULL};

/* A timeline beside an exact log of the same items. */
struct logged {
    struct timeline timeline;
    uint64_t seen;
    uint64_t times_ms[ITEMS];
};

static void note(struct timeline *timeline, uint64_t time_ms, uint64_t seen) {
    if (!timeline_reserve(timeline, 1, RIFFLE_MAX_WINDOW, &heap))
        ck_abort_msg("no room");
    timeline_note(timeline, time_ms, seen);
}

static void add(struct logged *log, uint64_t time_ms) {
    note(&log->timeline, time_ms, log->seen);
    log->times_ms[log->seen++] = time_ms;
}

static uint64_t logged_before(const struct logged *log, uint64_t time_ms) {
    uint64_t low = 0;
    for (uint64_t high = log->seen; low < high;) {
        uint64_t middle = (low + high) / 2;
        if (log->times_ms[middle] < time_ms)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void expect_rank(const struct logged *log, uint64_t time_ms, bool exact) {
    struct timeline_rank rank = timeline_rank(&log->timeline, time_ms, log->seen);
    uint64_t truth = logged_before(log, time_ms);
    if (rank.low > truth || rank.high < truth || (exact && rank.low != rank.high))
        ck_abort_msg("at %" PRIu64 ": %" PRIu64 " to %" PRIu64 " for %" PRIu64, time_ms, rank.low,
                     rank.high, truth);
}

static void expect_marks_hold_their_items(const struct logged *log) {
    ck_assert_ptr_null(timeline_mark_at(&log->timeline, 0));
    for (uint64_t i = 0; i < log->seen; i++) {
        const struct timeline_mark *mark = timeline_mark_at(&log->timeline, i + 1);
        if (!mark || mark->first_ms > log->times_ms[i] || mark->last_ms < log->times_ms[i])
            ck_abort_msg("item %" PRIu64 " is outside its mark", i + 1);
    }
}

static uint64_t any_scale(struct rng *rng, unsigned bits) {
    return rng_below(rng, UINT64_C(1) << rng_below(rng, bits + 1));
}

static void expect_exact_around(const struct logged *parts, uint64_t time_ms, uint64_t newest_ms) {
    uint64_t grain_ms = timeline_grain_ms(time_ms, newest_ms);
    uint64_t floor_ms = time_ms - time_ms % grain_ms;
    uint64_t end_ms = floor_ms + grain_ms;
    if (timeline_grain_ms(floor_ms, newest_ms) != grain_ms ||
        end_ms % timeline_grain_ms(end_ms, newest_ms) != 0)
        ck_abort_msg("the cell of %" PRIu64 " does not end on round times", time_ms);
    for (size_t k = 0; k < PARTS; k++) {
        expect_rank(&parts[k], time_ms, false);
        expect_rank(&parts[k], floor_ms, true);
        expect_rank(&parts[k], end_ms, true);
    }
}

/* The streams last from half an hour to years. Some items leap ahead, and are then taken back. */
START_TEST(all_parts_are_exact_at_the_ends_of_every_cell) {
    static struct logged parts[PARTS];
    memset(parts, 0, sizeof parts);
    struct rng rng = rng_keyed(&(riffle_seed){{0}}, 0, (uint64_t)_i, 0, 0);
    uint64_t now_ms = START_MS;
    for (int i = 0; i < ITEMS; i++) {
        now_ms += any_scale(&rng, 10 + 4 * (unsigned)_i);
        uint64_t leap_ms = rng_below(&rng, 50) == 0 ? DAY_MS : 0;
        for (size_t k = 0; k < PARTS; k++) {
            struct logged *part = &parts[k];
            if (rng_below(&rng, UINT64_C(1) << 3 * k) > 0)
                continue;
            add(part, now_ms + leap_ms);
            timeline_retract(&part->timeline, now_ms + (leap_ms > 0 ? 0 : DAY_MS));
            part->times_ms[part->seen - 1] = now_ms;
        }
        expect_exact_around(parts, now_ms - rng_below(&rng, now_ms - START_MS + 1), now_ms);
        expect_exact_around(parts, now_ms + 200 - any_scale(&rng, 36), now_ms);
    }
    for (size_t k = 0; k < PARTS; k++) {
        expect_marks_hold_their_items(&parts[k]);
        timeline_free(&parts[k].timeline, &heap);
    }
}
END_TEST

START_TEST(the_grain_keeps_its_promises) {
    struct rng rng = rng_keyed(&(riffle_seed){{0}}, 1, 0, 0, 0);
    for (int i = 0; i < 200000; i++) {
        uint64_t age_ms = any_scale(&rng, 63);
        uint64_t time_ms = rng_below(&rng, UINT64_MAX - age_ms);
        uint64_t grain_ms = timeline_grain_ms(time_ms, time_ms + age_ms);
        uint64_t most_ms = age_ms <= 10 * (uint64_t)MINUTE_MS ? SECOND_MS
                           : age_ms <= 2 * DAY_MS             ? MINUTE_MS
                           : age_ms <= 90 * DAY_MS            ? HOUR_MS
                                                              : grain_ms;
        if (grain_ms > max_u64(100, age_ms / 100) || most_ms % grain_ms != 0 ||
            timeline_grain_ms(time_ms, UINT64_MAX) % grain_ms != 0)
            ck_abort_msg("a grain of %" PRIu64 " ms at age %" PRIu64, grain_ms, age_ms);
    }
    ck_assert_uint_eq(timeline_grain_ms(START_MS, 0), 100);
}
END_TEST

/* As format 1 may have saved them: each mark is 100 ms wide, and spans a round time. */
START_TEST(marks_off_round_times_stay_right_and_are_joined_in_time) {
    static struct logged log;
    uint64_t now_ms = START_MS;
    for (int i = 0; i < 1000; i++, now_ms += 150) {
        ck_assert(timeline_reserve(&log.timeline, 1000, RIFFLE_MAX_WINDOW, &heap));
        log.timeline.marks[log.timeline.count++] =
            (struct timeline_mark){now_ms, now_ms + 100, log.seen};
        log.times_ms[log.seen++] = now_ms;
        log.times_ms[log.seen++] = now_ms + 100;
    }
    uint64_t upgrade_ms = now_ms - 50;
    for (now_ms = upgrade_ms; log.seen < ITEMS; now_ms += log.seen / 100)
        add(&log, now_ms);
    for (uint32_t i = 1; i < log.timeline.count; i++)
        ck_assert_uint_lt(log.timeline.marks[i - 1].last_ms, log.timeline.marks[i].first_ms);
    for (uint64_t time_ms = START_MS - START_MS % 100; time_ms < now_ms; time_ms += 100)
        expect_rank(&log, time_ms,
                    time_ms > upgrade_ms && time_ms % timeline_grain_ms(time_ms, now_ms) == 0);
    expect_marks_hold_their_items(&log);
    ck_assert_int_lt(timeline_mark_at(&log.timeline, 2000) - log.timeline.marks, 20);
    timeline_free(&log.timeline, &heap);
}
END_TEST

START_TEST(items_with_no_mark_count_as_oldest) {
    struct timeline timeline = {0};
    ck_assert_uint_eq(timeline_rank(&timeline, 0, 5).low, 5);
    note(&timeline, START_MS, 5);
    ck_assert_uint_eq(timeline_rank(&timeline, 0, 6).high, 5);
    ck_assert(!timeline_mark_at(&timeline, 5) && timeline_mark_at(&timeline, 6));
    timeline_free(&timeline, &heap);
}
END_TEST

/* Items come just often enough to fill every cell. */
START_TEST(dense_traffic_needs_few_marks) {
    const uint64_t spans_ms[] = {2 * (uint64_t)HOUR_MS, 2 * DAY_MS, 365 * DAY_MS};
    const uint32_t most_marks[] = {1600, 4400, 6800};
    uint64_t end_ms = START_MS + spans_ms[_i];
    struct timeline timeline = {0};
    uint64_t seen = 0;
    for (uint64_t time_ms = START_MS; time_ms < end_ms;
         time_ms += timeline_grain_ms(time_ms, end_ms) / 2)
        note(&timeline, time_ms, seen++);
    ck_assert(timeline_make_room(&timeline, 0, RIFFLE_MAX_WINDOW, &heap));
    ck_assert_uint_le(timeline.count, most_marks[_i]);
    timeline_free(&timeline, &heap);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, all_parts_are_exact_at_the_ends_of_every_cell, 0, 5);
    tcase_add_test(tests, the_grain_keeps_its_promises);
    tcase_add_test(tests, marks_off_round_times_stay_right_and_are_joined_in_time);
    tcase_add_test(tests, items_with_no_mark_count_as_oldest);
    tcase_add_loop_test(tests, dense_traffic_needs_few_marks, 0, 3);
}
