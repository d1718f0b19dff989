/* Each shape of update: in place, grown, copied, restarted, and with entries that share bytes. */
#include "core/reservoir/reservoir.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    SIZE = 24,
    WINDOW = 100,
};

static const uint64_t batches[] = {3, 1, 1, 9, 14, 2, 40, 3, 35, 20, 260, 12, 100, 900};

/* With so small a grain these minibatches take the parallel paths too. */
static void open_small(struct fixture *fixture, riffle_kind kind, size_t threads) {
    fixture_open(fixture, kind, SIZE, WINDOW);
    ((struct reservoir_sampler *)fixture->sampler)->grain = 2;
    fixture->pool.threads = threads;
    fixture->feed.padding = ENTRY_INLINE_BYTES - sizeof(uint64_t);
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
    for (uint64_t step = 1; step <= fetches; step++) {
        fixture->feed.cancel_at = fixture->feed.fetches + step;
        ck_assert_int_eq(attempt(fixture, count), RIFFLE_CANCELLED);
    }
}

START_TEST(a_failed_or_abandoned_update_leaves_no_trace) {
    struct fixture fixture;
    open_small(&fixture, _i, 0);
    for (size_t i = 0; i < COUNT_OF(batches); i++) {
        fail_at_every_step(&fixture, batches[i]);
        fixture_insert(&fixture, batches[i], 1);
    }
    fixture_close(&fixture);
}
END_TEST

START_TEST(threads_and_forms_choose_the_same_items) {
    struct fixture serial;
    struct fixture parallel;
    open_small(&serial, _i, 0);
    open_small(&parallel, _i, 4);
    parallel.feed.form = FORM_RUNS;
    parallel.feed.run_length = 7;
    for (size_t i = 0; i < COUNT_OF(batches); i++) {
        ck_assert_uint_eq(fixture_insert(&serial, batches[i], 1),
                          fixture_insert(&parallel, batches[i], 1));
        struct saved expected = fixture_save(&serial);
        fixture_expect_state(&parallel, expected);
        free(expected.data);
    }
    fixture_close(&serial);
    fixture_close(&parallel);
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
    open_small(&fixture, _i, 0);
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
    tcase_add_loop_test(tests, a_failed_or_abandoned_update_leaves_no_trace, FIRST_RESERVOIR_KIND,
                        END_RESERVOIR_KIND);
    tcase_add_loop_test(tests, threads_and_forms_choose_the_same_items, FIRST_RESERVOIR_KIND,
                        END_RESERVOIR_KIND);
    tcase_add_loop_test(tests, queries_run_beside_prepare_and_finish, FIRST_RESERVOIR_KIND,
                        END_RESERVOIR_KIND);
}
