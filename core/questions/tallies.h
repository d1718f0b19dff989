/* What the files behind intervals.h share. */
#ifndef CORE_QUESTIONS_TALLIES_H
#define CORE_QUESTIONS_TALLIES_H

#include "core/questions/intervals.h"

enum {
    PER_MILLE = 1000
};

/* A sum of weights, taken for a gamma variable. */
struct mass {
    double mean;
    double variance;
};

/* The least and the most items that a tally can stand for, whatever the luck of the sample. */
struct count_limits {
    uint64_t least;
    uint64_t most;
};

/* NaN becomes `least`. */
static inline double clamped(double value, double least, double most) {
    return value > least ? (value < most ? value : most) : least;
}

static inline double risk_per_side(double confidence) {
    return (1 - clamped(confidence, 0, 1)) / 2;
}

/* Limits the sums, which may have come from a peer, so that no arithmetic on them gives NaN. */
static inline struct tally tally_checked(struct tally tally) {
    tally.weight = tally.sampled > 0 ? clamped(tally.weight, 1e-30, 1e30) : 0;
    tally.variance = tally.sampled > 0 ? clamped(tally.variance, 0, 1e60) : 0;
    return tally;
}

/* The items of `all` that are not in `part`. Rounding may have made the part the larger. */
static inline struct tally tally_without(struct tally all, struct tally part) {
    return tally_checked((struct tally){all.exact - min_u64(part.exact, all.exact),
                                        all.sampled - min_u64(part.sampled, all.sampled),
                                        all.weight - part.weight, all.variance - part.variance});
}

static inline struct tally tally_of_numbers(const struct tallied_number *numbers, size_t count) {
    struct tally sum = {0};
    for (size_t i = 0; i < count; i++)
        tally_add(&sum, tally_checked(numbers[i].tally));
    return tally_checked(sum);
}

/* With no variance, the shape is merely huge. */
static inline double mass_shape(struct mass mass) {
    return mass.mean * mass.mean / (mass.variance > 1e-99 ? mass.variance : 1e-99);
}

/* Fay and Feuer's allowance for an item that the sample just missed. */
static inline struct mass mass_with_one_more(struct mass mass, double weight) {
    return (struct mass){mass.mean + weight, mass.variance + weight * weight};
}

/* Makes a stratum agree with itself, and with a checked `part` of its items. */
struct stratum stratum_checked(const struct stratum *stratum, struct tally part);

/* This and the next take a checked stratum. */
struct count_limits stratum_limits(const struct stratum *stratum, struct tally part);

/* The factor that makes the sample's weights add up to the population. */
static inline double stratum_scale(const struct stratum *stratum) {
    return stratum->sample.sampled > 0 ? (double)stratum->population / stratum->sample.weight : 1;
}

/* There must be a value. */
double estimate_of_quantile(const struct distribution *distribution, unsigned per_mille);

#endif
