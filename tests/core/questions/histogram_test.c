#include "core/questions/intervals.h"
#include "core/random/rng.h"
#include "tests/support/suite.h"

#include <float.h>
#include <math.h>

static struct histogram histogram_for(const double sorted[3]) {
    struct tallied_number numbers[3];
    for (size_t i = 0; i < 3; i++)
        numbers[i] = (struct tallied_number){sorted[i], {.exact = 1}};
    struct histogram histogram;
    histogram_of(&(struct distribution){numbers, 3, .confidence = 0.95}, &histogram);
    return histogram;
}

static const struct {
    double values[3];
    size_t bin_count;
    double first_edges[2];
    double last_edge;
} LAYOUTS[] = {
    {{3, 50, 97}, 20, {0, 5}, 100},
    {{200, 404, 500}, 16, {200, 220}, 520},
    {{1, 2, 3}, 3, {1, 2}, 4},
    {{0.3, 0.7, 1.9}, 17, {0.3, 0.4}, 2},
    {{-7, 0, 30}, 20, {-8, -6}, 32},
    {{42, 42, 42}, 1, {42, 43}, 43},
    {{0, 0, 0}, 1, {0, 1}, 1},
    {{0.25, 0.25, 0.25}, 1, {0.25, 0.26}, 0.26},
    {{0.7, 12, 30000}, 15, {0.5, 1}, 50000},
    {{1e-6, 1, 1e9}, 16, {1e-6, 1e-5}, 1e10},
};

START_TEST(edges_are_round_and_grow_for_a_long_tail) {
    struct histogram histogram = histogram_for(LAYOUTS[_i].values);
    ck_assert_uint_eq(histogram.bin_count, LAYOUTS[_i].bin_count);
    ck_assert_double_eq(histogram.edges[0], LAYOUTS[_i].first_edges[0]);
    ck_assert_double_eq(histogram.edges[1], LAYOUTS[_i].first_edges[1]);
    ck_assert_double_eq(histogram.edges[histogram.bin_count], LAYOUTS[_i].last_edge);
}
END_TEST

START_TEST(zeros_have_a_bin_before_a_long_tail) {
    struct histogram histogram;
    struct tally one = tally_of(1000, false);
    struct tallied_number numbers[] = {{0, one}, {2, one}, {3, one}, {900, one}};
    struct stratum stratum = {4000, {0, 4, 4 * one.weight, 4 * one.variance}, 1000, false};
    histogram_of(&(struct distribution){numbers, 4, stratum, 0.95}, &histogram);
    ck_assert(histogram.edges[0] == 0 && histogram.edges[1] == 2 && histogram.edges[2] == 5);
    ck_assert_uint_eq(histogram.counts[1].estimate, 2000);
    ck_assert_uint_eq(histogram.counts[2].high,
                      interval_of_count((struct tally){0}, &stratum, 0.95, false).high);
    histogram_of(&(struct distribution){NULL, 0, stratum, 0.95}, &histogram);
    ck_assert_uint_eq(histogram.bin_count, 0);
}
END_TEST

START_TEST(a_tail_is_long_by_the_weights_of_values) {
    struct tallied_number numbers[] = {
        {1, {.exact = 10}}, {800, {.exact = 1}}, {900, {.exact = 1}}};
    struct histogram histogram;
    histogram_of(&(struct distribution){numbers, 3, .confidence = 0.95}, &histogram);
    ck_assert(histogram.edges[0] == 1 && histogram.edges[1] == 2 && histogram.edges[2] == 5);
    ck_assert_uint_eq(histogram.counts[0].estimate, 10);
}
END_TEST

static bool counts_each_value_in_its_bin(const double sorted[3]) {
    struct histogram histogram = histogram_for(sorted);
    uint64_t total = 0;
    for (size_t i = 0; i < histogram.bin_count; i++) {
        double from = histogram.edges[i];
        double to = histogram.edges[i + 1];
        uint64_t inside = 0;
        for (size_t j = 0; j < 3; j++)
            inside += sorted[j] >= from && (sorted[j] < to || to == DBL_MAX);
        struct count_interval count = histogram.counts[i];
        if (!isfinite(from) || !isfinite(to) || from >= to || count.low != inside ||
            count.high != inside)
            return false;
        total += inside;
    }
    return total == 3;
}

static double any_value(struct rng *rng, double near) {
    static const double edges[] = {0, DBL_TRUE_MIN, DBL_MIN, 1e-300, 0.1, 1, 1e18, 1e308, DBL_MAX};
    double sign = rng_below(rng, 4) ? 1 : -1;
    switch (rng_below(rng, 4)) {
    case 0:
        return sign * edges[rng_below(rng, COUNT_OF(edges))];
    case 1:
        return nextafter(near, 0);
    case 2:
        return sign * (double)rng_below(rng, 1000) / 100;
    default:
        return sign * ldexp(rng_unit(rng), (int)rng_below(rng, 2090) - 1070);
    }
}

START_TEST(any_values_fall_in_their_bins) {
    riffle_seed seed = riffle_seed_from(1);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    for (int trial = 0; trial < 20000; trial++) {
        double a = any_value(&rng, DBL_MAX);
        double b = any_value(&rng, a);
        double c = any_value(&rng, b);
        double sorted[] = {fmin(fmin(a, b), c), fmax(fmin(a, b), fmin(fmax(a, b), c)),
                           fmax(fmax(a, b), c)};
        if (!counts_each_value_in_its_bin(sorted))
            ck_abort_msg("%.17g %.17g %.17g", a, b, c);
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, edges_are_round_and_grow_for_a_long_tail, 0, COUNT_OF(LAYOUTS));
    tcase_add_test(tests, zeros_have_a_bin_before_a_long_tail);
    tcase_add_test(tests, a_tail_is_long_by_the_weights_of_values);
    tcase_add_test(tests, any_values_fall_in_their_bins);
}
