/*
 * Takes keys from newest to oldest, and drops those that `size` newer ones are below. It counts
 * keys in buckets, eight to an octave, where a heap would cost log(size) a key. The price is that
 * it keeps the whole bucket of the size-th smallest: about 5% more keys, whatever the weights.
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

    uint32_t *buckets; /* from when `size` have survived */
    size_t bucket_count;
    uint64_t below_ceiling;
};

/* Borrows the allocator. */
struct key_filter key_filter_init(uint64_t size, const riffle_allocator *allocator);
void key_filter_free(const struct key_filter *filter);

/*
 * Takes keys[end - 1] down to keys[first], all older than any before. A survivor's index is `base`
 * plus its index in `keys`. Returns false when out of memory.
 */
bool key_filter_add(struct key_filter *filter, const uint64_t *keys, size_t first, size_t end,
                    uint64_t base);

/* About the memory of a filter that has `survivors` in the end, and first takes keys near
 * 2^log2_key. */
uint64_t key_filter_memory(uint64_t size, uint64_t survivors, double log2_key);

#endif
