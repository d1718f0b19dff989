/* How the head stores items, and that nothing but memory depends on it. */
#include "core/random/rng.h"
#include "tests/core/fixture.h"
#include "tests/core/sliding/tuning.h"
#include "tests/support/suite.h"

#include <stdlib.h>

enum {
    SIZE = 50,
    WINDOW = 20000,
};

static void open_for_runs(struct fixture *fixture, uint64_t run_length, size_t run_slack) {
    fixture_open(fixture, RIFFLE_SLIDING, SIZE, WINDOW);
    fixture->feed.form = FORM_RUNS;
    fixture->feed.padding = 100;
    fixture->feed.run_length = run_length;
    fixture->feed.run_slack = run_slack;
}

START_TEST(a_large_full_run_is_held_and_counted_until_its_items_leave) {
    struct fixture fixture;
    open_for_runs(&fixture, 0, 0);
    ck_assert_uint_eq(fixture_insert(&fixture, 100, 3), 0);
    ck_assert_uint_eq(fixture.feed.live_runs, 3);
    ck_assert_uint_gt(riffle_get_stats(fixture.sampler).memory, fixture.counter.bytes + 30000);

    fixture.feed.form = FORM_CALLBACK;
    fixture_insert(&fixture, 1000, 1);
    ck_assert_uint_eq(fixture.feed.live_runs, 0);
    ck_assert_uint_eq(riffle_get_stats(fixture.sampler).memory, fixture.counter.bytes);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_small_or_mostly_empty_run_is_copied) {
    struct fixture fixture;
    open_for_runs(&fixture, _i == 0 ? 10 : 0, _i == 0 ? 0 : 256 * 1024);
    ck_assert_uint_eq(fixture_insert(&fixture, 100, 3), 300);
    ck_assert_uint_eq(fixture.feed.live_runs, 0);
    fixture_close(&fixture);
}
END_TEST

START_TEST(the_last_items_of_a_run_do_not_pin_it) {
    struct fixture fixture;
    open_for_runs(&fixture, 0, 0);
    fixture_insert(&fixture, 100000, 1);
    ck_assert_uint_eq(fixture.feed.live_runs, 0);

    fixture_insert(&fixture, 1500, 1);
    ck_assert_uint_eq(fixture.feed.live_runs, 1);
    fixture.feed.run_length = 10;
    fixture_insert(&fixture, 100, 1);
    ck_assert_uint_eq(fixture.feed.live_runs, 0);
    fixture_close(&fixture);
}
END_TEST

START_TEST(long_items_shorten_the_head) {
    struct fixture fixture;
    open_for_runs(&fixture, 0, 0);
    fixture.feed.form = (enum form)_i;
    fixture.feed.padding = FEED_MAX_PADDING;
    uint64_t longest = 0;
    for (int i = 0; i < 100; i++) {
        fixture_insert(&fixture, 10, 1);
        longest = max_u64(longest, head_length(&sliding_of(fixture.sampler)->head));
    }
    /* A callback's lengths are known only once its items are in. */
    uint64_t unknown = _i == FORM_CALLBACK ? 10 : 0;
    ck_assert_uint_le((longest - unknown) * FEED_MAX_PADDING,
                      sliding_of(fixture.sampler)->params.head_max_bytes);
    fixture_close(&fixture);
}
END_TEST

START_TEST(the_head_is_as_long_as_the_rate_within_limits) {
    static const uint64_t paces_and_limits[][2] = {
        {0, 3200}, {1, 400}, {1000, 1000}, {1 << 20, 9600}};
    riffle_config config = {RIFFLE_SLIDING, 100, RIFFLE_MAX_WINDOW, .seed = riffle_seed_from(1)};
    riffle_sampler *sampler;
    ck_assert_int_eq(riffle_create(&config, &sampler), RIFFLE_OK);
    struct feed feed = {.form = FORM_RUNS, .rate = paces_and_limits[_i][0]};
    uint64_t longest = 0;
    for (int i = 0; i < 200; i++) {
        ck_assert_int_eq(feed_insert(&feed, sampler, 100), RIFFLE_OK);
        longest = max_u64(longest, head_length(&sliding_of(sampler)->head));
    }
    ck_assert_uint_eq(longest + 100, paces_and_limits[_i][1]);
    riffle_destroy(sampler);
}
END_TEST

static void insert_ragged(struct fixture *fixture) {
    static const uint64_t counts[] = {1, 700, 49, 1599, 3, 3200, 50, 3199, 800, 51, 30000, 900};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        fixture_insert(fixture, counts[i], 2);
}

START_TEST(the_state_does_not_depend_on_how_runs_were_cut) {
    struct fixture whole;
    open_for_runs(&whole, 0, 0);
    insert_ragged(&whole);
    struct saved expected = fixture_save(&whole);
    fixture_close(&whole);

    static const uint64_t run_lengths[] = {1, 37, 64, 65, 1000};
    for (size_t i = 0; i < 2 * COUNT_OF(run_lengths); i++) {
        struct fixture cut;
        open_for_runs(&cut, run_lengths[i / 2], i % 2 * 100000);
        insert_ragged(&cut);
        fixture_expect_state(&cut, expected);
        fixture_close(&cut);
    }
    free(expected.data);
}
END_TEST

static bool answers_soundly(const struct fixture *fixture, uint64_t w) {
    riffle_pick picks[SIZE];
    uint64_t seen = riffle_get_stats(fixture->sampler).seen;
    uint64_t count = fixture_sample(fixture, (riffle_query){.q = SIZE, .w = w}, picks);
    bool sound = count == min_u64(SIZE, min_u64(w, seen));
    for (size_t i = 0; i < count; i++) {
        sound = sound && seen - picks[i].position < w;
        for (size_t j = 0; j < i; j++)
            sound = sound && picks[j].position != picks[i].position;
    }
    return sound;
}

START_TEST(forms_and_lengths_can_change_with_every_minibatch) {
    static const uint64_t windows[] = {1, SIZE - 1, SIZE, SIZE + 1, 700, WINDOW};
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_SLIDING, SIZE, windows[_i]);
    struct rng rng = rng_keyed(&fixture.config.seed, 0, _i, 0, 0);
    struct feed runs = {FORM_RUNS, .padding = 60}; /* which must not change under a held run */
    for (int step = 0; step < 400; step++) {
        fixture.feed.form = (enum form)rng_below(&rng, FORM_COUNT);
        fixture.feed.padding = (uint32_t)rng_below(&rng, 1 << rng_below(&rng, 10));
        runs.run_length = rng_below(&rng, 400);
        struct feed *feed = fixture.feed.form == FORM_RUNS ? &runs : &fixture.feed;
        uint64_t count = 1 + rng_below(&rng, 1 << rng_below(&rng, 13));
        ck_assert_int_eq(feed_insert(feed, fixture.sampler, count), RIFFLE_OK);
        ck_assert(answers_soundly(&fixture, 1 + rng_below(&rng, windows[_i])));
    }
    fixture_close(&fixture);
    ck_assert_uint_eq(runs.live_runs, 0);
}
END_TEST

enum {
    SHORT_LENGTHS = 19
};

static bool fetch_short(void *context, uint64_t index, riffle_item *item) {
    static const char text[] = "abcdefghijklmnopqrstuvwxyz0123456789";
    (void)context;
    uint32_t length = index % SHORT_LENGTHS;
    *item = (riffle_item){length > 0 ? text + index % 7 : NULL, length, (uint8_t)(255 - index)};
    return true;
}

/* Up to 8 bytes lie in an entry, and up to 16 are copied in a special way. */
START_TEST(short_items_keep_their_bytes_and_tags) {
    const uint64_t count = 300;
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_SLIDING, SIZE, WINDOW);
    for (int round = 0; round < 40; round++) {
        ck_assert_int_eq(riffle_insert(fixture.sampler, count, fetch_short, NULL), RIFFLE_OK);
        riffle_pick picks[SIZE];
        uint64_t found = 0;
        riffle_sample(fixture.sampler, &(riffle_query){.q = SIZE}, picks, &found);
        bool same = found == SIZE;
        for (size_t i = 0; i < found; i++) {
            riffle_item item = picks[i].item;
            riffle_item given;
            fetch_short(NULL, (picks[i].position - 1) % count, &given);
            same = same && item.data && item.length == given.length && item.tag == given.tag &&
                   (!given.data || memcmp(item.data, given.data, given.length) == 0);
        }
        ck_assert(same);
    }
    fixture_close(&fixture);
}
END_TEST

START_TEST(the_cost_tells_holding_from_copying_and_folding) {
    struct fixture fixture;
    open_for_runs(&fixture, 0, 0);
    struct feed_batch batch;
    feed_open(&batch, &fixture.feed, 0, 1000);
    ck_assert_uint_eq(insert_cost(fixture.sampler, &batch.minibatch), 1);
    feed_close(&batch, false);

    fixture.feed.form = FORM_CALLBACK;
    for (uint64_t count = 1; count <= 1000000; count *= 10) {
        feed_open(&batch, &fixture.feed, 0, count);
        uint64_t cost = insert_cost(fixture.sampler, &batch.minibatch);
        uint64_t fetched = fixture_insert(&fixture, count, 1);
        ck_assert_uint_ge(cost, fetched);
        ck_assert_uint_le(cost, 3 * fetched);
    }
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_head_is_as_long_as_the_rate_within_limits, 0, 4);
    tcase_add_test(tests, a_large_full_run_is_held_and_counted_until_its_items_leave);
    tcase_add_loop_test(tests, a_small_or_mostly_empty_run_is_copied, 0, 2);
    tcase_add_test(tests, the_last_items_of_a_run_do_not_pin_it);
    tcase_add_loop_test(tests, long_items_shorten_the_head, 0, FORM_COUNT);
    tcase_add_test(tests, the_state_does_not_depend_on_how_runs_were_cut);
    tcase_add_loop_test(tests, forms_and_lengths_can_change_with_every_minibatch, 0, 6);
    tcase_add_test(tests, short_items_keep_their_bytes_and_tags);
    tcase_add_test(tests, the_cost_tells_holding_from_copying_and_folding);
}
