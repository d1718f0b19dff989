#include "core/sliding/plan.h"

#include <math.h>

enum {
    /*
     * A new band's oldest age is at most 2^5 = 32 times its youngest. A query reads all of a slot's
     * entries in a band, and their mean number is the natural log of that ratio.
     */
    CUT_RATIO_BITS = 5,

    SPARE_ENTRIES = 8, /* keeps a small band from seeming stale by mere chance */
};

static uint64_t age_of(const struct band_planner *planner, uint64_t position) {
    return planner->seen - position + 1;
}

/* How many of the next old bands can be swept into a band whose youngest age is `youngest`. */
static size_t count_sweepable(const struct band_planner *planner, uint64_t youngest) {
    const struct tail *old = planner->old;
    size_t end = planner->passed;
    while (end < old->count && age_of(planner, old->bands[end]->first) <= SWEEP_RATIO * youngest)
        end++;
    return end - planner->passed;
}

/* Adds the next `count` old bands to the plan. */
static void sweep(struct band_planner *planner, struct band_plan *plan, size_t count) {
    if (count == 0)
        return;
    plan->swept = planner->old->bands + planner->passed;
    plan->swept_count = count;
    plan->first = plan->swept[count - 1]->first;
    planner->passed += count;
}

/*
 * Cuts the leaving ages into as few bands as CUT_RATIO_BITS allows, of about equal ratios. Each cut
 * is at a multiple of the size, where all tracks move to their next index together. Anywhere else,
 * tracks would propose ages on the wrong side of the cut, only to discard them.
 */
bool plan_new_band(struct band_planner *planner, struct band_plan *plan) {
    struct age_range leaving = planner->leaving;
    if (leaving.youngest > leaving.oldest)
        return false;
    uint64_t start = leaving.youngest - leaving.youngest % planner->params->size;
    uint64_t bits = age_doublings((struct age_range){start, leaving.oldest});
    uint64_t bands = max_u64((bits + CUT_RATIO_BITS - 1) / CUT_RATIO_BITS, 1);
    uint64_t oldest = min_u64(leaving.oldest, (start << (bits / bands)) - 1);
    *plan = (struct band_plan){.first = planner->seen - oldest + 1,
                               .last = planner->seen - leaving.youngest + 1,
                               .ages = {leaving.youngest, oldest}};
    if (oldest == leaving.oldest)
        sweep(planner, plan, count_sweepable(planner, leaving.youngest));
    planner->leaving.youngest = oldest + 1;
    return true;
}

double plan_live_entries(const struct band_planner *planner, uint64_t first, uint64_t last) {
    double oldest = (double)min_u64(age_of(planner, first), planner->params->window);
    double ratio = (oldest + 1) / (double)age_of(planner, last);
    return ratio > 1 ? (double)planner->params->size * log(ratio) : 0;
}

/* Whether half of the band's entries have probably expired. No answer depends on this. */
static bool is_stale(const struct band_planner *planner, const struct band *band) {
    double live = plan_live_entries(planner, band->first, band->last);
    return (double)band_entries(band, planner->params) > 2 * live + SPARE_ENTRIES;
}

/*
 * After these sweeps, the ages of any two neighbouring bands span a factor of more than
 * SWEEP_RATIO. That bounds the number of bands, and so the memory and the cost of a query.
 */
bool plan_old_band(struct band_planner *planner, struct band_plan *plan) {
    if (planner->passed == planner->old->count)
        return false;
    const struct band *band = planner->old->bands[planner->passed];
    uint64_t youngest = age_of(planner, band->last);
    if (youngest > planner->params->window)
        return false;
    size_t count = max_u64(count_sweepable(planner, youngest), 1);
    *plan =
        (struct band_plan){.last = band->last, .unchanged = count == 1 && !is_stale(planner, band)};
    sweep(planner, plan, count);
    return true;
}
