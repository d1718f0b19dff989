/*
 * Hypergeometric and binomial probabilities that stay accurate for populations up to 2^62, where
 * differences of lgamma() have no correct digit. After Loader, "Fast and accurate computation of
 * binomial probabilities" (2000).
 */
#ifndef CORE_RANDOM_LAW_H
#define CORE_RANDOM_LAW_H

#include "core/base.h"

#include <math.h>

/* Counts the good among `draws` taken without replacement. draws <= good + bad <= 2^62. */
struct urn {
    uint64_t good;
    uint64_t bad;
    uint64_t draws;
};

/* Counts the successes in `trials`, each of probability numerator/denominator. All <= 2^62. */
struct coin {
    uint64_t trials;
    uint64_t numerator;
    uint64_t denominator;
};

/* One of the counts that an outcome fixes, such as the bad items left in the urn. */
struct law_cell {
    uint64_t count; /* at the mode */
    double mean;
};

/*
 * A hypergeometric or binomial distribution. Outcomes are given as offsets from the mode, since a
 * double could not hold the outcomes themselves exactly.
 */
struct law {
    uint64_t mode;
    uint64_t most_below; /* how far outcomes reach on each side of the mode */
    uint64_t most_above;
    double mode_excess; /* the mode less the mean */
    double variance;
    size_t cell_count;
    struct law_cell cells[4]; /* the even ones rise with the outcome, and the odd ones fall */
};

/* Both require that more than one outcome is possible. */
struct law law_hypergeometric(struct urn urn);
struct law law_binomial(struct coin coin);

/*
 * The log of the probability of the outcome mode + offset, which must be possible, plus a constant
 * that is the same for all outcomes of the law.
 */
double law_log_weight(const struct law *law, int64_t offset);

/*
 * The log of the probability of `outcome`, or -INFINITY if it is impossible. The error is about
 * 1e-13, relative or absolute, whichever is more; so a difference of two is a sound log ratio.
 */
double hypergeometric_log_probability(struct urn urn, uint64_t outcome);

/* The likeliest outcome. */
uint64_t hypergeometric_mode(struct urn urn);

/*
 * The mean plus some standard deviations, rounded up, of a count whose variance is at most its
 * mean. That holds for both laws here, and for any count of independent events.
 */
static inline uint64_t count_with_margin(double mean, double deviations) {
    return (uint64_t)ceil(mean + deviations * sqrt(mean));
}

#endif
