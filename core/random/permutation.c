#include "core/random/permutation.h"

/*
 * In the array and the hash table alike, a cell's value is stored XORed with the cell's index. So
 * zeroed memory stands for the unshuffled order, in which each cell holds its own index.
 */

bool permutation_init(struct permutation *permutation, uint64_t n, uint64_t draws,
                      const riffle_allocator *allocator) {
    draws = min_u64(draws, n);
    permutation->words = permutation->inline_words;
    if (draws > SIZE_MAX / 64)
        return false;
    bool dense = n <= 4 * draws;
    permutation->allocator = allocator;
    permutation->n = n;
    permutation->drawn = 0;
    permutation->buckets = dense ? 0 : (size_t)(2 * draws);
    permutation->word_count = (size_t)(dense ? n : 4 * draws);
    size_t bytes = permutation->word_count * sizeof(uint64_t);
    if (bytes > sizeof permutation->inline_words)
        permutation->words = allocator_alloc(allocator, bytes);
    if (!permutation->words)
        return false;
    memset(permutation->words, 0, bytes);
    return true;
}

void permutation_free(struct permutation *permutation) {
    if (permutation->words != permutation->inline_words)
        allocator_free(permutation->allocator, permutation->words,
                       permutation->word_count * sizeof(uint64_t));
    permutation->words = permutation->inline_words;
}

/* The bucket that holds `cell`, or the empty one that would. The table is at most half full. */
static uint64_t *find_bucket(const struct permutation *permutation, uint64_t cell) {
    uint64_t hash = cell * UINT64_C(0x9e3779b97f4a7c15);
    size_t index = (size_t)((uint128)hash * permutation->buckets >> 64);
    for (;;) {
        uint64_t *bucket = &permutation->words[2 * index];
        if (bucket[0] == 0 || bucket[0] == cell + 1)
            return bucket;
        if (++index == permutation->buckets)
            index = 0;
    }
}

static uint64_t read_cell(const struct permutation *permutation, uint64_t cell) {
    if (permutation->buckets == 0)
        return permutation->words[cell] ^ cell;
    return find_bucket(permutation, cell)[1] ^ cell;
}

static uint64_t *claim_cell(struct permutation *permutation, uint64_t cell) {
    if (permutation->buckets == 0)
        return &permutation->words[cell];
    uint64_t *bucket = find_bucket(permutation, cell);
    bucket[0] = cell + 1;
    return &bucket[1];
}

uint64_t permutation_next(struct permutation *permutation, struct rng *rng) {
    uint64_t first = permutation->drawn++;
    uint64_t chosen = first + rng_below(rng, permutation->n - first);
    uint64_t displaced = read_cell(permutation, first);
    uint64_t *word = claim_cell(permutation, chosen);
    uint64_t value = *word ^ chosen;
    *word = displaced ^ chosen;
    return value;
}
