#include "core/random/selection.h"
#include "tests/core/workers.h"
#include "tests/support/suite.h"

#include <stdlib.h>

enum {
    MOST = 20000,
    GRAIN = 1000,
};

static const struct selection selections[] = {
    {7, 0, 0, false},
    {7, 1, 1, false},
    {7, 600, 512, false},
    {7, 600, 513, false},
    {7, MOST, MOST, false},
    {7, MOST + 1, MOST, false},
    {7, 100000, MOST, false},
    {0, RIFFLE_MAX_SEEN, MOST, false},
    {7, 1, MOST, true},
    {7, 3, MOST, true},
    {7, 300, 512, true},
    {7, MOST, MOST, true},
    {0, RIFFLE_MAX_SEEN, MOST, true},
};

static size_t draw(struct selection selection, size_t threads, uint64_t *values) {
    struct test_workers pool = {.threads = threads};
    riffle_workers workers = test_workers_of(&pool);
    struct rng rng = rng_keyed(&(riffle_seed){{0}}, 1, 0, 0, 0);
    memset(values, 0xff, (MOST + 1) * sizeof *values);
    selection_draw(selection, &rng, &workers, GRAIN, values);
    ck_assert_uint_eq(values[selection.count], UINT64_MAX);
    return pool.tasks;
}

static int compare(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a;
    uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

static size_t equal_neighbours(const uint64_t *values, size_t count) {
    size_t equal = 0;
    for (size_t i = 1; i < count; i++)
        equal += values[i] == values[i - 1];
    return equal;
}

START_TEST(values_are_in_range_and_distinct_or_grouped) {
    static uint64_t values[MOST + 1];
    struct selection selection = selections[_i];
    draw(selection, 0, values);
    size_t grouped = equal_neighbours(values, selection.count);
    qsort(values, selection.count, sizeof values[0], compare);
    ck_assert_uint_eq(equal_neighbours(values, selection.count), selection.replace ? grouped : 0);
    if (selection.count > 0) {
        ck_assert_uint_ge(values[0], selection.first);
        ck_assert_uint_lt(values[selection.count - 1], selection.first + selection.length);
    }
}
END_TEST

START_TEST(workers_do_not_change_the_values) {
    static uint64_t expected[MOST + 1];
    static uint64_t values[MOST + 1];
    draw(selections[_i], 0, expected);
    for (size_t threads = 1; threads <= TEST_MAX_THREADS; threads *= 2) {
        draw(selections[_i], threads, values);
        ck_assert_mem_eq(values, expected, sizeof values);
    }
}
END_TEST

START_TEST(only_large_selections_use_the_workers) {
    static uint64_t values[MOST + 1];
    ck_assert_uint_eq(draw((struct selection){0, 100000, 2 * GRAIN - 1, false}, 0, values), 0);
    ck_assert_uint_eq(draw((struct selection){0, 100000, MOST, false}, 0, values), 16);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, values_are_in_range_and_distinct_or_grouped, 0,
                        COUNT_OF(selections));
    tcase_add_loop_test(tests, workers_do_not_change_the_values, 0, COUNT_OF(selections));
    tcase_add_test(tests, only_large_selections_use_the_workers);
}
