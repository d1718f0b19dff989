/* What the files of the kind `weighted` share. Calls follow the threading rules of kind.h. */
#ifndef CORE_WEIGHTED_STORE_H
#define CORE_WEIGHTED_STORE_H

#include "core/kind.h"
#include "core/minibatch.h"
#include "core/weighted/item_buffer.h"
#include "core/weighted/key.h"

enum generation {
    OLD,   /* the items that survived a fold */
    YOUNG, /* every item of positive weight since the last fold */
    GENERATIONS,
};

enum {
    OLD_CAPACITY_PER_ITEM = 2, /* a new old buffer has room to double */
    YOUNG_CAPACITY_PER_OLD_ITEM = 8,
};

struct weighted_store {
    struct item_buffer buffers[GENERATIONS];
    uint64_t folded; /* how many items had been seen at the last fold */
};

struct weighted_sampler {
    riffle_sampler base;
    uint64_t young_limit; /* the young buffer's largest capacity; tests lower it to fold often */
    /*
     * More bytes than this in the young buffer cause a fold, if it has enough items for a fold to
     * drop many.
     */
    uint64_t young_bytes;
    struct weighted_store live;
    struct weighted_store
        staged; /* what an insert builds; once it is published, what it replaced */
};

static inline struct weighted_sampler *weighted_of(riffle_sampler *sampler) {
    return (struct weighted_sampler *)sampler;
}

static inline const struct weighted_store *live_store(const riffle_sampler *sampler) {
    return &((const struct weighted_sampler *)sampler)->live;
}

/* The capacity of a new young buffer, if the old one holds `old_count` items. */
static inline size_t young_capacity(const struct weighted_sampler *weighted, uint64_t old_count) {
    return (size_t)min_u64(old_count * YOUNG_CAPACITY_PER_OLD_ITEM, weighted->young_limit);
}

/* The bytes to have ready in the young buffer that follows this one. */
static inline size_t young_reserve(const struct weighted_sampler *weighted,
                                   const struct item_buffer *young) {
    return (size_t)min_u64(young->bytes, weighted->young_bytes);
}

/*
 * Empties the young buffer, and gives it a capacity in proportion to the old one's count. A steady
 * stream reuses the same memory each time, and so has no page faults. Returns false when out of
 * memory.
 */
static inline bool store_reset_young(struct weighted_store *store,
                                     const struct weighted_sampler *weighted) {
    struct item_buffer *young = &store->buffers[YOUNG];
    return item_buffer_reset(young, young_capacity(weighted, store->buffers[OLD].count),
                             young_reserve(weighted, young), &weighted->base.allocator);
}

/*
 * Builds weighted->staged, in which the survivors of the minibatch and of the young buffer have
 * been added to the old buffer.
 */
riffle_status weighted_fold(struct weighted_sampler *weighted, const struct minibatch *batch);

/* About the most bytes that weighted_fold() has allocated at once. */
uint64_t weighted_fold_memory(const struct weighted_sampler *weighted,
                              const struct minibatch *batch);

/* Operations of struct kind. */
uint64_t weighted_drawable(const riffle_sampler *sampler, uint64_t w);
riffle_status weighted_pick(const riffle_sampler *sampler, const riffle_query *query,
                            const struct query_env *env, riffle_pick *picks);
double weighted_rank(const riffle_sampler *sampler, uint64_t position);
void weighted_save(const riffle_sampler *sampler, struct encoder *out);
riffle_status weighted_load(riffle_sampler *sampler, struct decoder *in);

#endif
