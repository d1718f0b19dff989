/* Every ordered outcome of small streams, on the serial path and on the parallel one. */
#include "core/reservoir/reservoir.h"
#include "tests/core/workers.h"
#include "tests/stat/outcomes.h"
#include "tests/support/suite.h"

static const struct scenario scenarios[] = {
    {RIFFLE_INFINITE, 1, 0, {1, 1, 3, 1}, .q = 1},
    {RIFFLE_INFINITE, 2, 0, {1, 1, 1, 1, 1, 1, 1, 1, 1}, .q = 2},
    {RIFFLE_INFINITE, 2, 0, {2, 2}, .q = 2},
    {RIFFLE_INFINITE, 3, 0, {3, 3}, .q = 3},
    {RIFFLE_INFINITE, 3, 0, {2, 2, 2}, .q = 3}, /* crosses size */
    {RIFFLE_INFINITE, 3, 0, {1, 6}, .q = 3},
    {RIFFLE_INFINITE, 3, 0, {4, 4}, .q = 3},
    {RIFFLE_INFINITE, 4, 0, {3, 4}, .q = 4},
    {RIFFLE_INFINITE, 5, 0, {1, 2, 1}, .q = 5}, /* never full */
    {RIFFLE_INFINITE, 6, 0, {5, 1, 7, 2, 9}, .q = 2},

    {RIFFLE_FIXED, 1, 3, {1, 1, 1, 1, 1}, .q = 1},
    {RIFFLE_FIXED, 2, 5, {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}, .q = 2},
    {RIFFLE_FIXED, 3, 6, {2, 3}, .q = 3}, /* no bucket has closed */
    {RIFFLE_FIXED, 3, 6, {6}, .q = 3},    /* the open bucket is empty */
    {RIFFLE_FIXED, 3, 6, {7}, .q = 3},
    {RIFFLE_FIXED, 3, 6, {6, 6, 2}, .q = 3},
    {RIFFLE_FIXED, 3, 6, {2, 2, 2, 2, 2}, .q = 3},
    {RIFFLE_FIXED, 3, 6, {3, 3, 3}, .q = 3, .w = 6},
    {RIFFLE_FIXED, 3, 6, {4, 4, 4, 4, 1}, .q = 3},
    {RIFFLE_FIXED, 3, 6, {1, 33}, .q = 3}, /* spans an odd number of edges */
    {RIFFLE_FIXED, 3, 6, {8, 25, 1}, .q = 3},
    {RIFFLE_FIXED, 4, 7, {3, 9}, .q = 4},
    {RIFFLE_FIXED, 4, 4, {3, 3, 3}, .q = 4}, /* window <= size */
    {RIFFLE_FIXED, 5, 3, {1, 1, 9}, .q = 5},
    {RIFFLE_FIXED, 3, 1, {2, 1}, .q = 3},
    {RIFFLE_FIXED, 5, 20, {7, 19, 4, 21}, .q = 2},

    {RIFFLE_REPLACEMENT, 1, 0, {1, 1, 3}, .q = 1},
    {RIFFLE_REPLACEMENT, 2, 0, {1, 1, 1, 1, 1, 1, 1, 1, 1}, .q = 2},
    {RIFFLE_REPLACEMENT, 4, 0, {1, 1}, .q = 4}, /* kept whole */
    {RIFFLE_REPLACEMENT, 3, 0, {3}, .q = 3},
    {RIFFLE_REPLACEMENT, 3, 0, {3, 1}, .q = 3},
    {RIFFLE_REPLACEMENT, 3, 0, {2, 2, 2}, .q = 3},
    {RIFFLE_REPLACEMENT, 3, 0, {4, 4}, .q = 3},
    {RIFFLE_REPLACEMENT, 4, 0, {3, 2, 1}, .q = 4},
    {RIFFLE_REPLACEMENT, 6, 0, {5, 3, 1, 11}, .q = 2},
};

static struct scenario scenario_at(int index) {
    struct scenario scenario = scenarios[index];
    scenario.seed = (uint64_t)index + 1;
    return scenario;
}

START_TEST(serial_path_is_fair) {
    struct scenario scenario = scenario_at(_i);
    scenario_expect_fair(&scenario);
}
END_TEST

static void split_every_job(riffle_sampler *sampler) {
    ((struct reservoir_sampler *)sampler)->grain = 1;
}

START_TEST(parallel_path_is_fair) {
    struct test_workers pool = {0};
    struct scenario scenario = scenario_at(_i);
    scenario.form = _i % 2 ? FORM_RUNS : FORM_CALLBACK;
    scenario.run_length = 2;
    scenario.workers = test_workers_of(&pool);
    scenario.tune = split_every_job;
    scenario_expect_fair(&scenario);
    ck_assert(pool.tasks > 0 || scenario.size == 1 || scenario.window == 1);
}
END_TEST

static bool trial_without_shuffle(const void *context, uint64_t seed, uint64_t *ages) {
    const struct scenario *scenario = context;
    riffle_config config = {scenario->kind, scenario->size, .seed = riffle_seed_from(seed)};
    riffle_sampler *sampler;
    if (riffle_create(&config, &sampler) != RIFFLE_OK)
        return false;
    struct feed feed = {0};
    bool sound = feed_insert(&feed, sampler, scenario->batches[0]) == RIFFLE_OK;
    for (size_t i = 0; sound && i < scenario->q; i++)
        ages[i] = scenario->batches[0] + 1 - reservoir_table(sampler, 0)->entries[i].position;
    riffle_destroy(sampler);
    return sound;
}

START_TEST(a_dropped_shuffle_is_caught) {
    struct scenario scenario = {RIFFLE_INFINITE, 3, 0, {6}, .q = 3, .seed = 1};
    struct outcomes outcomes = scenario_outcomes(&scenario);
    outcomes.trial = trial_without_shuffle;
    expect_biased("entries in their stored order", scenario.seed, outcomes_p(&outcomes));
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, serial_path_is_fair, 0, COUNT_OF(scenarios));
    tcase_add_loop_test(tests, parallel_path_is_fair, 0, COUNT_OF(scenarios));
    tcase_add_test(tests, a_dropped_shuffle_is_caught);
}
