/*
 * The first values of a uniform permutation of 0..n-1: a Fisher-Yates shuffle that remembers only
 * the cells it has disturbed, so that q values cost O(q) time and memory whatever n is.
 */
#ifndef CORE_RANDOM_PERMUTATION_H
#define CORE_RANDOM_PERMUTATION_H

#include "core/random/rng.h"

enum {
    PERMUTATION_INLINE_DRAWS = 128 /* up to this many need no allocation */
};

/* For one thread. It may point into itself, so it must not be copied. */
struct permutation {
    const riffle_allocator *allocator;
    uint64_t n;
    uint64_t drawn;
    uint64_t *words; /* every cell if `buckets` is 0, or else a hash table of (cell, value) */
    size_t word_count;
    size_t buckets;
    uint64_t inline_words[4 * PERMUTATION_INLINE_DRAWS];
};

/*
 * Reserves room for min(draws, n) values, and borrows the allocator. Returns false if it refuses;
 * permutation_free() is then harmless, and not needed.
 */
bool permutation_init(struct permutation *permutation, uint64_t n, uint64_t draws,
                      const riffle_allocator *allocator);
void permutation_free(struct permutation *permutation);

/*
 * Returns the next value. Call it no more often than `draws`. The values do not depend on `draws`.
 */
uint64_t permutation_next(struct permutation *permutation, struct rng *rng);

#endif
