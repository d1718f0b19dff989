/* Work and memory, checked by counting. */
#include "core/weighted/store.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <math.h>

/* With even weights, the item of age a is needed with probability size/a. */
static double needed(uint64_t size, uint64_t population) {
    if (population <= size)
        return (double)population;
    return (double)size * (1 + log((double)population / (double)size));
}

static uint64_t retained(const struct fixture *fixture) {
    return riffle_get_stats(fixture->sampler).retained;
}

START_TEST(a_large_minibatch_fetches_only_what_must_be_retained) {
    for (uint64_t size = 100; size <= 10000; size *= 10)
        for (uint64_t window = 1000; window <= 1000000; window *= 10) {
            struct fixture fixture;
            fixture_open(&fixture, RIFFLE_WEIGHTED, size, window);
            uint64_t fetches = fixture_insert(&fixture, window + 1000, 1);
            double mean = needed(size, window);
            ck_assert_uint_eq(fetches, retained(&fixture));
            ck_assert_double_ge((double)fetches, mean - 5 * sqrt(mean));
            ck_assert_double_le((double)fetches, 1.09 * mean + 5 * sqrt(mean));
            fixture_close(&fixture);
        }
}
END_TEST

START_TEST(small_minibatches_retain_twice_that_and_a_young_buffer) {
    static const uint64_t windows[] = {50, 5000, 50000, RIFFLE_MAX_WINDOW};
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_WEIGHTED, 100, windows[_i]);
    uint64_t young = weighted_of(fixture.sampler)->young_limit;
    for (uint64_t seen = 170; seen < 500000; seen += 170) {
        fixture_insert(&fixture, 170, 1);
        double most = 2.5 * needed(100, min_u64(seen, windows[_i])) + (double)young;
        ck_assert_double_le((double)retained(&fixture), most);
    }
    ck_assert_uint_le(young, 1600);
    ck_assert_uint_eq(riffle_get_stats(fixture.sampler).memory, fixture.counter.bytes);
    fixture_close(&fixture);
}
END_TEST

START_TEST(large_items_fold_early) {
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_WEIGHTED, 100, RIFFLE_MAX_WINDOW);
    fixture_insert(&fixture, 10000, 1);
    fixture.feed.padding = FEED_MAX_PADDING;
    fixture_insert(&fixture, 1, 300);
    ck_assert_uint_lt(live_store(fixture.sampler)->buffers[YOUNG].count, 100);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_steady_stream_reuses_the_young_buffer) {
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_WEIGHTED, 100, RIFFLE_MAX_WINDOW);
    fixture.feed.padding = 130;
    fixture_insert(&fixture, 150, 100);
    const struct weighted_store *store = live_store(fixture.sampler);
    for (size_t i = 0; i < 100; i++) {
        riffle_pick picks[100];
        size_t requests = fixture.counter.requests;
        fixture_insert(&fixture, 150, 1);
        ck_assert(store->buffers[YOUNG].count == 0 || fixture.counter.requests == requests);
        fixture_sample(&fixture, (riffle_query){.q = 100, .w = 2000}, picks);
    }
    size_t bytes = fixture.counter.bytes;
    fixture.feed.padding = 0;
    fixture_insert(&fixture, 150, 40);
    ck_assert_uint_lt(store->buffers[YOUNG].room, bytes / 20);
    fixture_close(&fixture);
}
END_TEST

static double zero(uint64_t position) {
    (void)position;
    return 0;
}

START_TEST(weights_of_zero_are_not_fetched_and_make_others_expire) {
    struct fixture fixture;
    riffle_pick picks[10];
    fixture_open(&fixture, RIFFLE_WEIGHTED, 10, 1000);
    fixture_insert(&fixture, 100, 10);
    fixture.feed.weight = zero;
    ck_assert_uint_eq(fixture_insert(&fixture, 1, 997), 0);
    ck_assert_uint_eq(fixture_sample(&fixture, (riffle_query){.q = 10}, picks), 3);
    ck_assert_uint_eq(riffle_population(fixture.sampler, 0), 1000);
    fixture_insert(&fixture, 1, 300);
    ck_assert_uint_eq(fixture_sample(&fixture, (riffle_query){.q = 10}, picks), 0);
    ck_assert_uint_eq(retained(&fixture), 0);
    ck_assert_uint_eq(fixture.counter.bytes, sizeof(struct weighted_sampler));
    fixture_close(&fixture);
}
END_TEST

static double ever_falling(uint64_t position) {
    return exp2(1000 - (double)position / 8);
}

static void *resize_up_to_a_mebibyte(void *context, void *block, size_t old_size, size_t new_size) {
    struct counting_allocator *counter = context;
    if (new_size > old_size && counter->bytes + new_size - old_size > 1 << 20)
        return NULL;
    return allocator_resize(&counter->allocator, block, old_size, new_size);
}

/* Each item outweighs nearly all that follow, so none can be dropped. */
START_TEST(ever_falling_weights_end_in_a_clean_refusal) {
    struct fixture fixture;
    riffle_pick picks[50];
    fixture_open(&fixture, RIFFLE_WEIGHTED, COUNT_OF(picks), RIFFLE_MAX_WINDOW);
    fixture.sampler->config.allocator.resize = resize_up_to_a_mebibyte;
    fixture.feed.weight = ever_falling;
    fixture.feed.padding = 100;
    riffle_status status = RIFFLE_OK;
    riffle_stats before = {0};
    while (status == RIFFLE_OK && before.seen < 16000) {
        before = riffle_get_stats(fixture.sampler);
        status = feed_insert(&fixture.feed, fixture.sampler, 100);
    }
    riffle_stats after = riffle_get_stats(fixture.sampler);
    ck_assert_int_eq(status, RIFFLE_NO_MEMORY);
    ck_assert_mem_eq(&after, &before, sizeof after);
    ck_assert_uint_gt(after.retained, after.seen * 9 / 10);
    ck_assert_uint_eq(fixture_sample(&fixture, (riffle_query){.q = 50}, picks), 50);
    ck_assert_uint_lt(picks[0].position, 200);
    fixture_close(&fixture);
}
END_TEST

static bool is_near_a_pick(const struct item_buffer *buffer, size_t index, const riffle_pick *picks,
                           size_t count) {
    for (size_t i = 0; i < count; i++)
        if ((item_buffer_count_through(buffer, picks[i].position) - 1) / TREE_FANOUT ==
            index / TREE_FANOUT)
            return true;
    return false;
}

/* A query that read any of the keys that are zeroed here would give another answer. */
START_TEST(a_query_reads_only_the_keys_around_its_picks) {
    struct fixture fixture;
    riffle_pick picks[2][10];
    fixture_open(&fixture, RIFFLE_WEIGHTED, 2000, RIFFLE_MAX_WINDOW);
    fixture_insert(&fixture, 100000, 1);
    const struct item_buffer *old = &live_store(fixture.sampler)->buffers[OLD];
    fixture_sample(&fixture, (riffle_query){.q = 10}, picks[0]);
    /* The 10 smallest nodes above the keys may include some that yield no pick. */
    riffle_pick nearby[10 * TREE_FANOUT];
    fixture_sample(&fixture, (riffle_query){.q = COUNT_OF(nearby)}, nearby);
    for (size_t i = 0; i < old->count - old->count % TREE_FANOUT; i++)
        if (!is_near_a_pick(old, i, nearby, COUNT_OF(nearby)))
            old->keys[i] = 0;
    fixture_sample(&fixture, (riffle_query){.q = 10}, picks[1]);
    for (size_t i = 0; i < 10; i++)
        ck_assert_uint_eq(picks[1][i].position, picks[0][i].position);
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, a_large_minibatch_fetches_only_what_must_be_retained);
    tcase_add_loop_test(tests, small_minibatches_retain_twice_that_and_a_young_buffer, 0, 4);
    tcase_add_test(tests, large_items_fold_early);
    tcase_add_test(tests, a_steady_stream_reuses_the_young_buffer);
    tcase_add_test(tests, weights_of_zero_are_not_fetched_and_make_others_expire);
    tcase_add_test(tests, ever_falling_weights_end_in_a_clean_refusal);
    tcase_add_test(tests, a_query_reads_only_the_keys_around_its_picks);
}
