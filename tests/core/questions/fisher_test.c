#include "core/base.h"
#include "core/questions/fisher.h"
#include "tests/support/suite.h"

#include <math.h>

static const double SHAPES[] = {1e-3, 0.03, 0.5, 1, 1.01, 2, 7.5, 40, 399, 400, 3000, 1e7, 1e12};
static const double CHANCES[] = {1e-12, 1e-6, 0.001, 0.025, 0.2, 0.4999, 0.5};

static double log1p_exp(double power) {
    return fmax(power, 0) + log1p(exp(-fabs(power)));
}

START_TEST(a_shape_of_one_has_a_closed_form) {
    double shape = SHAPES[_i];
    for (size_t i = 0; i < COUNT_OF(CHANCES); i++) {
        double log_x = -log1p_exp(-fisher_quantile(shape, 1, CHANCES[i]) - log(shape));
        ck_assert_double_eq_tol(shape * log_x, log(CHANCES[i]), 1e-5);
        double log_y = -log1p_exp(fisher_quantile(1, shape, CHANCES[i]) - log(shape));
        ck_assert_double_eq_tol(log(-expm1(shape * log_y)), log(CHANCES[i]), 1e-5);
    }
}
END_TEST

/* For a whole b, the chance is the sum of b terms of a negative binomial law. */
static double log_chance_by_sum(double a, int b, double point) {
    double log_odds = point + log(a / b);
    double log_term = -a * log1p_exp(-log_odds);
    double log_sum = log_term;
    for (int k = 1; k < b; k++) {
        log_term += log((a + k - 1) / k) - log1p_exp(log_odds);
        log_sum += log1p_exp(log_term - log_sum);
    }
    return log_sum;
}

START_TEST(both_tails_agree_with_a_finite_sum) {
    static const int wholes[] = {2, 9, 100, 399, 400, 401, 5000};
    double shape = SHAPES[_i];
    for (size_t i = 0; i < COUNT_OF(wholes); i++) {
        for (size_t j = 0; j < COUNT_OF(CHANCES); j++) {
            double low = fisher_quantile(shape, wholes[i], CHANCES[j]);
            ck_assert_double_eq_tol(log_chance_by_sum(shape, wholes[i], low), log(CHANCES[j]),
                                    1e-5);
            if (CHANCES[j] < 0.001)
                continue;
            double high = -fisher_quantile(wholes[i], shape, CHANCES[j]);
            ck_assert_double_eq_tol(-expm1(log_chance_by_sum(shape, wholes[i], high)), CHANCES[j],
                                    CHANCES[j] * 1e-5);
        }
    }
}
END_TEST

START_TEST(quantiles_invert_chances) {
    for (size_t i = 0; i < COUNT_OF(SHAPES); i++) {
        for (size_t j = 0; j < COUNT_OF(CHANCES); j++) {
            double point = fisher_quantile(SHAPES[_i], SHAPES[i], CHANCES[j]);
            ck_assert_double_eq_tol(fisher_log_chance(SHAPES[_i], SHAPES[i], point),
                                    log(CHANCES[j]), 1e-5);
        }
    }
}
END_TEST

START_TEST(the_largest_shapes_give_the_normal_law) {
    ck_assert_double_eq_tol(fisher_quantile(1e12, 1e12, 0.975) / sqrt(2e-12), 1.959964, 1e-5);
    ck_assert_double_eq_tol(fisher_quantile(1e12, 1e12, 1e-12) / sqrt(2e-12), -7.034484, 1e-5);
}
END_TEST

START_TEST(a_tilted_quantile_solves_its_equation) {
    for (size_t i = 0; i < COUNT_OF(SHAPES); i++) {
        double point = fisher_tilted_quantile(SHAPES[i], 500, 1e-4);
        if (SHAPES[i] <= 1)
            ck_assert_double_eq(point, -HUGE_VAL);
        else
            ck_assert_double_eq_tol(fisher_log_chance(SHAPES[i], 500, point), log(1e-4) + point,
                                    1e-5);
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_shape_of_one_has_a_closed_form, 0, COUNT_OF(SHAPES));
    tcase_add_loop_test(tests, both_tails_agree_with_a_finite_sum, 0, COUNT_OF(SHAPES));
    tcase_add_loop_test(tests, quantiles_invert_chances, 0, COUNT_OF(SHAPES));
    tcase_add_test(tests, the_largest_shapes_give_the_normal_law);
    tcase_add_test(tests, a_tilted_quantile_solves_its_equation);
}
