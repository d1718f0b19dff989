/*
 * A cut splits the sorted values in two, and reaches the quantile if the items before it are at
 * least the quantile's share of all that have a value. The lower bound is the value at the first
 * cut that may reach it, and the upper one at the first that must. Both sides of a cut are
 * estimated, so it need not be known how many items have a value.
 */
#include "core/questions/fisher.h"
#include "core/questions/tallies.h"

#include <math.h>

/* So that rounding in sums of equal weights does not move a quantile that lies just on a cut. */
static const double WEIGHT_TOLERANCE = 1e-10;

struct quantile_search {
    const struct distribution *distribution;
    struct tally all;
    struct stratum stratum;
    double before; /* the thousandths that should lie before the cut */
    double after;
};

typedef bool cut_test(const struct quantile_search *search, struct tally before,
                      struct tally after);

static bool seems_to_reach(const struct quantile_search *search, struct tally before,
                           struct tally after) {
    double exact = (double)before.exact * search->after - (double)after.exact * search->before;
    double sampled =
        before.weight * (1 + WEIGHT_TOLERANCE) * search->after - after.weight * search->before;
    return exact + sampled * stratum_scale(&search->stratum) >= 0;
}

static struct mass mass_of(struct tally tally) {
    return (struct mass){(double)tally.exact + tally.weight, tally.variance};
}

/* Whether the lower bound of the odds of one side against the other is at least `odds`. */
static bool outweighs(const struct quantile_search *search, struct tally side, struct tally other,
                      double odds) {
    struct mass part = mass_of(side);
    struct mass rest = mass_with_one_more(mass_of(other), search->stratum.max_weight);
    if (search->stratum.population == 0 || part.mean <= odds * rest.mean)
        return false;
    double point = log(odds * rest.mean / part.mean);
    return odds == 0 || fisher_log_chance(mass_shape(part), mass_shape(rest), point) <=
                            log(risk_per_side(search->distribution->confidence));
}

static bool may_reach(const struct quantile_search *search, struct tally before,
                      struct tally after) {
    double most = (double)stratum_limits(&search->stratum, before).most;
    double least = (double)stratum_limits(&search->stratum, after).least;
    return most * search->after >= least * search->before &&
           !outweighs(search, after, before, search->after / search->before);
}

static bool must_reach(const struct quantile_search *search, struct tally before,
                       struct tally after) {
    double least = (double)stratum_limits(&search->stratum, before).least;
    double most = (double)stratum_limits(&search->stratum, after).most;
    return least * search->after >= most * search->before ||
           (search->after > 0 && outweighs(search, before, after, search->before / search->after));
}

/*
 * The value before the first cut that passes. That is -HUGE_VAL for the cut before all values, and
 * HUGE_VAL if none passes.
 */
static double first_to_pass(const struct quantile_search *search, cut_test *passes) {
    const struct tallied_number *numbers = search->distribution->numbers;
    size_t count = search->distribution->count;
    struct tally failed = {0}; /* the items before the last cut that failed */
    size_t failed_count = 0;
    size_t low = 0;
    size_t high = count + 1;
    while (low < high) {
        size_t cut = low + (high - low) / 2;
        struct tally before = tally_of_numbers(numbers + failed_count, cut - failed_count);
        tally_add(&before, failed);
        if (passes(search, before, tally_without(search->all, before)))
            high = cut;
        else {
            failed = before;
            failed_count = cut;
            low = cut + 1;
        }
    }
    return low == 0 ? -HUGE_VAL : low > count ? HUGE_VAL : numbers[low - 1].value;
}

static struct quantile_search search_for(const struct distribution *distribution,
                                         unsigned per_mille) {
    struct tally all = tally_of_numbers(distribution->numbers, distribution->count);
    return (struct quantile_search){distribution, all, stratum_checked(&distribution->stratum, all),
                                    per_mille, PER_MILLE - per_mille};
}

static double estimate_for(const struct quantile_search *search) {
    const struct tallied_number *numbers = search->distribution->numbers;
    return clamped(first_to_pass(search, seems_to_reach), numbers[0].value,
                   numbers[search->distribution->count - 1].value);
}

double estimate_of_quantile(const struct distribution *distribution, unsigned per_mille) {
    struct quantile_search search = search_for(distribution, per_mille);
    return estimate_for(&search);
}

struct interval interval_of_quantile(const struct distribution *distribution, unsigned per_mille) {
    if (distribution->count == 0)
        return (struct interval){(double)NAN, -HUGE_VAL, HUGE_VAL};
    struct quantile_search search = search_for(distribution, per_mille);
    double estimate = estimate_for(&search);
    return (struct interval){estimate, fmin(first_to_pass(&search, may_reach), estimate),
                             fmax(first_to_pass(&search, must_reach), estimate)};
}
