/*
 * Estimates of counts and quantiles. Their intervals hold for any data, because they rest only on
 * the hypergeometric law. Each bound is the most extreme candidate that a one-sided exact test does
 * not reject.
 *
 * Draws with replacement are treated as draws from an urn of 2^62 items. Even for the largest
 * sample, that law is within 10^-9 of the binomial.
 */
#include "core/questions/estimate.h"
#include "core/random/law.h"

#include <float.h>
#include <math.h>

enum {
    PER_MILLE = 1000
};

static struct urn mirrored(struct urn urn) {
    return (struct urn){urn.bad, urn.good, urn.draws};
}

/*
 * The chance of at least `outcome`. That must be at or above the mode, so that the terms only fall
 * and the sum can stop early.
 */
static double sum_upwards(struct urn urn, uint64_t outcome) {
    double term = exp(hypergeometric_log_probability(urn, outcome));
    double sum = 0;
    for (uint64_t k = outcome; term > sum * DBL_EPSILON; k++) {
        sum += term;
        term *= (double)(urn.good - k) * (double)(urn.draws - k) /
                ((double)(k + 1) * (double)(urn.bad + k + 1 - urn.draws));
    }
    return sum;
}

static double chance_of_at_least(struct urn urn, uint64_t outcome) {
    if (outcome > hypergeometric_mode(urn))
        return sum_upwards(urn, outcome);
    return 1 - sum_upwards(mirrored(urn), urn.draws - outcome + 1);
}

static double risk_per_side(const struct survey *survey) {
    return (1 - survey->confidence) / 2;
}

static uint64_t scale_down(uint64_t number, uint64_t numerator, uint64_t denominator) {
    return (uint64_t)((uint128)number * numerator / denominator);
}

static uint64_t scale_up(uint64_t number, uint64_t numerator, uint64_t denominator) {
    return (uint64_t)(((uint128)number * numerator + denominator - 1) / denominator);
}

/*
 * The lower bound of a count: the fewest matching items in the window for which `hits` is still
 * plausible. With `simultaneous`, a value of a field is allowed only a share of the risk, equal to
 * its share of the window, so that the bounds hold for all values at once.
 */
static uint64_t fewest_good(const struct survey *survey, uint64_t hits, bool simultaneous) {
    uint64_t total = survey->replace ? RIFFLE_MAX_SEEN : survey->population;
    uint64_t low = hits;
    uint64_t high = hits > 0 ? total - (survey->examined - hits) : 0;
    while (low < high) {
        uint64_t good = low + (high - low) / 2;
        double risk = risk_per_side(survey) * (simultaneous ? (double)good / (double)total : 1);
        if (chance_of_at_least((struct urn){good, total - good, survey->examined}, hits) > risk)
            high = good;
        else
            low = good + 1;
    }
    return scale_up(low, survey->population, total);
}

static struct count_interval count_of(const struct survey *survey, uint64_t hits,
                                      bool simultaneous) {
    uint64_t population = survey->population;
    uint64_t examined = survey->examined;
    if (population == 0 || examined == 0)
        return (struct count_interval){0, 0, population};
    uint64_t estimate = (scale_down(2 * population, hits, examined) + 1) / 2;
    uint64_t low = fewest_good(survey, hits, simultaneous);
    uint64_t high = population - fewest_good(survey, examined - hits, false);
    return (struct count_interval){estimate, min_u64(low, estimate), max_u64(high, estimate)};
}

struct count_interval estimate_count(const struct survey *survey, uint64_t hits) {
    return count_of(survey, hits, false);
}

struct count_interval estimate_count_of_commonest(const struct survey *survey, uint64_t hits) {
    return count_of(survey, hits, true);
}

/*
 * How many of the `count` sampled values lie, with the survey's confidence, in a given `per_mille`
 * thousandths of the window's values. It is not known how many items of the window have a value, so
 * this assumes the most that could, which gives the widest interval.
 */
static uint64_t surely_within(const struct survey *survey, uint64_t count, unsigned per_mille) {
    uint64_t total =
        survey->replace ? RIFFLE_MAX_SEEN : survey->population - (survey->examined - count);
    uint64_t part = scale_down(total, per_mille, PER_MILLE);
    struct urn outside = {total - part, part, count};
    uint64_t low = 0;
    uint64_t high = count;
    while (low < high) {
        uint64_t within = high - (high - low) / 2;
        if (chance_of_at_least(outside, count - within + 1) <= risk_per_side(survey))
            low = within;
        else
            high = within - 1;
    }
    return low;
}

struct interval estimate_quantile(const struct survey *survey, const double *sorted, size_t count,
                                  unsigned per_mille) {
    if (count == 0)
        return (struct interval){(double)NAN, -HUGE_VAL, HUGE_VAL};
    double estimate = sorted[scale_up(count, per_mille, PER_MILLE) - 1];
    if (survey_is_whole(survey))
        return (struct interval){estimate, estimate, estimate};
    uint64_t below = surely_within(survey, count, per_mille);
    uint64_t above = surely_within(survey, count, PER_MILLE - per_mille);
    return (struct interval){
        .estimate = estimate,
        .low = below > 0 ? fmin(sorted[below - 1], estimate) : -HUGE_VAL,
        .high = above > 0 ? fmax(sorted[count - above], estimate) : HUGE_VAL,
    };
}
