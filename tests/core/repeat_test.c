/* A seeded sampler of any kind repeats itself: on any workers, for any q, and after a reload. */
#include "core/query.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <stdlib.h>

enum {
    LARGE_SIZE = 20000,
    SMALL_SIZE = 300,
};

static riffle_pick picks[2][LARGE_SIZE];

/* Whether the first `count` of both lists of picks are the same items. */
static bool picks_agree(uint64_t count) {
    for (uint64_t i = 0; i < count; i++)
        if (picks[0][i].position != picks[1][i].position)
            return false;
    return true;
}

static void expect_same_answer(const struct fixture *a, const struct fixture *b) {
    riffle_query query = {.q = a->config.size, .seed = riffle_seed_from(5)};
    uint64_t count = fixture_sample(a, query, picks[0]);
    ck_assert_uint_eq(fixture_sample(b, query, picks[1]), count);
    ck_assert(picks_agree(count));
}

static void expect_same_sampler(const struct fixture *a, const struct fixture *b) {
    expect_same_answer(a, b);
    struct saved saved = fixture_save(a);
    fixture_expect_state(b, saved);
    free(saved.data);
}

static void play_large(struct fixture *fixture, riffle_kind kind, size_t threads) {
    static const uint64_t batches[] = {15000, 200000, 7, 30000, 120000};
    fixture_open(fixture, kind, LARGE_SIZE, 300000);
    fixture->pool.threads = threads;
    for (size_t i = 0; i < COUNT_OF(batches); i++) {
        fixture->feed.form = i % FORM_COUNT;
        fixture_insert(fixture, batches[i], 1);
    }
    ck_assert_uint_ge(fixture->pool.tasks, 8);
}

START_TEST(one_two_and_eight_workers_agree) {
    struct fixture one;
    play_large(&one, _i, 1);
    for (size_t threads = 2; threads <= 8; threads *= 4) {
        struct fixture several;
        play_large(&several, _i, threads);
        expect_same_sampler(&one, &several);
        fixture_close(&several);
    }
    fixture_close(&one);
}
END_TEST

static void expect_same_answer_in(const struct fixture *fixture, riffle_query query,
                                  struct query_env env) {
    uint64_t expected = fixture_sample(fixture, query, picks[0]);
    size_t requests = fixture->counter.requests;
    size_t tasks = fixture->pool.tasks;
    uint64_t count = 0;
    ck_assert_int_eq(query_sample(fixture->sampler, &query, &env, picks[1], NULL, &count),
                     RIFFLE_OK);
    ck_assert_uint_eq(count, expected);
    ck_assert(picks_agree(count));
    ck_assert_uint_eq(fixture->counter.requests, requests);
    ck_assert_uint_eq(fixture->pool.tasks, tasks);
}

START_TEST(a_query_uses_only_the_allocator_and_workers_that_it_is_given) {
    struct fixture fixture;
    struct counting_allocator counter;
    struct test_workers pool = {.threads = 2};
    riffle_workers workers = test_workers_of(&pool);
    counting_allocator_init(&counter);
    play_large(&fixture, _i, 1);
    for (int replace = 0; replace <= (_i != RIFFLE_WEIGHTED); replace++) {
        riffle_query query = {.q = LARGE_SIZE, .replace = replace};
        expect_same_answer_in(&fixture, query, (struct query_env){&counter.allocator, NULL});
        expect_same_answer_in(&fixture, query, (struct query_env){&counter.allocator, &workers});
    }
    ck_assert_uint_gt(counter.requests, 0);
    ck_assert_uint_eq(counter.bytes, 0);
    ck_assert_int_eq(pool.tasks > 0, _i != RIFFLE_WEIGHTED);
    fixture_close(&fixture);
}
END_TEST

static void expect_prefixes(const struct fixture *fixture, riffle_query query) {
    uint64_t count = fixture_sample(fixture, query, picks[0]);
    for (uint64_t most = query.q, q = 1; q < most; q += 1 + q) {
        query.q = q;
        ck_assert_uint_eq(fixture_sample(fixture, query, picks[1]), min_u64(q, count));
        ck_assert(picks_agree(min_u64(q, count)));
    }
}

START_TEST(a_smaller_q_gives_a_prefix) {
    static const uint64_t batches[] = {50, 15000, 200000};
    struct fixture fixture;
    fixture_open(&fixture, _i, LARGE_SIZE, 150000);
    riffle_query query = {.q = LARGE_SIZE, .seed = riffle_seed_from(3)};
    for (size_t i = 0; i < COUNT_OF(batches); i++) {
        fixture_insert(&fixture, batches[i], 1);
        for (int replace = 0; replace <= (_i != RIFFLE_WEIGHTED); replace++) {
            query.replace = replace;
            expect_prefixes(&fixture, query);
        }
    }
    if (_i == RIFFLE_SLIDING || _i == RIFFLE_WEIGHTED)
        expect_prefixes(&fixture, (riffle_query){.q = LARGE_SIZE, .w = 40000});
    fixture_close(&fixture);
}
END_TEST

START_TEST(another_query_seed_gives_another_uniform_answer) {
    struct fixture fixture;
    fixture_open(&fixture, _i, SMALL_SIZE, 5000);
    fixture_insert(&fixture, 8000, 1);
    for (size_t i = 0; i < 2; i++)
        fixture_sample(&fixture, (riffle_query){.q = 10, .seed = riffle_seed_from(i)}, picks[i]);
    ck_assert_int_eq(picks_agree(10), _i == RIFFLE_WEIGHTED);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_reloaded_sampler_goes_on_as_an_unbroken_one) {
    static const uint64_t batches[] = {0, 1, 200, 99, 1, 900, 5000, 3, 2500, 30000, 700, 4000};
    struct fixture unbroken;
    struct fixture reloaded;
    fixture_open(&unbroken, _i, SMALL_SIZE, 25000);
    fixture_open(&reloaded, _i, SMALL_SIZE, 25000);
    for (size_t i = 0; i < 3 * COUNT_OF(batches); i++) {
        unbroken.feed.form = reloaded.feed.form = (i + i / COUNT_OF(batches)) % FORM_COUNT;
        fixture_insert(&unbroken, batches[i % COUNT_OF(batches)], 1);
        fixture_insert(&reloaded, batches[i % COUNT_OF(batches)], 1);
        expect_same_sampler(&unbroken, &reloaded);
        struct saved saved = fixture_save(&reloaded);
        reloaded.config = (riffle_config){.allocator = reloaded.counter.allocator};
        ck_assert_int_eq(fixture_load(&reloaded, saved), RIFFLE_OK);
        free(saved.data);
        expect_same_answer(&reloaded, &unbroken);
    }
    fixture_close(&unbroken);
    fixture_close(&reloaded);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, one_two_and_eight_workers_agree, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_query_uses_only_the_allocator_and_workers_that_it_is_given, 0,
                        KIND_COUNT);
    tcase_add_loop_test(tests, a_smaller_q_gives_a_prefix, 0, KIND_COUNT);
    tcase_add_loop_test(tests, another_query_seed_gives_another_uniform_answer, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_reloaded_sampler_goes_on_as_an_unbroken_one, 0, KIND_COUNT);
}
