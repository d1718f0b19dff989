/* The sliding sampler's law, over all ordered outcomes of small queries. */
#include "tests/core/sliding/tuning.h"
#include "tests/core/workers.h"
#include "tests/stat/outcomes.h"
#include "tests/support/suite.h"

static const struct scenario scenarios[] = {
    /* Those on which the paper's insert is biased. */
    {.size = 2, .window = 100, .batches = {2, 2}, .q = 2},
    {.size = 3, .window = 100, .batches = {3, 3}, .q = 3},
    {.size = 2, .window = 100, .batches = {1, 1, 1, 1}, .q = 2},
    /* Minibatches of 1, size - 1, size, size + 1, window and window + 1. */
    {.size = 3, .window = 8, .batches = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}, .q = 3},
    {.size = 3, .window = 8, .batches = {2, 2, 2, 2, 2, 2}, .q = 3},
    {.size = 3, .window = 8, .batches = {3, 3, 3, 3}, .q = 3},
    {.size = 3, .window = 8, .batches = {4, 4, 4}, .q = 3},
    {.size = 3, .window = 8, .batches = {8, 8}, .q = 3},
    {.size = 3, .window = 8, .batches = {9, 9, 1}, .q = 3},
    /* Ragged ones, with w below, at and above the size. */
    {.size = 4, .window = 12, .batches = {5, 1, 7, 2, 3}, .q = 3, .w = 3},
    {.size = 4, .window = 12, .batches = {5, 1, 7, 2, 3}, .q = 4, .w = 4},
    {.size = 4, .window = 12, .batches = {5, 1, 7, 2, 3}, .q = 4, .w = 5},
    {.size = 4, .window = 12, .batches = {5, 1, 7, 2, 3}, .q = 2, .w = 11},
    /* Several bands from one fold, and sweeps of sweeps. */
    {.size = 2, .window = 30, .batches = {40}, .q = 2, .w = 24},
    {.size = 2, .window = 24, .batches = {9, 3, 3, 1, 3, 4, 3, 1}, .q = 2},
    {.size = 1, .window = 90, .batches = {30, 20, 2, 17, 3, 3, 9, 2, 2, 5}, .q = 1},
    /* Fewer items than q, a window within the size, and draws with replacement. */
    {.size = 5, .window = 9, .batches = {1, 2}, .q = 5},
    {.size = 5, .window = 4, .batches = {3, 11, 2}, .q = 5},
    {.size = 3, .window = 9, .batches = {5, 4, 3}, .q = 3, .w = 7, .replace = true},
    {.size = 4, .window = 9, .batches = {5, 4, 3}, .q = 4, .w = 2, .replace = true},
};

static void (*const tunings[])(riffle_sampler *) = {tune_no_slack, tune_short_head, tune_few_bytes,
                                                    tune_parallel};

/* Each scenario meets every tuning and every form. */
START_TEST(every_ordered_outcome_is_equally_likely) {
    struct test_workers workers = {0};
    for (size_t i = 0; i < COUNT_OF(tunings); i++) {
        struct scenario scenario = scenarios[_i];
        scenario.kind = RIFFLE_SLIDING;
        scenario.tune = tunings[i];
        scenario.form = (enum form)(((size_t)_i + i) % FORM_COUNT);
        scenario.run_length = 3;
        scenario.workers = test_workers_of(&workers);
        scenario.seed = 100 * (uint64_t)_i + i;
        scenario_expect_fair(&scenario);
    }
    ck_assert(workers.tasks > 0 || scenarios[_i].size == 1);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_ordered_outcome_is_equally_likely, 0, COUNT_OF(scenarios));
}
