/*
 * Finds the items that a future query could still pick. It is given keys from newest to oldest, and
 * drops each key that has `size` smaller ones among the newer keys.
 *
 * A heap of the `size` smallest keys would cost log(size) a key. Instead, the filter counts keys in
 * buckets, eight for each power of two, and knows only which bucket holds the size-th smallest. It
 * keeps every key of that bucket, which is about 5% more keys, whatever the weights.
 */
#ifndef CORE_WEIGHTED_KEY_FILTER_H
#define CORE_WEIGHTED_KEY_FILTER_H

#include "core/weighted/key.h"

struct surviving_key {
    uint64_t key;
    uint64_t index;
};

struct key_filter {
    const riffle_allocator *allocator;
    uint64_t size;
    uint64_t ceiling; /* only keys below this survive */

    struct surviving_key *survivors; /* newest first */
    size_t count;
    size_t capacity;

    uint32_t *buckets; /* counts of survivors; NULL until there are `size` of them */
    size_t bucket_count;
    uint64_t below_ceiling;
};

/* Borrows the allocator. */
struct key_filter key_filter_init(uint64_t size, const riffle_allocator *allocator);
void key_filter_free(const struct key_filter *filter);

/*
 * Filters keys[end - 1] down to keys[first], which must all be older than the keys of earlier
 * calls. A survivor's index is `base` plus its index in `keys`. Returns false when out of memory.
 */
bool key_filter_add(struct key_filter *filter, const uint64_t *keys, size_t first, size_t end,
                    uint64_t base);

/* About the memory of a filter that has `survivors` in the end, and first takes keys near
 * 2^log2_key. */
uint64_t key_filter_memory(uint64_t size, uint64_t survivors, double log2_key);

#endif
