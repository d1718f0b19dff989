/*
 * Interleaves the answers of shards into one exact answer over their union. Each next item comes
 * from a shard chosen in proportion to what is left of its population.
 *
 * Every shard must have answered the same query, including `replace`, and with its own seed. The
 * answers of shards that share a seed are not independent.
 */
#ifndef CORE_QUESTIONS_MERGE_H
#define CORE_QUESTIONS_MERGE_H

#include "core/random/rng.h"

/* For one thread. */
struct merge {
    const riffle_allocator *allocator;
    struct rng rng;
    bool replace;
    uint64_t population; /* of all shards */
    uint64_t left;
    size_t node_count; /* a power of two, above the number of shards */
    struct merge_node *nodes;
};

struct merge_pick {
    size_t shard;
    uint64_t index; /* in that shard's answer, from 0 */
};

/*
 * Borrows the allocator. RIFFLE_INVALID if the populations add up to more than RIFFLE_MAX_SEEN.
 * After a failure there is nothing to free.
 */
riffle_status merge_init(struct merge *merge, const uint64_t *populations, size_t shard_count,
                         bool replace, const riffle_seed *seed, const riffle_allocator *allocator);
void merge_free(struct merge *merge);

/* False when no item is left. The picks depend only on the seed and the populations, in order. */
bool merge_next(struct merge *merge, struct merge_pick *pick);

#endif
