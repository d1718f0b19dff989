/* The outcomes test passes samplers that are known to be right, and catches those that are not. */
#include "tests/core/sliding/tuning.h"
#include "tests/stat/sliding/oracles.h"
#include "tests/support/suite.h"

#include <math.h>

enum {
    TRIALS = 30000 /* also under a sanitizer, or a flaw would slip through */
};

static const struct scenario scenarios[] = {
    {RIFFLE_SLIDING, .size = 2, .window = 100, .batches = {2, 2}, .q = 2},
    {RIFFLE_SLIDING, .size = 3, .window = 100, .batches = {3, 3}, .q = 3},
    {RIFFLE_SLIDING, .size = 3, .window = 8, .batches = {4, 3, 5}, .q = 3, .w = 7},
};

static double p_of(oracle *trial, const struct scenario *scenario, uint64_t seed) {
    struct outcomes outcomes = scenario_outcomes(scenario);
    outcomes.trial = trial;
    outcomes.trials = TRIALS;
    outcomes.seed = seed;
    return outcomes_p(&outcomes);
}

START_TEST(the_oracles_pass) {
    expect_fair("Simple-RR", _i, p_of(simple_rr, &scenarios[_i], _i));
    expect_fair("priority sampling", _i, p_of(priority_sampling, &scenarios[_i], _i));
}
END_TEST

/* None of these gives an impossible answer: only their law is wrong. */
START_TEST(flawed_samplers_are_caught) {
    expect_biased("the printed insert", _i, p_of(printed_insert, &scenarios[_i], _i));
    expect_biased("a dropped shuffle", _i, p_of(dropped_shuffle, &scenarios[_i], _i));
    expect_biased("a late edge", _i, p_of(late_edge, &scenarios[_i], _i));
}
END_TEST

START_TEST(the_printed_insert_is_right_for_one_minibatch) {
    struct scenario scenario = {.size = 3, .window = 8, .batches = {7}, .q = 3};
    expect_fair("the printed insert, once", 1, p_of(printed_insert, &scenario, 1));
}
END_TEST

static void expect_oldest_items(oracle *trial, const struct scenario *scenario, double chance) {
    double hits = 0;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        uint64_t ages[OUTCOME_MAX_Q];
        bool all_old = trial(scenario, seed, ages);
        for (uint64_t i = 0; i < scenario->q; i++)
            all_old = all_old && ages[i] > scenario->size;
        hits += all_old;
    }
    ck_assert_double_eq_tol(hits / TRIALS, chance, 5 * sqrt(chance * (1 - chance) / TRIALS));
}

/* The chances come from exact enumeration. */
START_TEST(the_printed_insert_favours_the_oldest_items_and_the_library_does_not) {
    static const double printed[] = {1.0 / 3, 9.0 / 40};
    static const double correct[] = {1.0 / 6, 1.0 / 20};
    struct scenario scenario = scenarios[_i];
    scenario.tune = tune_no_slack;
    expect_oldest_items(printed_insert, &scenario, printed[_i]);
    expect_oldest_items(scenario_trial, &scenario, correct[_i]);
}
END_TEST

static bool ask_with_other_w(const void *context, uint64_t seed, uint64_t *ages, int error) {
    struct scenario scenario = *(const struct scenario *)context;
    scenario.w += error;
    return scenario_trial(&scenario, seed, ages);
}

static bool one_too_wide(const void *scenario, uint64_t seed, uint64_t *ages) {
    return ask_with_other_w(scenario, seed, ages, 1);
}

static bool one_too_narrow(const void *scenario, uint64_t seed, uint64_t *ages) {
    return ask_with_other_w(scenario, seed, ages, -1);
}

START_TEST(the_library_is_caught_if_its_window_is_off_by_one) {
    struct scenario scenario = scenarios[2];
    scenario.tune = tune_no_slack;
    expect_biased("one too wide", 1, p_of(one_too_wide, &scenario, 1));
    expect_biased("one too narrow", 2, p_of(one_too_narrow, &scenario, 2));
}
END_TEST

enum {
    OLDER_SIZE = 8,
    OLDER_CELLS = OLDER_SIZE + 1,
};

/* Tallies how many picks of an answer come from the older half of the window. */
static void count_older(oracle *trial, const struct scenario *scenario, uint64_t first_seed,
                        double *counts) {
    bool sound = true;
    for (uint64_t i = 0; i < stat_trials(TRIALS); i++) {
        uint64_t ages[OLDER_SIZE] = {0};
        sound = trial(scenario, first_seed + i, ages) && sound;
        size_t older = 0;
        for (size_t j = 0; j < OLDER_SIZE; j++)
            older += ages[j] > scenario->w / 2;
        counts[min_u64(max_u64(older, 1), OLDER_SIZE - 1)]++;
    }
    ck_assert(sound);
}

/* Too many outcomes to list, and the library's own thresholds. The end cells are pooled. */
START_TEST(the_library_agrees_with_the_oracles) {
    struct scenario scenario = {
        RIFFLE_SLIDING, OLDER_SIZE, .window = 600,        {300, 90, 90, 200, 7, 110},
        OLDER_SIZE,     .w = 500,   .form = FORM_CALLBACK};
    double ours[OLDER_CELLS] = {0};
    double theirs[OLDER_CELLS] = {0};
    count_older(scenario_trial, &scenario, 0, ours);
    count_older(_i == 0 ? simple_rr : priority_sampling, &scenario, TRIALS, theirs);
    double statistic = 0;
    for (size_t i = 1; i < OLDER_SIZE; i++)
        statistic += pow(ours[i] - theirs[i], 2) / (ours[i] + theirs[i]);
    expect_fair("beside an oracle", 0, chi_square_tail(statistic, OLDER_SIZE - 2));
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_oracles_pass, 0, COUNT_OF(scenarios));
    tcase_add_loop_test(tests, flawed_samplers_are_caught, 0, COUNT_OF(scenarios));
    tcase_add_test(tests, the_printed_insert_is_right_for_one_minibatch);
    tcase_add_loop_test(tests, the_printed_insert_favours_the_oldest_items_and_the_library_does_not,
                        0, 2);
    tcase_add_test(tests, the_library_is_caught_if_its_window_is_off_by_one);
    tcase_add_loop_test(tests, the_library_agrees_with_the_oracles, 0, 2);
}
