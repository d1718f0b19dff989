/* Answers against a sampler that keeps every key and sorts. */
#include "core/query.h"
#include "core/weighted/store.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    MAX_SIZE = 100,
    MAX_SEEN = 40000,
};

static double even(uint64_t position) {
    return position > 0;
}

static double mostly_zero(uint64_t position) {
    return position % 97 < 3 && position % 9000 < 6000 ? (double)position : -0.0;
}

static double falling(uint64_t position) {
    return exp2(-(double)position / 64);
}

static double rising(uint64_t position) {
    return 1 / falling(position);
}

static double extreme(uint64_t position) {
    static const double weights[] = {DBL_TRUE_MIN, 1e-300, DBL_MIN, 0, 1, 1e-310, 1e300};
    return position % 501 == 0 ? DBL_MAX : weights[position % COUNT_OF(weights)];
}

static const struct {
    uint64_t size;
    uint64_t window;
    double (*weight)(uint64_t position);
} streams[] = {
    {1, RIFFLE_MAX_WINDOW, even},
    {10, RIFFLE_MAX_WINDOW, even},
    {MAX_SIZE, 9000, even},
    {MAX_SIZE, 30, even},
    {5, 1, even},
    {20, 2500, mostly_zero},
    {10, 20000, falling},
    {10, 20000, rising},
    {30, 20000, extreme},
};

static const uint64_t batches[] = {1, 1, 2, 9, 40, 1, 300, 7, 1500, 64, 9000, 130, 1, 255, 600};

struct ranked {
    uint64_t key;
    uint64_t position;
};

static int by_key(const void *a, const void *b) {
    uint64_t left = ((const struct ranked *)a)->key;
    uint64_t right = ((const struct ranked *)b)->key;
    return (left > right) - (left < right);
}

static void rank_whole_stream(const struct fixture *fixture, struct ranked *ranking) {
    for (uint64_t i = 0; i < MAX_SEEN; i++) {
        double weight = fixture->feed.weight(i + 1);
        ranking[i].position = i + 1;
        keys_draw(&fixture->config, (struct key_request){i, 1, &weight, KEY_NONE}, &ranking[i].key);
    }
    qsort(ranking, MAX_SEEN, sizeof *ranking, by_key);
}

static void expect_answer(const struct fixture *fixture, const struct ranked *ranking, uint64_t q,
                          uint64_t w) {
    riffle_pick picks[MAX_SIZE];
    double keys[MAX_SIZE];
    uint64_t count;
    riffle_query query = {.q = q, .w = w};
    struct query_env env = {&fixture->config.allocator, &fixture->config.workers};
    ck_assert_int_eq(query_sample(fixture->sampler, &query, &env, picks, keys, &count), RIFFLE_OK);
    uint64_t seen = riffle_get_stats(fixture->sampler).seen;
    uint64_t found = 0;
    for (size_t i = 0; i < MAX_SEEN && found < q && ranking[i].key < KEY_NONE; i++) {
        if (ranking[i].position > seen || ranking[i].position + w <= seen)
            continue;
        if (found == count || picks[found].position != ranking[i].position ||
            !feed_made(&picks[found]) || keys[found] != key_log(ranking[i].key))
            ck_abort_msg("pick %zu of the newest %zu is wrong", (size_t)found, (size_t)w);
        found++;
    }
    ck_assert_uint_eq(count, found);
}

START_TEST(an_answer_is_the_smallest_keys_of_its_window) {
    static struct ranked ranking[MAX_SEEN];
    struct fixture fixture;
    uint64_t size = streams[_i].size;
    fixture_open(&fixture, RIFFLE_WEIGHTED, size, streams[_i].window);
    fixture.feed.weight = streams[_i].weight;
    fixture.feed.run_length = 200;
    rank_whole_stream(&fixture, ranking);
    for (size_t i = 0; i < 3 * COUNT_OF(batches); i++) {
        fixture.feed.form = (i + i / COUNT_OF(batches)) % FORM_COUNT;
        fixture_insert(&fixture, batches[i % COUNT_OF(batches)], 1);
        for (uint64_t w = 1; w <= min_u64(streams[_i].window, MAX_SEEN); w = 3 * w + i % 3)
            expect_answer(&fixture, ranking, w % 2 ? size : 1 + i % size, w);
        expect_answer(&fixture, ranking, size, streams[_i].window);
    }
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_key_is_the_log_of_e_less_the_log_of_the_weight) {
    static const double weights[] = {DBL_TRUE_MIN, 3 * DBL_TRUE_MIN, 1e-310, DBL_MIN, 1e-300, 0.3,
                                     1e300,        DBL_MAX};
    riffle_config config = {0};
    for (uint64_t index = 0; index < 100; index++) {
        uint64_t plain;
        keys_draw(&config, (struct key_request){index, 1, &(double){1}, KEY_NONE}, &plain);
        for (size_t i = 0; i < COUNT_OF(weights); i++) {
            uint64_t key;
            keys_draw(&config, (struct key_request){index, 1, &weights[i], KEY_NONE}, &key);
            ck_assert_double_eq_tol(key_log(key), key_log(plain) - log(weights[i]), 1e-12);
        }
    }
}
END_TEST

static double bad_weight;

static double last_is_bad(uint64_t position) {
    return position == 1010 || position == 9000 ? bad_weight : 1;
}

START_TEST(a_bad_weight_refuses_the_whole_minibatch) {
    static const double weights[] = {-1, -DBL_TRUE_MIN, INFINITY, -INFINITY, NAN};
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_WEIGHTED, 10, 5000);
    fixture_insert(&fixture, 1000, 1);
    struct saved before = fixture_save(&fixture);
    bad_weight = weights[_i];
    fixture.feed.weight = last_is_bad;
    ck_assert_int_eq(feed_insert(&fixture.feed, fixture.sampler, 10), RIFFLE_INVALID);
    ck_assert_int_eq(feed_insert(&fixture.feed, fixture.sampler, 8000), RIFFLE_INVALID);
    ck_assert_int_eq(feed_insert(&fixture.feed, fixture.sampler, 7000), RIFFLE_INVALID);
    fixture_expect_state(&fixture, before);
    free(before.data);
    fixture_close(&fixture);
}
END_TEST

START_TEST(only_a_weighted_sampler_has_keys) {
    struct fixture fixture;
    riffle_pick pick;
    double key;
    uint64_t count;
    fixture_open(&fixture, _i, 10, 100);
    fixture_insert(&fixture, 5, 1);
    struct query_env env = {&fixture.config.allocator, NULL};
    ck_assert_int_eq(
        query_sample(fixture.sampler, &(riffle_query){.q = 1}, &env, &pick, &key, &count),
        _i == RIFFLE_WEIGHTED ? RIFFLE_OK : RIFFLE_INVALID);
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, an_answer_is_the_smallest_keys_of_its_window, 0, COUNT_OF(streams));
    tcase_add_test(tests, a_key_is_the_log_of_e_less_the_log_of_the_weight);
    tcase_add_loop_test(tests, a_bad_weight_refuses_the_whole_minibatch, 0, 5);
    tcase_add_loop_test(tests, only_a_weighted_sampler_has_keys, 0, KIND_COUNT);
}
