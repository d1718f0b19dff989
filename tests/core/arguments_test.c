/* Every kind refuses the same bad arguments, and is unchanged by them. */
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <stdlib.h>

enum {
    SIZE = 4,
    WINDOW = 50,
};

#define EXPECT_INVALID(call) ck_assert_int_eq(call, RIFFLE_INVALID)

static riffle_status try_config(riffle_kind kind, uint64_t size, uint64_t window) {
    riffle_sampler *sampler = NULL;
    riffle_status status = riffle_create(&(riffle_config){kind, size, .window = window}, &sampler);
    ck_assert_int_eq(sampler != NULL, status == RIFFLE_OK);
    riffle_destroy(sampler);
    return status;
}

START_TEST(create_checks_kind_size_and_window) {
    bool windowed = _i != RIFFLE_INFINITE && _i != RIFFLE_REPLACEMENT;
    uint64_t window = windowed ? RIFFLE_MAX_WINDOW : 0;
    ck_assert_int_eq(try_config(_i, RIFFLE_MAX_SIZE, window), RIFFLE_OK);
    ck_assert_int_eq(try_config(_i, 1, windowed), RIFFLE_OK);
    EXPECT_INVALID(try_config(_i, 0, window));
    EXPECT_INVALID(try_config(_i, RIFFLE_MAX_SIZE + 1, window));
    EXPECT_INVALID(try_config(_i, 1, window + 1));
    EXPECT_INVALID(try_config(_i, 1, !windowed));
    EXPECT_INVALID(try_config(_i + KIND_COUNT, 1, window));
    EXPECT_INVALID(try_config(-1 - _i, 1, window));
    EXPECT_INVALID(riffle_create(NULL, &(riffle_sampler *){NULL}));
    EXPECT_INVALID(riffle_create(&(riffle_config){_i, 1, .window = window}, NULL));
}
END_TEST

static bool fetch_empty(void *context, uint64_t index, riffle_item *item) {
    (void)context;
    (void)index;
    *item = (riffle_item){0};
    return true;
}

static riffle_status insert_empty_items(const struct fixture *fixture, uint64_t count) {
    static const double weights[] = {1, 1, 1};
    if (fixture->config.kind == RIFFLE_WEIGHTED)
        return riffle_insert_weighted(fixture->sampler, count, weights, fetch_empty, NULL);
    return riffle_insert(fixture->sampler, count, fetch_empty, NULL);
}

START_TEST(an_insert_checks_its_minibatch) {
    struct fixture fixture;
    fixture_open(&fixture, _i, SIZE, WINDOW);
    fixture_insert(&fixture, 10, 1);
    riffle_sampler *sampler = fixture.sampler;
    struct saved before = fixture_save(&fixture);
    const double weight = 1;
    EXPECT_INVALID(riffle_insert_records(NULL, "a", 1, 1));
    EXPECT_INVALID(riffle_insert_records(sampler, NULL, 1, 1));
    EXPECT_INVALID(riffle_insert_records(sampler, "a", 0, 1));
    EXPECT_INVALID(riffle_insert_records(sampler, "a", UINT32_MAX, UINT64_C(1) << 40));
    EXPECT_INVALID(riffle_insert(NULL, 1, fetch_empty, NULL));
    EXPECT_INVALID(riffle_insert(sampler, 1, NULL, NULL));
    EXPECT_INVALID(riffle_insert_weighted(NULL, 1, &weight, fetch_empty, NULL));
    EXPECT_INVALID(riffle_insert_weighted(sampler, 1, NULL, fetch_empty, NULL));
    EXPECT_INVALID(riffle_insert_weighted(sampler, 1, &weight, NULL, NULL));
    EXPECT_INVALID(insert_empty_items(&fixture, RIFFLE_MAX_SEEN - 9));
    EXPECT_INVALID(insert_empty_items(&fixture, UINT64_MAX));
    if (_i == RIFFLE_WEIGHTED) {
        EXPECT_INVALID(riffle_insert_records(sampler, "a", 1, 1));
        EXPECT_INVALID(riffle_insert(sampler, 1, fetch_empty, NULL));
    } else {
        EXPECT_INVALID(riffle_insert_weighted(sampler, 1, &weight, fetch_empty, NULL));
    }
    ck_assert_int_eq(insert_empty_items(&fixture, 0), RIFFLE_OK);
    ck_assert_int_eq(riffle_insert_records(sampler, NULL, 0, 0), RIFFLE_OK);
    fixture_expect_state(&fixture, before);
    free(before.data);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_query_checks_q_w_and_replace) {
    struct fixture fixture;
    fixture_open(&fixture, _i, SIZE, WINDOW);
    fixture_insert(&fixture, 100, 1);
    const riffle_sampler *sampler = fixture.sampler;
    riffle_query whole = {SIZE, .w = fixture.config.window};
    riffle_pick picks[SIZE];
    uint64_t count;
    ck_assert_uint_eq(fixture_sample(&fixture, whole, picks), SIZE);
    EXPECT_INVALID(riffle_sample(NULL, &whole, picks, &count));
    EXPECT_INVALID(riffle_sample(sampler, NULL, picks, &count));
    EXPECT_INVALID(riffle_sample(sampler, &whole, NULL, &count));
    EXPECT_INVALID(riffle_sample(sampler, &whole, picks, NULL));
    EXPECT_INVALID(riffle_sample(sampler, &(riffle_query){.q = 0}, picks, &count));
    EXPECT_INVALID(riffle_sample(sampler, &(riffle_query){.q = SIZE + 1}, picks, &count));
    EXPECT_INVALID(riffle_sample(sampler, &(riffle_query){1, .w = whole.w + 1}, picks, &count));
    ck_assert_int_eq(riffle_sample(sampler, &(riffle_query){1, .w = 7}, picks, &count),
                     _i == RIFFLE_SLIDING || _i == RIFFLE_WEIGHTED ? RIFFLE_OK : RIFFLE_INVALID);
    ck_assert_int_eq(riffle_sample(sampler, &(riffle_query){1, .replace = true}, picks, &count),
                     _i == RIFFLE_WEIGHTED ? RIFFLE_INVALID : RIFFLE_OK);
    ck_assert_uint_eq(riffle_population(sampler, 0), whole.w > 0 ? WINDOW : 100);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_short_stream_of_empty_items_gives_a_short_answer) {
    struct fixture fixture;
    riffle_pick picks[SIZE];
    riffle_query query = {.q = SIZE, .replace = _i != RIFFLE_WEIGHTED};
    fixture_open(&fixture, _i, SIZE, WINDOW);
    ck_assert_uint_eq(fixture_sample(&fixture, query, picks), 0);
    query.replace = false;
    ck_assert_uint_eq(fixture_sample(&fixture, query, picks), 0);
    ck_assert_int_eq(insert_empty_items(&fixture, 3), RIFFLE_OK);
    uint64_t count;
    ck_assert_int_eq(riffle_sample(fixture.sampler, &query, picks, &count), RIFFLE_OK);
    ck_assert_uint_eq(count, _i == RIFFLE_REPLACEMENT ? SIZE : 3);
    for (size_t i = 0; i < count; i++)
        ck_assert(picks[i].item.data && picks[i].item.length == 0);
    fixture_close(&fixture);
}
END_TEST

START_TEST(saving_and_loading_check_their_pointers) {
    struct fixture fixture;
    riffle_sampler *loaded;
    fixture_open(&fixture, _i, SIZE, WINDOW);
    struct saved saved = fixture_save(&fixture);
    EXPECT_INVALID(riffle_save(fixture.sampler, NULL, NULL));
    EXPECT_INVALID(riffle_load(NULL, saved.length, &fixture.config, &loaded));
    EXPECT_INVALID(riffle_load(saved.data, saved.length, NULL, &loaded));
    EXPECT_INVALID(riffle_load(saved.data, saved.length, &fixture.config, NULL));
    free(saved.data);
    fixture_close(&fixture);
}
END_TEST

START_TEST(every_status_has_a_text_of_its_own) {
    for (riffle_status a = RIFFLE_OK; a <= RIFFLE_NEWER_FORMAT; a++)
        for (riffle_status b = a + 1; b <= RIFFLE_NEWER_FORMAT + 1; b++)
            ck_assert_str_ne(riffle_status_text(a), riffle_status_text(b));
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, create_checks_kind_size_and_window, 0, KIND_COUNT);
    tcase_add_loop_test(tests, an_insert_checks_its_minibatch, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_query_checks_q_w_and_replace, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_short_stream_of_empty_items_gives_a_short_answer, 0, KIND_COUNT);
    tcase_add_loop_test(tests, saving_and_loading_check_their_pointers, 0, KIND_COUNT);
    tcase_add_test(tests, every_status_has_a_text_of_its_own);
}
