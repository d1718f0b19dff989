/*
 * Estimates with confidence intervals, from items that each stand for a known number of others.
 * docs/estimates.md has the methods. Any thread may call.
 */
#ifndef CORE_QUESTIONS_INTERVALS_H
#define CORE_QUESTIONS_INTERVALS_H

#include "core/base.h"

enum {
    HISTOGRAM_MAX_BINS = 24,
    TOP_MAX_VALUES = 10,
};

/* Some of a population's items, such as those that pass a filter. Tallies add up. */
struct tally {
    uint64_t exact;   /* items that were counted one by one */
    uint64_t sampled; /* held items of a weight above 1 */
    double weight;    /* the sum of their weights w */
    double variance;  /* and of w(w - 1), or of w^2 if they were drawn with replacement */
};

/* The items that were not counted one by one, and their sample. Strata add up too. */
struct stratum {
    uint64_t population;
    struct tally sample; /* all of it; `exact` is 0 */
    double max_weight;   /* that any of those items could have had; 0 if there is no population */
    bool replace;        /* the sample may hold an item more than once */
};

static inline struct tally tally_of(double weight, bool replace) {
    return weight > 1 || replace ? (struct tally){0, 1, weight, weight * (weight - !replace)}
                                 : (struct tally){.exact = 1};
}

static inline void tally_add(struct tally *sum, struct tally more) {
    sum->exact += more.exact;
    sum->sampled += more.sampled;
    sum->weight += more.weight;
    sum->variance += more.variance;
}

static inline void stratum_add(struct stratum *sum, const struct stratum *more) {
    sum->population += more->population;
    tally_add(&sum->sample, more->sample);
    sum->max_weight = sum->max_weight > more->max_weight ? sum->max_weight : more->max_weight;
    sum->replace |= more->replace;
}

/* One value of a field, and the items that have it. */
struct tallied_number {
    double value;
    struct tally tally;
};

/* The values of some of a population's items, sorted, and the stratum that their sample is from. */
struct distribution {
    const struct tallied_number *numbers;
    size_t count;
    struct stratum stratum;
    double confidence; /* above 0 and below 1 */
};

/*
 * In this and struct interval, low <= estimate <= high, even if a peer sent tallies that make no
 * sense. All three are equal if the stratum is empty.
 */
struct count_interval {
    uint64_t estimate;
    uint64_t low;
    uint64_t high;
};

/* A side that the sample cannot bound is infinite. With no values, the estimate is NaN. */
struct interval {
    double estimate;
    double low;
    double high;
};

/* Bin i is from edges[i] up to, but without, edges[i + 1]. Edges are finite. */
struct histogram {
    size_t bin_count;
    double edges[HISTOGRAM_MAX_BINS + 1];
    struct count_interval counts[HISTOGRAM_MAX_BINS];
};

/*
 * If the stratum has items but its sample has none, the bounds hold but the estimate means nothing.
 * A tally that `was_picked` for being large gets a wider lower bound, to allow for that choice.
 */
struct count_interval interval_of_count(struct tally tally, const struct stratum *stratum,
                                        double confidence, bool was_picked);

/* The count's estimate alone, which is quick, and not rounded. */
double estimate_of_count(struct tally tally, const struct stratum *stratum);

/* Sorts finite values. Returns false if the allocator refuses. */
bool numbers_sort(struct tallied_number *numbers, size_t count, const riffle_allocator *allocator);

struct interval interval_of_mean(const struct distribution *distribution);

/* With no values, this estimate is 0. */
struct interval interval_of_sum(const struct distribution *distribution);

/* The least value that `per_mille` (1 to 1000) thousandths of all values do not exceed. */
struct interval interval_of_quantile(const struct distribution *distribution, unsigned per_mille);

void histogram_of(const struct distribution *distribution, struct histogram *histogram);

/*
 * For comparing two sets of items: the chance that an item of the process behind one has some
 * property. Even items that were all counted leave that uncertain. `risk` is that of each bound,
 * and may be as small as 10^-12. `max_weight` is that of the items in `all`.
 */
struct interval interval_of_chance(struct tally part, struct tally all, double max_weight,
                                   double risk);

#endif
