/*
 * A Fenwick tree holds how many items each shard has left. One descent of it both picks a shard in
 * proportion to those counts and removes an item from it.
 */
#include "core/questions/merge.h"

enum {
    MERGE_DOMAIN = 0x6d657267 /* "merg" */
};

/* Node i, counting from 1. */
struct merge_node {
    uint64_t left;  /* items left in the k shards up to the i-th, where k is i's lowest set bit */
    uint64_t taken; /* items taken from the i-th shard */
};

riffle_status merge_init(struct merge *merge, const uint64_t *populations, size_t shard_count,
                         bool replace, const riffle_seed *seed, const riffle_allocator *allocator) {
    uint128 total = 0;
    for (size_t i = 0; i < shard_count; i++)
        total += populations[i];
    if (total > RIFFLE_MAX_SEEN)
        return RIFFLE_INVALID;

    size_t node_count = 1;
    while (node_count <= shard_count)
        node_count *= 2;
    struct merge_node *nodes = allocator_alloc(allocator, node_count * sizeof *nodes);
    if (!nodes)
        return RIFFLE_NO_MEMORY;
    memset(nodes, 0, node_count * sizeof *nodes);
    for (size_t i = 1; i < node_count; i++) {
        nodes[i].left += i <= shard_count ? populations[i - 1] : 0;
        size_t parent = i + (i & (0 - i));
        if (parent < node_count)
            nodes[parent].left += nodes[i].left;
    }
    *merge = (struct merge){
        .allocator = allocator,
        .rng = rng_keyed(seed, MERGE_DOMAIN, 0, 0, 0),
        .replace = replace,
        .population = (uint64_t)total,
        .left = (uint64_t)total,
        .node_count = node_count,
        .nodes = nodes,
    };
    return RIFFLE_OK;
}

void merge_free(struct merge *merge) {
    allocator_free(merge->allocator, merge->nodes, merge->node_count * sizeof *merge->nodes);
    *merge = (struct merge){0};
}

bool merge_next(struct merge *merge, struct merge_pick *pick) {
    if (merge->left == 0)
        return false;
    uint64_t rank = rng_below(&merge->rng, merge->left);
    uint64_t removed = !merge->replace;
    size_t shard = 0;
    for (size_t step = merge->node_count / 2; step > 0; step /= 2) {
        struct merge_node *node = &merge->nodes[shard + step];
        if (rank < node->left) {
            node->left -= removed;
        } else {
            rank -= node->left;
            shard += step;
        }
    }
    merge->left -= removed;
    *pick = (struct merge_pick){shard, merge->nodes[shard + 1].taken++};
    return true;
}
