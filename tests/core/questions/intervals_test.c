#include "core/questions/intervals.h"
#include "core/random/rng.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A uniform sample of `size` items. */
static struct stratum uniform(uint64_t population, uint64_t size, bool replace) {
    double weight = (double)population / (double)size;
    struct tally one = tally_of(weight, replace);
    return (struct stratum){
        population, {0, size, (double)population, one.variance * (double)size}, weight, replace};
}

static struct stratum few_of_many(void) {
    return uniform(RIFFLE_MAX_SEEN, 100, false);
}

/* Some items of a uniform sample, or exact ones if the stratum is empty. */
static struct tally hits_in(struct stratum stratum, uint64_t hits) {
    struct tally one = tally_of(stratum.max_weight, stratum.replace);
    return (struct tally){one.exact * hits, one.sampled * hits, one.weight * (double)hits,
                          one.variance * (double)hits};
}

static struct count_interval count_of(struct stratum stratum, uint64_t hits) {
    return interval_of_count(hits_in(stratum, hits), &stratum, 0.95, false);
}

static const struct stratum WHOLE = {0};

/* Each value is one item. The result lasts until the next call. */
static const struct distribution *of(struct stratum stratum, const double *values, size_t count) {
    static struct tallied_number numbers[100];
    static struct distribution distribution;
    for (size_t i = 0; i < count; i++)
        numbers[i] = (struct tallied_number){values[i], hits_in(stratum, 1)};
    distribution = (struct distribution){numbers, count, stratum, 0.95};
    return &distribution;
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

START_TEST(counts_are_covered_under_the_hypergeometric_law) {
    uint64_t population = 41;
    for (uint64_t size = 1; size < population; size++) {
        for (uint64_t good = 0; good <= population; good++) {
            double ways = 0;
            for (uint64_t hits = 0; hits <= size; hits++) {
                struct count_interval count = count_of(uniform(population, size, false), hits);
                if (count.low <= good && good <= count.high)
                    ways += choose(good, hits) * choose(population - good, size - hits);
            }
            ck_assert_double_ge(ways / choose(population, size), 0.95);
        }
    }
}
END_TEST

START_TEST(counts_hold_at_the_largest_sizes) {
    struct stratum stratum = uniform(RIFFLE_MAX_SEEN, 10000000, _i);
    double all = (double)RIFFLE_MAX_SEEN;
    struct count_interval none = count_of(stratum, 0);
    ck_assert(none.low == 0 && none.estimate == 0);
    ck_assert_double_eq_tol((double)none.high / all, -expm1(log(0.025) / 1e7), 1e-12);
    ck_assert_double_eq_tol((double)count_of(stratum, 1).low / all, -expm1(log(0.975) / 1e7),
                            1e-14);
    struct count_interval half = count_of(stratum, 5000000);
    ck_assert_uint_eq(half.estimate, RIFFLE_MAX_SEEN / 2);
    ck_assert_double_eq_tol((double)half.high / all, 0.5 + 1.959964 * sqrt(0.25e-7) + 5e-8, 1e-9);
    ck_assert_uint_eq(count_of(stratum, 10000000).high, RIFFLE_MAX_SEEN);
}
END_TEST

START_TEST(draws_with_replacement_get_no_correction) {
    /* Clopper and Pearson's interval for 3 of 10 is 0.0667 to 0.6525. */
    expect_count(count_of(uniform(10000, 10, true), 3), 668, 3000, 6524);
    expect_count(count_of(uniform(10, 10, true), 3), 1, 3, 6);
    expect_count(count_of(uniform(1, 10, true), 10), 1, 1, 1);
}
END_TEST

START_TEST(counts_stay_within_what_was_seen) {
    struct stratum stratum = uniform(12, 10, false);
    struct tally tally = hits_in(stratum, 5);
    tally.exact = 100;
    expect_count(interval_of_count(tally, &stratum, 0.999, false), 105, 106, 107);
    ck_assert_double_eq_tol(estimate_of_count(tally, &stratum), 106, 1e-9);
    expect_count(count_of(WHOLE, RIFFLE_MAX_SEEN - 1), RIFFLE_MAX_SEEN - 1, RIFFLE_MAX_SEEN - 1,
                 RIFFLE_MAX_SEEN - 1);
    struct stratum unseen = {.population = 50, .max_weight = 1000};
    expect_count(interval_of_count((struct tally){.exact = 7}, &unseen, 0.95, false), 7, 7, 57);
}
END_TEST

START_TEST(a_value_seen_once_may_be_the_only_one) {
    struct stratum stratum = few_of_many();
    ck_assert_uint_gt(count_of(stratum, 1).low, 1);
    ck_assert_uint_eq(interval_of_count(hits_in(stratum, 1), &stratum, 0.95, true).low, 1);
    uint64_t common = interval_of_count(hits_in(stratum, 50), &stratum, 0.95, true).low;
    ck_assert(common < count_of(stratum, 50).low && common > count_of(stratum, 46).low);
}
END_TEST

START_TEST(chances_of_counted_items_are_clopper_and_pearson_s) {
    struct interval chance = interval_of_chance(hits_in(WHOLE, 3), hits_in(WHOLE, 10), 1, 0.025);
    ck_assert_double_eq_tol(chance.low, 0.066740, 1e-6);
    ck_assert_double_eq_tol(chance.high, 0.652453, 1e-6);
    chance = interval_of_chance(hits_in(WHOLE, 0), hits_in(WHOLE, 1000), 0, 1e-12);
    ck_assert(chance.low == 0 && chance.estimate == 0);
    ck_assert_double_eq_tol(chance.high, -expm1(log(1e-12) / 1000), 1e-7);
    chance = interval_of_chance(hits_in(WHOLE, 0), hits_in(WHOLE, 0), 1, 0.025);
    ck_assert(isnan(chance.estimate) && chance.low == 0 && chance.high == 1);
}
END_TEST

START_TEST(light_items_do_not_hide_heavy_ones_that_were_missed) {
    struct tally all = uniform(1000000000, 1000000, false).sample;
    all.exact = 100000;
    /* A sample of one in 1000 misses all of 13,000 items more than once in a million times. */
    struct interval chance = interval_of_chance(hits_in(WHOLE, all.exact), all, 1000, 1e-6);
    ck_assert_double_ge(chance.high, 113000 / 1.0001e9);
}
END_TEST

START_TEST(no_values_give_no_bounds) {
    expect_count(count_of(WHOLE, 0), 0, 0, 0);
    struct interval mean = interval_of_mean(of(few_of_many(), NULL, 0));
    struct interval median = interval_of_quantile(of(few_of_many(), NULL, 0), 500);
    ck_assert(isnan(mean.estimate) && isinf(mean.low) && isinf(mean.high));
    ck_assert(isnan(median.estimate) && isinf(median.low) && isinf(median.high));
    expect_interval(interval_of_sum(of(few_of_many(), NULL, 0)), -HUGE_VAL, 0, HUGE_VAL);
    expect_interval(interval_of_sum(of(WHOLE, NULL, 0)), 0, 0, 0);
}
END_TEST

START_TEST(quantiles_are_order_statistics) {
    double values[100];
    for (size_t i = 0; i < COUNT_OF(values); i++)
        values[i] = (double)i + 1;
    struct stratum few = few_of_many();
    expect_interval(interval_of_quantile(of(few, values, 100), 500), 40, 50, 61);
    expect_interval(interval_of_quantile(of(few, values, 100), 990), 97, 99, HUGE_VAL);
    expect_interval(interval_of_quantile(of(few, values, 100), 1000), 100, 100, HUGE_VAL);
    expect_interval(interval_of_quantile(of(few, values, 6), 500), 1, 3, 6);
    expect_interval(interval_of_quantile(of(few, values, 5), 500), -HUGE_VAL, 3, HUGE_VAL);
    expect_interval(interval_of_quantile(of(WHOLE, values, 100), 990), 99, 99, 99);
    expect_interval(interval_of_quantile(of(WHOLE, values, 100), 1000), 100, 100, 100);
    expect_interval(interval_of_quantile(of(WHOLE, values, 11), 900), 10, 10, 10);
    expect_interval(interval_of_mean(of(WHOLE, values, 11)), 6, 6, 6);
    expect_interval(interval_of_sum(of(WHOLE, values, 11)), 66, 66, 66);
}
END_TEST

START_TEST(exact_and_sampled_values_mix_by_weight) {
    struct stratum stratum = uniform(1000, 100, false);
    struct tallied_number numbers[] = {
        {1, hits_in(WHOLE, 100)}, {2, hits_in(stratum, 60)}, {5, hits_in(WHOLE, 300)}};
    struct distribution mixed = {numbers, COUNT_OF(numbers), stratum, 0.95};
    expect_interval(interval_of_quantile(&mixed, 500), 2, 2, 2);
    expect_interval(interval_of_quantile(&mixed, 700), 2, 2, 5);
    ck_assert_double_eq_tol(interval_of_mean(&mixed).estimate, 2.8, 1e-12);
    ck_assert_double_eq_tol(interval_of_sum(&mixed).estimate, 2800, 1e-9);
}
END_TEST

START_TEST(exact_values_leave_room_for_unseen_ones) {
    struct tallied_number numbers[] = {{1, hits_in(WHOLE, 10)}, {4, hits_in(WHOLE, 10)}};
    struct distribution seen = {numbers, COUNT_OF(numbers), uniform(100000, 100, false), 0.95};
    struct interval sum = interval_of_sum(&seen);
    ck_assert(sum.low == 50 && sum.estimate == 50 && sum.high > 50 + 3689 * 4);
    struct interval mean = interval_of_mean(&seen);
    ck_assert(mean.low < 1 && mean.high > 4);
    expect_interval(interval_of_quantile(&seen, 500), -HUGE_VAL, 1, HUGE_VAL);
    seen.stratum = (struct stratum){.population = 2, .max_weight = 1000};
    expect_interval(interval_of_quantile(&seen, 900), 4, 4, 4);
}
END_TEST

START_TEST(the_mean_has_student_s_interval_and_the_correction) {
    static const double values[] = {1, 2, 3, 4, 5, 6};
    static const double students[] = {12.706205, 4.302653, 3.182446, 2.776445, 2.570582};
    for (size_t count = 2; count <= COUNT_OF(values); count++) {
        double margin = students[count - 2] * sqrt(((double)count + 1) / 12);
        struct interval free = interval_of_mean(of(uniform(8, 6, true), values, count));
        struct interval held = interval_of_mean(of(uniform(8, 6, false), values, count));
        ck_assert_double_eq_tol(free.high - free.estimate, margin, 1e-5);
        ck_assert_double_eq_tol(held.estimate - held.low, margin / 2, 1e-5);
    }
    expect_interval(interval_of_mean(of(few_of_many(), (double[]){0.1, 0.1, 0.1}, 3)), -HUGE_VAL,
                    0.1, HUGE_VAL);
}
END_TEST

START_TEST(the_mean_survives_extreme_values) {
    expect_interval(interval_of_mean(of(WHOLE, (double[]){DBL_MAX, DBL_MAX, DBL_MAX}, 3)), DBL_MAX,
                    DBL_MAX, DBL_MAX);
    expect_interval(interval_of_mean(of(WHOLE, (double[]){-1e200, 3, 1e200}, 3)), 1, 1, 1);
    struct interval plain = interval_of_mean(of(few_of_many(), (double[]){1, 2, 6}, 3));
    for (int exponent = -1020; exponent <= 1020; exponent += 2040) {
        double unit = ldexp(1, exponent);
        expect_interval(
            interval_of_mean(of(few_of_many(), (double[]){unit, 2 * unit, 6 * unit}, 3)),
            plain.low * unit, plain.estimate * unit, plain.high * unit);
    }
    double tiny = interval_of_mean(of(WHOLE, (double[]){0, 0, 3 * DBL_TRUE_MIN}, 3)).estimate;
    ck_assert_double_eq(tiny, DBL_TRUE_MIN);
}
END_TEST

START_TEST(a_rare_sum_is_no_surer_than_its_count) {
    struct stratum stratum = uniform(1000000, 1000, false);
    for (size_t count = 1; count <= 4; count++) {
        struct interval sum = interval_of_sum(of(stratum, (double[]){3, 3, 3, 3}, count));
        struct count_interval items = count_of(stratum, count);
        ck_assert_double_ge(sum.high, 3 * (double)items.high);
        ck_assert(sum.low >= 3 * (double)count && sum.low <= 3 * (double)items.low);
        expect_interval(interval_of_sum(of(stratum, (double[]){-3, -3, -3, -3}, count)), -sum.high,
                        -sum.estimate, -sum.low);
    }
}
END_TEST

static uint64_t any_count(struct rng *rng) {
    static const uint64_t counts[] = {0, 0, 1, 2, 100, 1000000, RIFFLE_MAX_SEEN, UINT64_MAX};
    return counts[rng_below(rng, COUNT_OF(counts))];
}

static double any_weight(struct rng *rng) {
    static const double weights[] = {0, -1, DBL_TRUE_MIN, 1, 1 + 1e-15, DBL_MAX, HUGE_VAL, NAN};
    return rng_below(rng, 2) ? weights[rng_below(rng, COUNT_OF(weights))]
                             : ldexp(rng_unit(rng), (int)rng_below(rng, 140) - 20);
}

static struct tally any_tally(struct rng *rng) {
    struct tally tally;
    tally.exact = any_count(rng);
    tally.sampled = any_count(rng);
    tally.weight = any_weight(rng);
    tally.variance = any_weight(rng);
    return tally;
}

static bool is_ordered(struct interval interval) {
    return interval.low <= interval.high &&
           !(interval.estimate < interval.low || interval.estimate > interval.high);
}

START_TEST(tallies_that_make_no_sense_give_ordered_bounds) {
    static const double values[] = {-DBL_MAX, -3, 0, DBL_TRUE_MIN, 1, 7, DBL_MAX};
    static const double confidences[] = {1e-300, 0.5, 0.95, 1 - DBL_EPSILON};
    riffle_seed seed = riffle_seed_from(1);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    for (int trial = 0; trial < 30000; trial++) {
        struct tallied_number numbers[3];
        size_t first = rng_below(&rng, COUNT_OF(values) - 2);
        for (size_t i = 0; i < COUNT_OF(numbers); i++)
            numbers[i] = (struct tallied_number){values[first + i], any_tally(&rng)};
        struct distribution odd = {numbers, trial % 4, {.sample = any_tally(&rng)}, 0};
        odd.stratum.population = any_count(&rng);
        odd.stratum.max_weight = any_weight(&rng);
        odd.stratum.replace = rng_below(&rng, 2);
        odd.confidence = confidences[rng_below(&rng, COUNT_OF(confidences))];
        struct tally part = numbers[0].tally;
        struct count_interval count =
            interval_of_count(part, &odd.stratum, odd.confidence, trial % 3 == 0);
        struct histogram histogram;
        histogram_of(&odd, &histogram);
        if (count.low < part.exact || count.low > count.estimate || count.estimate > count.high ||
            !isfinite(estimate_of_count(part, &odd.stratum)) ||
            (histogram.bin_count > 0) != (odd.count > 0) || !is_ordered(interval_of_mean(&odd)) ||
            !is_ordered(interval_of_sum(&odd)) || isnan(interval_of_sum(&odd).estimate) ||
            !is_ordered(interval_of_quantile(&odd, 1 + 333 * (unsigned)rng_below(&rng, 4))) ||
            !is_ordered(
                interval_of_chance(part, odd.stratum.sample, odd.stratum.max_weight, 1e-12)))
            ck_abort_msg("trial %d", trial);
    }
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
    struct tallied_number numbers[300];
    struct tallied_number expected[300];
    for (size_t count = 0; count <= COUNT_OF(numbers); count++) {
        for (size_t i = 0; i < count; i++) {
            double wild = ldexp(rng_unit(&rng) - 0.5, (int)rng_below(&rng, 2000) - 1000);
            double value = count % 2 ? wild : (double)rng_below(&rng, count);
            expected[i] = numbers[i] = (struct tallied_number){value, {.weight = value}};
        }
        qsort(expected, count, sizeof *expected, by_value);
        ck_assert(numbers_sort(numbers, count, &counter.allocator));
        ck_assert_mem_eq(numbers, expected, count * sizeof *numbers);
    }
    counter.fail_at = counter.requests + 1;
    ck_assert(!numbers_sort(numbers, 2, &counter.allocator));
    ck_assert_uint_eq(counter.bytes, 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, counts_are_covered_under_the_hypergeometric_law);
    tcase_add_loop_test(tests, counts_hold_at_the_largest_sizes, 0, 2);
    tcase_add_test(tests, draws_with_replacement_get_no_correction);
    tcase_add_test(tests, counts_stay_within_what_was_seen);
    tcase_add_test(tests, a_value_seen_once_may_be_the_only_one);
    tcase_add_test(tests, chances_of_counted_items_are_clopper_and_pearson_s);
    tcase_add_test(tests, light_items_do_not_hide_heavy_ones_that_were_missed);
    tcase_add_test(tests, no_values_give_no_bounds);
    tcase_add_test(tests, quantiles_are_order_statistics);
    tcase_add_test(tests, exact_and_sampled_values_mix_by_weight);
    tcase_add_test(tests, exact_values_leave_room_for_unseen_ones);
    tcase_add_test(tests, the_mean_has_student_s_interval_and_the_correction);
    tcase_add_test(tests, the_mean_survives_extreme_values);
    tcase_add_test(tests, a_rare_sum_is_no_surer_than_its_count);
    tcase_add_test(tests, tallies_that_make_no_sense_give_ordered_bounds);
    tcase_add_test(tests, sorting_agrees_with_qsort);
}
