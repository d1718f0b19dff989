/* Pearson's test, and how the statistical tests judge and report a p-value. */
#ifndef TESTS_STAT_CHI_SQUARE_H
#define TESTS_STAT_CHI_SQUARE_H

#include <stddef.h>
#include <stdint.h>

/* The chance that a fair sampler fails one comparison under a seed that nobody has tried. */
#define FALSE_ALARM 1e-6

/* The chance of a chi-square variate of at least `statistic`. */
double chi_square_tail(double statistic, double degrees);

/*
 * The p-value of counts against their probabilities, or against equal ones given NULL. Neighbouring
 * cells are pooled until they expect enough. A count in an impossible cell gives 0, and so do too
 * few counts to tell anything.
 */
double chi_square_p(const uint64_t *counts, const double *probabilities, size_t cells);

/* Fewer under a sanitizer, which is there to watch memory and threads. */
uint64_t stat_trials(uint64_t wanted);

/* Each prints the label, seed and p-value, and fails the test if that is on the wrong side. */
void expect_fair(const char *label, uint64_t seed, double p);
void expect_biased(const char *label, uint64_t seed, double p);

#endif
