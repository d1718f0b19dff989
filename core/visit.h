/* A call of riffle_visit(), as a kind of sampler sees it. */
#ifndef CORE_VISIT_H
#define CORE_VISIT_H

#include "core/random/rng.h"

struct visit {
    riffle_range range;
    double min_weight;
    struct rng rng;
    riffle_visitor *visitor;
    void *context;
};

static inline bool visit_covers(const struct visit *visit, uint64_t position) {
    return position > visit->range.after && position <= visit->range.last;
}

/* Draws whether an item of this weight survives the thinning. Call it once for each item. */
static inline bool visit_keeps(struct visit *visit, double weight) {
    return weight >= visit->min_weight || rng_unit(&visit->rng) * visit->min_weight <= weight;
}

/* Hands over an item that survived. Returns false if the visitor cancels. */
static inline bool visit_item(const struct visit *visit, riffle_pick pick, double weight) {
    return visit->visitor(visit->context, &pick,
                          weight > visit->min_weight ? weight : visit->min_weight);
}

#endif
