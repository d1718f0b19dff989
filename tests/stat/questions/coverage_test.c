/* How often 95% intervals hold the truth. docs/estimates.md quotes what this prints. */
#include "core/questions/estimate.h"
#include "core/random/permutation.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdio.h>

enum {
    TRIALS = 1000,
    LEAST_COVERED = 930,
    MAX_EXAMINED = 1000,
    MAX_POPULATION = 1000000,
};

static struct counting_allocator counter;
static struct rng rng;
static uint64_t drawn[MAX_EXAMINED];
static double values[MAX_EXAMINED];

static void begin(int number) {
    counting_allocator_init(&counter);
    riffle_seed seed = riffle_seed_from((uint64_t)number);
    rng = rng_keyed(&seed, 0, 0, 0, 0);
    printf("seed %d: ", number);
}

/* Fills `drawn` with a uniform sample of the numbers below the population. */
static void draw(const struct survey *survey) {
    struct permutation permutation;
    if (!permutation_init(&permutation, survey->population, survey->examined, &counter.allocator))
        ck_abort_msg("no memory");
    for (uint64_t i = 0; i < survey->examined; i++)
        drawn[i] = survey->replace ? rng_below(&rng, survey->population)
                                   : permutation_next(&permutation, &rng);
    permutation_free(&permutation);
}

/* Only the items below `having` have a value: their own number. Returns how many were drawn. */
static size_t draw_values(const struct survey *survey, uint64_t having) {
    draw(survey);
    size_t count = 0;
    for (uint64_t i = 0; i < survey->examined; i++)
        if (drawn[i] < having)
            values[count++] = (double)drawn[i];
    return count;
}

static void sort_values(size_t count) {
    if (!estimate_sort(values, count, &counter.allocator))
        ck_abort_msg("no memory");
}

static bool holds(struct interval interval, double truth) {
    return interval.low <= truth && truth <= interval.high;
}

static void expect_covered(const char *what, int covered, int least) {
    printf("%s covered %d of %d\n", what, covered, TRIALS);
    (void)fflush(stdout);
    ck_assert_int_ge(covered, least);
}

static const struct {
    struct survey survey;
    uint64_t having;
} CASES[] = {
    {{1000000, 1000, false, 0.95}, 1000000},
    {{1000000, 1000, false, 0.95}, 300000},
    {{1000000, 1000, false, 0.95}, 3700},
    {{1000000, 1000, false, 0.95}, 20},
    {{1000000, 1000, false, 0.95}, 0},
    {{1100, 1000, false, 0.95}, 1100},
    {{1100, 1000, false, 0.95}, 201},
    {{60, 20, false, 0.95}, 31},
    {{500, 1000, true, 0.95}, 333},
    {{RIFFLE_MAX_WINDOW, 500, false, 0.95}, RIFFLE_MAX_WINDOW / 3},
};

START_TEST(counts_are_covered) {
    begin(_i);
    int covered = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        size_t hits = draw_values(&CASES[_i].survey, CASES[_i].having);
        struct count_interval count = estimate_count(&CASES[_i].survey, hits);
        covered += count.low <= CASES[_i].having && CASES[_i].having <= count.high;
    }
    expect_covered("count", covered, LEAST_COVERED);
}
END_TEST

START_TEST(quantiles_are_covered_whatever_share_has_the_field) {
    static const unsigned per_milles[] = {500, 900, 990};
    begin(_i);
    int covered[COUNT_OF(per_milles)] = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        size_t count = draw_values(&CASES[_i].survey, CASES[_i].having);
        sort_values(count);
        for (size_t i = 0; i < COUNT_OF(per_milles); i++) {
            uint64_t rank = (CASES[_i].having * per_milles[i] + 999) / 1000;
            covered[i] += holds(estimate_quantile(&CASES[_i].survey, values, count, per_milles[i]),
                                (double)rank - 1);
        }
    }
    for (size_t i = 0; i < COUNT_OF(per_milles); i++)
        expect_covered("quantile", covered[i], LEAST_COVERED);
}
END_TEST

/* Among equally common values, the one that leads the sample is the luckiest. */
START_TEST(the_leading_value_is_covered) {
    static const uint64_t kinds[] = {4, 100, 10000};
    begin(_i);
    struct survey survey = {1000000, 200, false, 0.95};
    int covered = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        draw(&survey);
        struct span texts[200];
        for (size_t i = 0; i < COUNT_OF(texts); i++) {
            drawn[i] %= kinds[_i];
            texts[i] = (struct span){(const char *)&drawn[i], sizeof *drawn};
        }
        struct top top;
        ck_assert(estimate_top(&survey, texts, COUNT_OF(texts), 0, &counter.allocator, &top));
        uint64_t truth = survey.population / kinds[_i];
        covered += top.values[0].count.low <= truth && truth <= top.values[0].count.high;
    }
    expect_covered("top value", covered, LEAST_COVERED);
}
END_TEST

static double uniform(void) {
    return rng_unit(&rng);
}

static double exponential(void) {
    return -log(rng_unit(&rng));
}

static double lognormal_1(void) {
    double radius = sqrt(2 * exponential());
    return exp(radius * cos(2 * M_PI * uniform()));
}

static double lognormal_2(void) {
    return pow(lognormal_1(), 2);
}

static double rare_spikes(void) {
    return rng_below(&rng, 10000) == 0 ? 10000 : exponential();
}

/* The floors for skewed data record a known limit; they are not a promise of 95%. */
static const struct {
    const char *name;
    double (*value)(void);
    struct survey survey;
    uint64_t having;
    int least;
} MEANS[] = {
    {"uniform, most of a small window", uniform, {1100, 1000, false, 0.95}, 400, 930},
    {"uniform, with replacement", uniform, {50, 100, true, 0.95}, 50, 930},
    {"uniform, 100", uniform, {1000000, 100, false, 0.95}, 1000000, 930},
    {"uniform, 1000", uniform, {1000000, 1000, false, 0.95}, 1000000, 930},
    {"exponential, 100", exponential, {1000000, 100, false, 0.95}, 1000000, 910},
    {"exponential, 1000", exponential, {1000000, 1000, false, 0.95}, 1000000, 930},
    {"lognormal 1, 100", lognormal_1, {1000000, 100, false, 0.95}, 1000000, 890},
    {"lognormal 1, 1000", lognormal_1, {1000000, 1000, false, 0.95}, 1000000, 920},
    {"lognormal 2, 100", lognormal_2, {1000000, 100, false, 0.95}, 1000000, 700},
    {"lognormal 2, 1000", lognormal_2, {1000000, 1000, false, 0.95}, 1000000, 820},
    {"rare spikes, 1000", rare_spikes, {1000000, 1000, false, 0.95}, 1000000, 50},
};

START_TEST(means_are_covered_unless_the_tail_is_heavy) {
    static double window[MAX_POPULATION];
    begin(_i);
    double truth = 0;
    for (uint64_t i = 0; i < MEANS[_i].having; i++) {
        window[i] = MEANS[_i].value();
        truth += window[i] / (double)MEANS[_i].having;
    }
    int covered = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        size_t count = draw_values(&MEANS[_i].survey, MEANS[_i].having);
        for (size_t i = 0; i < count; i++)
            values[i] = window[(size_t)values[i]];
        sort_values(count);
        covered += holds(estimate_mean(&MEANS[_i].survey, values, count), truth);
    }
    expect_covered(MEANS[_i].name, covered, MEANS[_i].least);
    ck_assert_int_le(covered, 975);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, counts_are_covered, 0, COUNT_OF(CASES));
    tcase_add_loop_test(tests, quantiles_are_covered_whatever_share_has_the_field, 0,
                        COUNT_OF(CASES));
    tcase_add_loop_test(tests, the_leading_value_is_covered, 0, 3);
    tcase_add_loop_test(tests, means_are_covered_unless_the_tail_is_heavy, 0, COUNT_OF(MEANS));
}
