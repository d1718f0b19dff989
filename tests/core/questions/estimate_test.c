#include "core/questions/estimate.h"
#include "core/random/rng.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const struct survey FEW_OF_MANY = {RIFFLE_MAX_SEEN, 100, false, 0.95};

static struct survey whole(uint64_t count) {
    return (struct survey){count, count, false, 0.95};
}

static void expect_count(struct count_interval got, uint64_t low, uint64_t estimate,
                         uint64_t high) {
    ck_assert_uint_eq(got.low, low);
    ck_assert_uint_eq(got.estimate, estimate);
    ck_assert_uint_eq(got.high, high);
}

static void expect_interval(struct interval got, double low, double estimate, double high) {
    ck_assert_double_eq(got.low, low);
    ck_assert_double_eq(got.estimate, estimate);
    ck_assert_double_eq(got.high, high);
}

static double choose(uint64_t n, uint64_t k) {
    double ways = k <= n;
    for (uint64_t i = 0; i < k && k <= n; i++)
        ways = ways * (double)(n - i) / (double)(i + 1);
    return ways;
}

static double chance_between(struct survey survey, uint64_t good, uint64_t from, uint64_t to) {
    double ways = 0;
    for (uint64_t k = from; k <= to; k++)
        ways += choose(good, k) * choose(survey.population - good, survey.examined - k);
    return ways / choose(survey.population, survey.examined);
}

START_TEST(count_bounds_are_those_of_the_exact_test) {
    struct survey survey = {.population = 41, .confidence = 0.95};
    for (survey.examined = 1; survey.examined <= survey.population; survey.examined++) {
        for (uint64_t hits = 0; hits <= survey.examined; hits++) {
            uint64_t low = 0;
            uint64_t high = survey.population;
            while (chance_between(survey, low, hits, survey.examined) <= 0.025)
                low++;
            while (chance_between(survey, high, 0, hits) <= 0.025)
                high--;
            double scaled = (double)(hits * survey.population) / (double)survey.examined;
            expect_count(estimate_count(&survey, hits), low, (uint64_t)round(scaled), high);
        }
    }
}
END_TEST

START_TEST(counts_hold_at_the_largest_sizes) {
    struct survey survey = {RIFFLE_MAX_SEEN, 10000000, _i, 0.95};
    double all = (double)RIFFLE_MAX_SEEN;
    struct count_interval none = estimate_count(&survey, 0);
    ck_assert(none.low == 0 && none.estimate == 0);
    ck_assert_double_eq_tol((double)none.high / all, -expm1(log(0.025) / 1e7), 1e-15);
    ck_assert_double_eq_tol((double)estimate_count(&survey, 1).low / all, -expm1(log(0.975) / 1e7),
                            1e-17);
    struct count_interval half = estimate_count(&survey, 5000000);
    ck_assert_uint_eq(half.estimate, RIFFLE_MAX_SEEN / 2);
    ck_assert_double_eq_tol((double)half.high / all, 0.5 + 1.959964 * sqrt(0.25e-7) + 5e-8, 1e-9);
    ck_assert_uint_eq(estimate_count(&survey, survey.examined).high, RIFFLE_MAX_SEEN);
}
END_TEST

START_TEST(draws_with_replacement_get_no_correction) {
    /* Clopper and Pearson's interval for 3 of 10 is 0.0667 to 0.6525. */
    expect_count(estimate_count(&(struct survey){10000, 10, true, 0.95}, 3), 668, 3000, 6524);
    expect_count(estimate_count(&(struct survey){10, 10, true, 0.95}, 3), 1, 3, 6);
    expect_count(estimate_count(&(struct survey){1, 10, true, 0.95}, 10), 1, 1, 1);
}
END_TEST

START_TEST(no_values_give_no_bounds) {
    expect_count(estimate_count(&(struct survey){.confidence = 0.95}, 0), 0, 0, 0);
    struct interval mean = estimate_mean(&FEW_OF_MANY, NULL, 0);
    struct interval median = estimate_quantile(&FEW_OF_MANY, NULL, 0, 500);
    ck_assert(isnan(mean.estimate) && isinf(mean.low) && isinf(mean.high));
    ck_assert(isnan(median.estimate) && isinf(median.low) && isinf(median.high));
}
END_TEST

START_TEST(quantiles_are_order_statistics) {
    double values[100];
    for (size_t i = 0; i < COUNT_OF(values); i++)
        values[i] = (double)i + 1;
    expect_interval(estimate_quantile(&FEW_OF_MANY, values, 100, 500), 40, 50, 61);
    expect_interval(estimate_quantile(&FEW_OF_MANY, values, 100, 990), 97, 99, HUGE_VAL);
    expect_interval(estimate_quantile(&FEW_OF_MANY, values, 6, 500), 1, 3, 6);
    expect_interval(estimate_quantile(&FEW_OF_MANY, values, 5, 500), -HUGE_VAL, 3, HUGE_VAL);
    struct survey all = whole(100);
    expect_interval(estimate_quantile(&all, values, 100, 990), 99, 99, 99);
    expect_interval(estimate_quantile(&all, values, 11, 900), 10, 10, 10);
    expect_interval(estimate_mean(&all, values, 11), 6, 6, 6);
}
END_TEST

START_TEST(the_mean_has_student_s_interval_and_the_correction) {
    static const double values[] = {1, 2, 3, 4, 5, 6};
    static const double students[] = {12.706205, 4.302653, 3.182446, 2.776445, 2.570582};
    for (size_t count = 2; count <= COUNT_OF(values); count++) {
        double margin = students[count - 2] * sqrt(((double)count + 1) / 12);
        struct interval free = estimate_mean(&(struct survey){8, 6, true, 0.95}, values, count);
        struct interval held = estimate_mean(&(struct survey){8, 6, false, 0.95}, values, count);
        ck_assert_double_eq_tol(free.high - free.estimate, margin, 1e-6);
        ck_assert_double_eq_tol(held.estimate - held.low, margin / 2, 1e-6);
    }
    expect_interval(estimate_mean(&FEW_OF_MANY, (double[]){0.1, 0.1, 0.1}, 3), -HUGE_VAL, 0.1,
                    HUGE_VAL);
}
END_TEST

START_TEST(the_mean_survives_extreme_values) {
    struct survey all = whole(3);
    expect_interval(estimate_mean(&all, (double[]){DBL_MAX, DBL_MAX, DBL_MAX}, 3), DBL_MAX, DBL_MAX,
                    DBL_MAX);
    expect_interval(estimate_mean(&all, (double[]){-1e200, 3, 1e200}, 3), 1, 1, 1);
    struct interval plain = estimate_mean(&FEW_OF_MANY, (double[]){1, 2, 6}, 3);
    for (int exponent = -1020; exponent <= 1020; exponent += 2040) {
        double unit = ldexp(1, exponent);
        expect_interval(estimate_mean(&FEW_OF_MANY, (double[]){unit, 2 * unit, 6 * unit}, 3),
                        plain.low * unit, 3 * unit, plain.high * unit);
    }
    double tiny = estimate_mean(&all, (double[]){0, 0, 3 * DBL_TRUE_MIN}, 3).estimate;
    ck_assert_double_eq(tiny, DBL_TRUE_MIN);
}
END_TEST

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

START_TEST(sorting_agrees_with_qsort) {
    struct counting_allocator counter;
    counting_allocator_init(&counter);
    riffle_seed seed = riffle_seed_from(1);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    double values[300];
    double expected[300];
    for (size_t count = 0; count <= COUNT_OF(values); count++) {
        for (size_t i = 0; i < count; i++) {
            double wild = ldexp(rng_unit(&rng) - 0.5, (int)rng_below(&rng, 2000) - 1000);
            expected[i] = values[i] = count % 2 ? wild : (double)rng_below(&rng, count);
        }
        qsort(expected, count, sizeof *expected, by_value);
        ck_assert(estimate_sort(values, count, &counter.allocator));
        ck_assert_mem_eq(values, expected, count * sizeof *values);
    }
    counter.fail_at = counter.requests + 1;
    ck_assert(!estimate_sort(values, 2, &counter.allocator));
    ck_assert_uint_eq(counter.bytes, 0);
}
END_TEST

START_TEST(top_values_come_by_count_and_then_by_bytes) {
    static char names[30][32];
    struct span values[300];
    size_t count = 0;
    for (int i = 0; i < 30; i++) {
        (void)snprintf(names[i], sizeof *names, "a-long-name-%02d", i);
        for (int copies = 0; copies <= i / 2; copies++)
            values[count++] = span_of(names[i]);
    }
    struct counting_allocator counter;
    counting_allocator_init(&counter);
    struct survey all = whole(count + 5);
    struct top top;
    ck_assert(estimate_top(&all, values, count, (uint64_t)_i, &counter.allocator, &top));
    ck_assert(top.distinct == 30 && top.count == TOP_MAX_VALUES);
    for (size_t i = 0; i < top.count; i++) {
        ck_assert(span_is(top.values[i].text, names[(29 - i) ^ 1]));
        expect_count(top.values[i].count, 15 - i / 2, 15 - i / 2, 15 - i / 2);
    }
    ck_assert(estimate_top(&all, values, 0, 0, &counter.allocator, &top) && top.count == 0);
    counter.fail_at = counter.requests + 1;
    ck_assert(!estimate_top(&all, values, count, 0, &counter.allocator, &top));
    ck_assert_uint_eq(counter.bytes, 0);
}
END_TEST

START_TEST(a_value_seen_once_may_be_the_only_one) {
    ck_assert_uint_gt(estimate_count(&FEW_OF_MANY, 1).low, 1);
    ck_assert_uint_eq(estimate_count_of_commonest(&FEW_OF_MANY, 1).low, 1);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, count_bounds_are_those_of_the_exact_test);
    tcase_add_loop_test(tests, counts_hold_at_the_largest_sizes, 0, 2);
    tcase_add_test(tests, draws_with_replacement_get_no_correction);
    tcase_add_test(tests, no_values_give_no_bounds);
    tcase_add_test(tests, quantiles_are_order_statistics);
    tcase_add_test(tests, the_mean_has_student_s_interval_and_the_correction);
    tcase_add_test(tests, the_mean_survives_extreme_values);
    tcase_add_test(tests, sorting_agrees_with_qsort);
    tcase_add_loop_test(tests, top_values_come_by_count_and_then_by_bytes, 0, 3);
    tcase_add_test(tests, a_value_seen_once_may_be_the_only_one);
}
