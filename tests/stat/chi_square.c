#include "tests/stat/chi_square.h"

#include <check.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* With fewer in a cell, the far tail of the statistic is heavier than chi-square's. */
#define MIN_EXPECTED 20.0

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define TRIAL_DIVISOR 16
#else
#define TRIAL_DIVISOR 1
#endif

/* The lower incomplete gamma function over x^a e^-x, for x < a + 1. */
static double lower_series(double a, double x) {
    double term = 1 / a;
    double sum = term;
    for (int n = 1; term > sum * DBL_EPSILON; n++) {
        term *= x / (a + n);
        sum += term;
    }
    return sum;
}

/* The upper one likewise, for x >= a + 1: Legendre's continued fraction, from its far end. */
static double upper_fraction(double a, double x) {
    double rest = 0;
    for (int n = 200 + (int)(10 * sqrt(a)); n > 0; n--)
        rest = n * (a - n) / (x + 2 * n + 1 - a + rest);
    return 1 / (x + 1 - a + rest);
}

double chi_square_tail(double statistic, double degrees) {
    double a = degrees / 2;
    double x = statistic / 2;
    if (x <= 0)
        return 1;
    int sign;
    double scale = exp(a * log(x) - x - lgamma_r(a, &sign));
    return x < a + 1 ? 1 - scale * lower_series(a, x) : scale * upper_fraction(a, x);
}

double chi_square_p(const uint64_t *counts, const double *probabilities, size_t cells) {
    double total = 0;
    for (size_t i = 0; i < cells; i++)
        total += (double)counts[i];

    double statistic = 0;
    double pools = 0;
    double observed = 0;
    double expected = 0;
    double unpooled = total;
    for (size_t i = 0; i < cells; i++) {
        double share = total * (probabilities ? probabilities[i] : 1 / (double)cells);
        if (share == 0 && counts[i] > 0)
            return 0;
        observed += (double)counts[i];
        expected += share;
        unpooled -= share;
        if (i + 1 < cells && (expected < MIN_EXPECTED || unpooled < MIN_EXPECTED))
            continue;
        statistic += (observed - expected) * (observed - expected) / expected;
        pools++;
        observed = expected = 0;
    }
    if (pools < 2)
        return cells == 1 && total > 0 ? 1 : 0;
    return chi_square_tail(statistic, pools - 1);
}

uint64_t stat_trials(uint64_t wanted) {
    return (wanted + TRIAL_DIVISOR - 1) / TRIAL_DIVISOR;
}

static void report(const char *label, uint64_t seed, double p) {
    printf("%s: seed %" PRIu64 ", p = %.3g\n", label, seed, p);
    (void)fflush(stdout);
}

void expect_fair(const char *label, uint64_t seed, double p) {
    report(label, seed, p);
    ck_assert_msg(p >= FALSE_ALARM, "%s is not fair: seed %" PRIu64 ", p = %g", label, seed, p);
}

void expect_biased(const char *label, uint64_t seed, double p) {
    report(label, seed, p);
    ck_assert_msg(p < FALSE_ALARM, "%s was not caught: seed %" PRIu64 ", p = %g", label, seed, p);
}
