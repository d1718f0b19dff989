#include "tests/stat/chi_square.h"
#include "tests/support/suite.h"

#include <math.h>

START_TEST(the_tail_matches_closed_forms) {
    for (int i = 0; i < 20; i++) {
        double x = 0.01 * pow(1.6, i);
        ck_assert_double_eq_tol(chi_square_tail(x, 1) / erfc(sqrt(x / 2)), 1, 1e-9);
        ck_assert_double_eq_tol(chi_square_tail(x, 4) / (exp(-x / 2) * (1 + x / 2)), 1, 1e-9);
    }
}
END_TEST

START_TEST(the_tail_matches_a_poisson_sum_at_many_degrees) {
    double statistic = 9500 + 300 * _i;
    double sum = 0;
    int sign;
    for (int k = 0; k < 5000; k++)
        sum += exp(k * log(statistic / 2) - statistic / 2 - lgamma_r(k + 1, &sign));
    ck_assert_double_eq_tol(chi_square_tail(statistic, 10000) / sum, 1, 1e-7);
}
END_TEST

START_TEST(counts_are_judged_against_their_probabilities) {
    ck_assert_double_eq_tol(chi_square_p((uint64_t[]){60, 40}, NULL, 2), erfc(sqrt(2)), 1e-9);
    ck_assert_double_eq(chi_square_p((uint64_t[]){75, 25}, (double[]){0.75, 0.25}, 2), 1);
    ck_assert_double_eq(chi_square_p((uint64_t[]){50, 1, 50}, (double[]){0.5, 0, 0.5}, 3), 0);
}
END_TEST

START_TEST(thin_cells_are_pooled_and_too_little_data_never_passes) {
    double probabilities[] = {0.5, 0.4990234375, 0.0009765625};
    ck_assert_double_eq(chi_square_p((uint64_t[]){50, 47, 3}, probabilities, 3), 1);
    ck_assert_double_eq(chi_square_p((uint64_t[]){3, 3}, NULL, 2), 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, the_tail_matches_closed_forms);
    tcase_add_loop_test(tests, the_tail_matches_a_poisson_sum_at_many_degrees, 0, 6);
    tcase_add_test(tests, counts_are_judged_against_their_probabilities);
    tcase_add_test(tests, thin_cells_are_pooled_and_too_little_data_never_passes);
}
