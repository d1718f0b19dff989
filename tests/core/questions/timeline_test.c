#include "core/questions/timeline.h"
#include "core/random/rng.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

#include <inttypes.h>

enum {
    LOG_PUSHES = 40000,
    HOUR_MS = 3600 * 1000,
};

static const uint64_t START_MS = 1800000000000;

/* A timeline beside an exact log of the same pushes. */
static struct {
    struct counting_allocator counter;
    struct timeline timeline;
    uint64_t window;
    uint64_t seen;
    size_t pushes;
    uint64_t times_ms[LOG_PUSHES];
    uint64_t before[LOG_PUSHES];
} stream;

static struct {
    char data[1 << 17];
    size_t length;
} tape;

static void begin(uint64_t window) {
    counting_allocator_init(&stream.counter);
    stream.timeline = (struct timeline){0};
    stream.window = window;
    stream.seen = stream.pushes = 0;
}

static void finish(void) {
    ck_assert_uint_eq(stream.counter.bytes, timeline_memory(&stream.timeline));
    timeline_free(&stream.timeline, &stream.counter.allocator);
    ck_assert_uint_eq(stream.counter.bytes, 0);
}

static void push_unlogged(uint64_t time_ms, uint64_t count) {
    if (!timeline_reserve(&stream.timeline, 1, stream.window, &stream.counter.allocator))
        ck_abort_msg("no room");
    timeline_note(&stream.timeline, time_ms, stream.seen);
    stream.seen += count;
}

static void push(uint64_t time_ms, uint64_t count) {
    uint64_t latest_ms = stream.pushes > 0 ? stream.times_ms[stream.pushes - 1] : 0;
    stream.times_ms[stream.pushes] = max_u64(time_ms, latest_ms);
    stream.before[stream.pushes++] = stream.seen;
    push_unlogged(time_ms, count);
}

struct timeline_window {
    uint64_t w;
    uint64_t since_ms; /* exactly the newest w items arrived at or after this, unless truncated */
    bool truncated;
};

/* The items of the last `duration_ms`, from the start of the mark in which that begins. */
static struct timeline_window last(uint64_t now_ms, uint64_t duration_ms) {
    const struct timeline *timeline = &stream.timeline;
    now_ms = max_u64(now_ms, timeline_newest_ms(timeline));
    uint64_t start_ms = now_ms - min_u64(duration_ms, now_ms);
    struct timeline_rank rank = timeline_rank(timeline, start_ms, stream.seen);
    if (stream.seen - rank.low > stream.window)
        return (struct timeline_window){
            stream.window, timeline_oldest_ms(timeline, stream.seen, stream.window), true};
    if (rank.low < rank.high)
        start_ms = timeline_mark_at(timeline, rank.high)->first_ms;
    return (struct timeline_window){stream.seen - rank.low, start_ms, false};
}

static uint64_t logged_since(uint64_t time_ms) {
    size_t low = 0;
    for (size_t high = stream.pushes; low < high;) {
        size_t middle = (low + high) / 2;
        if (stream.times_ms[middle] < time_ms)
            low = middle + 1;
        else
            high = middle;
    }
    return low < stream.pushes ? stream.seen - stream.before[low] : 0;
}

static uint64_t tolerance_ms(uint64_t duration_ms) {
    return max_u64(100, duration_ms / 100);
}

static bool agrees_with_log(uint64_t now_ms, uint64_t duration_ms) {
    struct timeline_window got = last(now_ms, duration_ms);
    now_ms = max_u64(now_ms, stream.times_ms[stream.pushes - 1]);
    uint64_t start_ms = now_ms - duration_ms;
    if (got.since_ms + tolerance_ms(duration_ms) < start_ms)
        return false;
    if (!got.truncated)
        return got.since_ms <= start_ms && got.w == logged_since(got.since_ms) &&
               got.w <= stream.window;
    return got.w == stream.window && logged_since(min_u64(got.since_ms, start_ms)) > got.w &&
           logged_since(got.since_ms) >= got.w &&
           logged_since(got.since_ms + tolerance_ms(now_ms - got.since_ms) + 1) < got.w;
}

static uint64_t any_scale(struct rng *rng, unsigned bits) {
    return rng_below(rng, UINT64_C(1) << rng_below(rng, bits + 1));
}

static uint64_t next_time_ms(struct rng *rng, uint64_t now_ms) {
    uint64_t roll = rng_below(rng, 1000);
    if (roll == 0)
        return now_ms + any_scale(rng, 26);
    return roll < 10 ? now_ms - any_scale(rng, 14) : now_ms + any_scale(rng, 10);
}

START_TEST(windows_are_exact_through_bursts_gaps_and_clock_steps) {
    static const uint64_t windows[] = {RIFFLE_MAX_WINDOW, 100000, 500, 1};
    begin(windows[_i]);
    riffle_seed seed = riffle_seed_from((uint64_t)_i);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    uint64_t now_ms = START_MS;
    while (stream.pushes < LOG_PUSHES) {
        now_ms = next_time_ms(&rng, now_ms);
        push(now_ms, 1 + any_scale(&rng, 8));
        for (int i = 0; i < 4; i++) {
            uint64_t duration_ms = 1 + any_scale(&rng, 28);
            if (!agrees_with_log(now_ms + any_scale(&rng, 20), duration_ms))
                ck_abort_msg("last %" PRIu64 " ms after push %zu", duration_ms, stream.pushes);
        }
    }
    finish();
}
END_TEST

START_TEST(an_idle_window_empties) {
    begin(1000);
    ck_assert_uint_eq(last(START_MS, 5000).w, 0);
    push(START_MS, 7);
    ck_assert_uint_eq(last(START_MS + 5000, 5000).w, 7);
    ck_assert_uint_eq(last(START_MS + 5001, 5000).w, 0);
    ck_assert_uint_eq(last(START_MS + 5001, 5000).since_ms, START_MS + 1);
    ck_assert_uint_eq(last(START_MS, UINT64_MAX).since_ms, 0);
    ck_assert_uint_le(stream.counter.bytes, 100);
    finish();
}
END_TEST

START_TEST(only_a_window_that_loses_items_is_truncated) {
    begin(10);
    push(START_MS, 10);
    ck_assert(!last(START_MS, HOUR_MS).truncated);
    push(START_MS + 1000, 10);
    ck_assert(!last(START_MS + 1000, 500).truncated);
    struct timeline_window cut = last(START_MS + 1000, HOUR_MS);
    ck_assert(cut.truncated && cut.w == 10 && cut.since_ms == START_MS + 1000);
    finish();
}
END_TEST

START_TEST(memory_is_logarithmic_and_follows_the_window) {
    begin(_i ? 1000 : RIFFLE_MAX_WINDOW);
    for (uint64_t time_ms = 0; time_ms < 24 * HOUR_MS; time_ms += 51)
        push_unlogged(START_MS + time_ms, 1);
    ck_assert_uint_le(stream.counter.peak_bytes, _i ? 16000 : 90000);
    finish();
}
END_TEST

START_TEST(a_refused_reserve_loses_nothing) {
    begin(1000);
    for (uint64_t i = 0; i < 4; i++)
        push(START_MS + 1000 * i, 1);
    stream.counter.fail_at = stream.counter.requests + 1;
    ck_assert(!timeline_reserve(&stream.timeline, 1, 1000, &stream.counter.allocator));
    push(START_MS + 4000, 1);
    ck_assert_uint_eq(last(START_MS + 4000, 3500).w, 4);
    finish();
}
END_TEST

START_TEST(items_go_on_ageing_after_a_shift) {
    begin(1000);
    push(START_MS, 1);
    push(START_MS + 60000, 2);
    timeline_shift(&stream.timeline, HOUR_MS);
    ck_assert_uint_eq(last(START_MS + HOUR_MS + 61000, 1000).w, 2);

    uint64_t now_ms = START_MS - HOUR_MS;
    timeline_shift(&stream.timeline, -2 * HOUR_MS - 60000);
    push_unlogged(now_ms + 5000, 4);
    ck_assert_uint_eq(last(now_ms + 5000, 1000).w, 4);
    ck_assert_uint_eq(last(now_ms + 5000, 64000).w, 6);
    ck_assert_uint_eq(last(now_ms + 5000, 65000).w, 7);

    timeline_shift(&stream.timeline, 1000 - (int64_t)now_ms);
    ck_assert_uint_eq(last(6000, HOUR_MS).w, 6);
    finish();
}
END_TEST

static bool record(void *context, const void *data, size_t length) {
    (void)context;
    ck_assert_uint_le(tape.length + length, sizeof tape.data);
    memcpy(tape.data + tape.length, data, length);
    tape.length += length;
    return true;
}

static void save(const struct timeline *timeline) {
    struct encoder out = {.sink = record};
    tape.length = 0;
    timeline_save(timeline, &out);
    encoder_flush(&out);
}

static riffle_status load(size_t length, uint64_t seen) {
    timeline_free(&stream.timeline, &stream.counter.allocator);
    struct decoder in = {.rest = {tape.data, length}};
    return timeline_load(&stream.timeline, &in, seen, &stream.counter.allocator);
}

START_TEST(a_loaded_timeline_answers_and_goes_on) {
    begin(RIFFLE_MAX_WINDOW);
    uint64_t now_ms = START_MS;
    for (int round = 0; round < 10; round++) {
        save(&stream.timeline);
        ck_assert_int_eq(load(tape.length, stream.seen), RIFFLE_OK);
        for (int i = 0; i < 2000; i++)
            push(now_ms += 70, 3);
    }
    for (uint64_t duration_ms = 1; duration_ms < HOUR_MS; duration_ms += 1 + duration_ms / 20)
        ck_assert(agrees_with_log(now_ms, duration_ms));
    save(&stream.timeline);
    ck_assert_int_eq(load(tape.length - 1, stream.seen), RIFFLE_DAMAGED);
    stream.counter.fail_at = stream.counter.requests + 1;
    ck_assert_int_eq(load(tape.length, stream.seen), RIFFLE_NO_MEMORY);
    finish();
}
END_TEST

START_TEST(unsound_marks_are_refused) {
    struct timeline_mark marks[][2] = {
        {{10, 20, 0}, {500, 600, 9}}, /* sound */
        {{20, 10, 0}, {500, 600, 9}},  {{10, 20, 0}, {20, 30, 9}},    {{10, 20, 5}, {500, 600, 4}},
        {{10, 20, 0}, {500, 600, 11}}, {{10, 111, 0}, {500, 600, 9}},
    };
    begin(1000);
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        save(&(struct timeline){marks[i], 2, 2});
        ck_assert_int_eq(load(tape.length, 10), i == 0 ? RIFFLE_OK : RIFFLE_DAMAGED);
    }
    ck_assert_uint_eq(stream.counter.bytes, 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, windows_are_exact_through_bursts_gaps_and_clock_steps, 0, 4);
    tcase_add_test(tests, an_idle_window_empties);
    tcase_add_test(tests, only_a_window_that_loses_items_is_truncated);
    tcase_add_loop_test(tests, memory_is_logarithmic_and_follows_the_window, 0, 2);
    tcase_add_test(tests, a_refused_reserve_loses_nothing);
    tcase_add_test(tests, items_go_on_ageing_after_a_shift);
    tcase_add_test(tests, a_loaded_timeline_answers_and_goes_on);
    tcase_add_test(tests, unsound_marks_are_refused);
}
