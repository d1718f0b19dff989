/*
 * Decides which bands a fold builds. The plans follow from ages and from the sizes of the old
 * bands, and involve no random draw, so they also tell beforehand how much memory a fold needs.
 */
#ifndef CORE_SLIDING_PLAN_H
#define CORE_SLIDING_PLAN_H

#include "core/sliding/tail.h"
#include "core/sliding/tracks.h"

enum {
    /* Neighbouring bands are swept into one if its oldest age is within this factor of its
     * youngest. */
    SWEEP_RATIO = 2
};

/* One band of the next tail. */
struct band_plan {
    uint64_t first; /* positions, both included */
    uint64_t last;
    struct age_range ages;     /* of the items that leave the head for it; zeroed if none do */
    struct band *const *swept; /* old bands whose live entries move into it, youngest first */
    size_t swept_count;
    bool unchanged; /* it is swept[0] as it stands, so there is nothing to build */
};

/* Gives the plans of one fold, youngest band first. Set `passed` to 0 to begin. */
struct band_planner {
    const struct sliding_params *params;
    const struct tail *old;
    uint64_t seen;            /* items in the stream, including the minibatch */
    struct age_range leaving; /* the ages that leave the head and are in no plan yet */
    size_t passed;            /* how many old bands are in a plan already */
};

/* Plans the next band for items that leave the head. Returns false when none are left. */
bool plan_new_band(struct band_planner *planner, struct band_plan *plan);

/* After those, plans the next band made of old ones. Returns false when none are in the window. */
bool plan_old_band(struct band_planner *planner, struct band_plan *plan);

/* How many entries are expected to be live among the positions from `first` to `last`. */
double plan_live_entries(const struct band_planner *planner, uint64_t first, uint64_t last);

/* 1 + floor(log2(oldest / youngest)), or 0 for an empty range. */
static inline uint64_t age_doublings(struct age_range ages) {
    if (ages.oldest < ages.youngest)
        return 0;
    return (uint64_t)(64 - __builtin_clzll(ages.oldest / ages.youngest));
}

#endif
