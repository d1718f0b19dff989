/* With `replace`, every uniform kind gives each sequence of picks, repeats too, the same chance. */
#include "tests/core/fixture.h"
#include "tests/stat/outcomes.h"
#include "tests/support/suite.h"

static const struct scenario scenarios[] = {
    {RIFFLE_SLIDING, 3, 20, {4, 9, 2}, .q = 3, .w = 7},
    {RIFFLE_SLIDING, 3, 20, {4, 9, 2}, .q = 3, .w = 2}, /* more picks than items */
    {RIFFLE_SLIDING, 2, 12, {1, 1, 13, 1, 5}, .q = 2},
    {RIFFLE_FIXED, 3, 6, {4, 4, 1}, .q = 3},
    {RIFFLE_FIXED, 4, 3, {2, 5}, .q = 4},
    {RIFFLE_INFINITE, 3, 0, {2, 2, 3}, .q = 3},
    {RIFFLE_INFINITE, 4, 0, {1, 1}, .q = 4},
    {RIFFLE_REPLACEMENT, 3, 0, {2, 2, 3}, .q = 3},
};

START_TEST(every_sequence_is_equally_likely) {
    struct scenario scenario = scenarios[_i];
    scenario.replace = true;
    scenario.tune = shrink_thresholds;
    scenario.form = _i % FORM_COUNT;
    scenario.seed = (uint64_t)_i + 1;
    scenario_expect_fair(&scenario);
}
END_TEST

START_TEST(picks_that_never_repeat_are_caught) {
    struct scenario scenario = {RIFFLE_INFINITE, 2, 0, {9}, .q = 2, .seed = 1};
    struct outcomes outcomes = scenario_outcomes(&scenario);
    outcomes.replace = true;
    expect_biased("no repeats", scenario.seed, outcomes_p(&outcomes));
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_sequence_is_equally_likely, 0, COUNT_OF(scenarios));
    tcase_add_test(tests, picks_that_never_repeat_are_caught);
}
