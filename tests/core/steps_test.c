/* For every kind: a step that fails or is abandoned leaves no trace, and queries run beside. */
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    SIZE = 24,
    WINDOW = 100,
};

static const uint64_t batches[] = {3, 1, 1, 9, 14, 2, 40, 3, 35, 20, 260, 12, 100, 900};

/* A loop test's index gives the kind and the form. Some items are too long to be kept inline. */
static void open_small(struct fixture *fixture, int index) {
    fixture_open(fixture, index / FORM_COUNT, SIZE, WINDOW);
    shrink_thresholds(fixture->sampler);
    fixture->feed.form = index % FORM_COUNT;
    fixture->feed.run_length = 7;
    fixture->feed.padding = 8 + (fixture->feed.form == FORM_RECORDS);
}

/* Returns how far it got: the insert is abandoned even if it could be prepared. */
static riffle_status attempt(struct fixture *fixture, uint64_t count) {
    struct saved before = fixture_save(fixture);
    size_t bytes = fixture->counter.bytes;
    struct feed_batch batch;
    feed_open(&batch, &fixture->feed, riffle_get_stats(fixture->sampler).seen, count);
    riffle_status status = insert_prepare(fixture->sampler, &batch.minibatch);
    fixture_expect_state(fixture, before);
    if (status == RIFFLE_OK)
        insert_finish(fixture->sampler);
    feed_close(&batch, false);
    fixture->counter.fail_at = 0;
    fixture->feed.cancel_at = 0;
    fixture_expect_state(fixture, before);
    ck_assert_uint_eq(fixture->counter.bytes, bytes);
    free(before.data);
    return status;
}

static void fail_at_every_step(struct fixture *fixture, uint64_t count) {
    size_t requests = fixture->counter.requests;
    uint64_t fetches = fixture->feed.fetches;
    ck_assert_int_eq(attempt(fixture, count), RIFFLE_OK);
    requests = fixture->counter.requests - requests;
    fetches = fixture->feed.fetches - fetches;
    for (size_t step = 1; step <= requests; step++) {
        fixture->counter.fail_at = fixture->counter.requests + step;
        ck_assert_int_eq(attempt(fixture, count), RIFFLE_NO_MEMORY);
    }
    for (uint64_t step = 1; fixture->feed.form == FORM_CALLBACK && step <= fetches; step++) {
        fixture->feed.cancel_at = fixture->feed.fetches + step;
        ck_assert_int_eq(attempt(fixture, count), RIFFLE_CANCELLED);
    }
}

START_TEST(a_failed_or_abandoned_insert_leaves_no_trace) {
    struct fixture fixture;
    open_small(&fixture, _i);
    for (size_t i = 0; i < COUNT_OF(batches); i++) {
        fail_at_every_step(&fixture, batches[i]);
        fixture_insert(&fixture, batches[i], 1);
    }
    fixture_close(&fixture);
}
END_TEST

/* These are large enough for the sampler to reserve memory ahead. */
START_TEST(a_failed_insert_of_large_items_leaves_no_trace) {
    struct fixture fixture;
    fixture_open(&fixture, _i, 4, WINDOW);
    shrink_thresholds(fixture.sampler);
    fixture.feed.padding = FEED_MAX_PADDING;
    for (size_t i = 0; i < 12; i++) {
        fail_at_every_step(&fixture, 2);
        fixture_insert(&fixture, 2, 1);
    }
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_failed_create_takes_nothing) {
    struct fixture fixture;
    riffle_sampler *sampler = NULL;
    fixture_open(&fixture, _i, SIZE, WINDOW);
    ck_assert_uint_eq(fixture.counter.requests, 1);
    fixture.counter.fail_at = 2;
    ck_assert_int_eq(riffle_create(&fixture.config, &sampler), RIFFLE_NO_MEMORY);
    ck_assert_ptr_null(sampler);
    fixture_close(&fixture);
}
END_TEST

/* Returns how many allocations the query needs. */
static size_t fail_query_at_every_step(struct fixture *fixture, riffle_query query,
                                       riffle_pick *picks) {
    size_t bytes = fixture->counter.bytes;
    for (size_t step = 1;; step++) {
        uint64_t count = 0;
        fixture->counter.fail_at = fixture->counter.requests + step;
        riffle_status status = riffle_sample(fixture->sampler, &query, picks, &count);
        bool refused = fixture->counter.requests >= atomic_exchange(&fixture->counter.fail_at, 0);
        ck_assert_int_eq(status, refused ? RIFFLE_NO_MEMORY : RIFFLE_OK);
        ck_assert_uint_eq(count, refused ? 0 : query.q);
        ck_assert_uint_eq(fixture->counter.bytes, bytes);
        if (!refused)
            return step - 1;
    }
}

START_TEST(a_failed_query_takes_nothing) {
    static riffle_pick picks[20000];
    struct fixture fixture;
    fixture_open(&fixture, _i, COUNT_OF(picks), 100000);
    fixture_insert(&fixture, 75000, 2);
    size_t allocations = 0;
    for (uint64_t q = 2; q <= COUNT_OF(picks); q *= 100)
        for (int replace = 0; replace <= (_i != RIFFLE_WEIGHTED); replace++)
            allocations +=
                fail_query_at_every_step(&fixture, (riffle_query){q, .replace = replace}, picks);
    ck_assert_uint_gt(allocations, 0);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_failed_load_takes_nothing) {
    struct fixture fixture;
    fixture_open(&fixture, _i, SIZE, 100 * WINDOW);
    fixture.feed.padding = 20;
    fixture_insert(&fixture, 130, 100);
    struct saved saved = fixture_save(&fixture);
    size_t requests = fixture.counter.requests;
    ck_assert_int_eq(fixture_load(&fixture, saved), RIFFLE_OK);
    size_t bytes = fixture.counter.bytes;
    for (size_t step = fixture.counter.requests - requests; step > 0; step--) {
        fixture.counter.fail_at = fixture.counter.requests + step;
        ck_assert_int_eq(fixture_load(&fixture, saved), RIFFLE_NO_MEMORY);
        ck_assert_uint_eq(fixture.counter.bytes, bytes);
    }
    free(saved.data);
    fixture_close(&fixture);
}
END_TEST

/* Returns the sampler if all of its answers were sound. */
static void *query_repeatedly(void *sampler) {
    bool sound = true;
    for (uint64_t seed = 0; seed < 20; seed++) {
        riffle_pick picks[SIZE];
        uint64_t count = 0;
        riffle_query query = {.q = SIZE, .seed = riffle_seed_from(seed)};
        sound &= riffle_sample(sampler, &query, picks, &count) == RIFFLE_OK;
        for (uint64_t i = 0; i < count; i++)
            sound &= feed_made(&picks[i]) && picks[i].position <= riffle_get_stats(sampler).seen;
    }
    return sound ? sampler : NULL;
}

static pthread_t start_queries(riffle_sampler *sampler) {
    pthread_t thread;
    ck_assert_int_eq(pthread_create(&thread, NULL, query_repeatedly, sampler), 0);
    return thread;
}

static void end_queries(pthread_t thread) {
    void *result;
    ck_assert_int_eq(pthread_join(thread, &result), 0);
    ck_assert_ptr_nonnull(result);
}

START_TEST(queries_run_beside_prepare_and_finish) {
    struct fixture fixture;
    open_small(&fixture, _i);
    for (size_t i = 0; i < COUNT_OF(batches); i++) {
        struct feed_batch batch;
        feed_open(&batch, &fixture.feed, riffle_get_stats(fixture.sampler).seen, batches[i]);
        pthread_t queries = start_queries(fixture.sampler);
        ck_assert_int_eq(insert_prepare(fixture.sampler, &batch.minibatch), RIFFLE_OK);
        end_queries(queries);
        insert_publish(fixture.sampler);
        queries = start_queries(fixture.sampler);
        insert_finish(fixture.sampler);
        end_queries(queries);
        feed_close(&batch, true);
    }
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_failed_or_abandoned_insert_leaves_no_trace, 0,
                        KIND_COUNT * FORM_COUNT);
    tcase_add_loop_test(tests, a_failed_insert_of_large_items_leaves_no_trace, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_failed_create_takes_nothing, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_failed_query_takes_nothing, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_failed_load_takes_nothing, 0, KIND_COUNT);
    tcase_add_loop_test(tests, queries_run_beside_prepare_and_finish, 0, KIND_COUNT * FORM_COUNT);
}
