/*
 * Counts and shares. The weights of the items that match, and those of the rest, are taken for two
 * gamma variables (after Fay and Feuer, 1997), so the odds of a match follow Fisher's law. With
 * equal weights and a large population, that gives Clopper and Pearson's interval.
 */
#include "core/questions/fisher.h"
#include "core/questions/tallies.h"

#include <math.h>

struct stratum stratum_checked(const struct stratum *stratum, struct tally part) {
    if (stratum->population == 0)
        return (struct stratum){0};
    struct stratum checked = *stratum;
    struct tally *sample = &checked.sample;
    *sample = tally_without(tally_checked(*sample), part);
    sample->sampled = max_u64(stratum->sample.sampled, part.sampled);
    sample->weight += part.weight;
    sample->variance += part.variance;

    double least = sample->sampled > 0 ? sample->weight / (double)sample->sampled : 1;
    checked.max_weight = clamped(stratum->max_weight, least, 1e30);
    checked.replace |= sample->sampled > stratum->population;
    return checked;
}

static uint64_t add_saturating(uint64_t a, uint64_t b) {
    return a + min_u64(b, UINT64_MAX - a);
}

struct count_limits stratum_limits(const struct stratum *stratum, struct tally part) {
    /* Draws with replacement may all be of one item. */
    uint64_t distinct = stratum->replace ? 1 : stratum->population;
    uint64_t others = tally_without(stratum->sample, part).sampled;
    uint64_t least = min_u64(part.sampled, distinct);
    uint64_t most = max_u64(stratum->population - min_u64(others, distinct), least);
    return (struct count_limits){add_saturating(part.exact, least),
                                 add_saturating(part.exact, most)};
}

/*
 * The lower bound of the odds of `part` against `rest`. Values that were picked share the risk,
 * each in proportion to its count, so that the bounds of all values hold at once.
 */
static double least_odds(struct mass part, struct mass rest, double max_weight, double risk,
                         bool was_picked) {
    if (part.mean == 0)
        return 0;
    rest = mass_with_one_more(rest, max_weight);
    double a = mass_shape(part);
    double b = mass_shape(rest);
    double share = part.mean / (part.mean + rest.mean);
    double point =
        was_picked ? fisher_tilted_quantile(a, b, risk * share) : fisher_quantile(a, b, risk);
    return part.mean / rest.mean * exp(point);
}

static double share_for(double odds) {
    return odds < HUGE_VAL ? odds / (1 + odds) : 1;
}

static struct mass sampled_mass(struct tally tally) {
    return (struct mass){tally.weight, tally.variance};
}

double estimate_of_count(struct tally tally, const struct stratum *stratum) {
    tally = tally_checked(tally);
    struct stratum checked = stratum_checked(stratum, tally);
    struct count_limits limits = stratum_limits(&checked, tally);
    return clamped((double)tally.exact + tally.weight * stratum_scale(&checked),
                   (double)limits.least, (double)limits.most);
}

/* `exact` plus a whole number of the stratum's items, within the limits. */
static uint64_t count_within(struct count_limits limits, uint64_t exact, double more) {
    if (more >= (double)(limits.most - exact))
        return limits.most;
    return max_u64(exact + (uint64_t)more, limits.least);
}

struct count_interval interval_of_count(struct tally tally, const struct stratum *stratum,
                                        double confidence, bool was_picked) {
    tally = tally_checked(tally);
    struct stratum checked = stratum_checked(stratum, tally);
    struct count_limits limits = stratum_limits(&checked, tally);
    if (limits.least == limits.most)
        return (struct count_interval){limits.least, limits.least, limits.least};

    struct mass part = sampled_mass(tally);
    struct mass rest = sampled_mass(tally_without(checked.sample, tally));
    double risk = risk_per_side(confidence);
    double population = (double)checked.population;
    double low = share_for(least_odds(part, rest, checked.max_weight, risk, was_picked));
    double high = 1 / (1 + least_odds(rest, part, checked.max_weight, risk, false));
    double share = part.mean > 0 ? part.mean / (part.mean + rest.mean) : 0;
    uint64_t estimate = count_within(limits, tally.exact, round(population * share));
    return (struct count_interval){
        .estimate = estimate,
        .low = min_u64(count_within(limits, tally.exact, ceil(population * low)), estimate),
        .high = max_u64(count_within(limits, tally.exact, floor(population * high)), estimate),
    };
}

/* The process that made the items adds a variance of 1 for each of them. */
static struct mass process_mass(struct tally tally) {
    double items = (double)tally.exact + tally.weight;
    return (struct mass){items, items + tally.variance};
}

/*
 * Many light items make a sum look normal, though a few heavy ones may cause all of its variance.
 * At a small risk that matters. So this also takes the most skewed sum that the variance allows,
 * a constant plus items of `max_weight`, and returns the lower of the two bounds.
 */
static double least_odds_of_process(struct mass part, struct mass rest, double max_weight,
                                    double risk) {
    double usual = least_odds(part, rest, max_weight, risk, false);
    rest = mass_with_one_more(rest, max_weight);
    double heavy = fmin(rest.variance / max_weight, rest.mean);
    double growth = expm1(-fisher_quantile(HUGE_VAL, heavy / max_weight, risk));
    return fmin(usual, part.mean / (rest.mean + heavy * fmax(growth, 0)));
}

struct interval interval_of_chance(struct tally part, struct tally all, double max_weight,
                                   double risk) {
    part = tally_checked(part);
    struct mass with = process_mass(part);
    struct mass without = process_mass(tally_without(tally_checked(all), part));
    if (with.mean + without.mean == 0)
        return (struct interval){(double)NAN, 0, 1};
    max_weight = clamped(max_weight, 1, 1e30);
    risk = clamped(risk, 0, 0.5);
    double estimate = with.mean / (with.mean + without.mean);
    double low = share_for(least_odds_of_process(with, without, max_weight, risk));
    double high = 1 / (1 + least_odds_of_process(without, with, max_weight, risk));
    return (struct interval){estimate, fmin(low, estimate), fmax(high, estimate)};
}
