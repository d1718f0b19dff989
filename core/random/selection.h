/*
 * Draws many uniform values from a range at once, for callers that do not need them in random
 * order.
 */
#ifndef CORE_RANDOM_SELECTION_H
#define CORE_RANDOM_SELECTION_H

#include "core/random/rng.h"

struct selection {
    uint64_t first; /* of the range */
    uint64_t length;
    uint64_t count; /* at most `length`, unless `replace` */
    bool replace;   /* the values are independent, and equal ones come out side by side */
};

/*
 * Writes selection.count uniform values, in O(count) work and with no allocation. The work is split
 * into tasks that average at least `grain` values. The result depends on `grain`, but not on the
 * workers, which may be NULL.
 */
void selection_draw(struct selection selection, struct rng *rng, const riffle_workers *workers,
                    size_t grain, uint64_t *values);

#endif
