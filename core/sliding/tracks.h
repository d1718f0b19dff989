/*
 * The paper's Fast-RR. It chooses each age `a` of a range with chance size/a, independently, and
 * gives each chosen age a uniform slot. It skips from one choice to the next, so its time grows
 * with the number chosen and not with the length of the range.
 */
#ifndef CORE_SLIDING_TRACKS_H
#define CORE_SLIDING_TRACKS_H

#include "core/random/rng.h"
#include "core/sliding/params.h"

struct choice {
    uint64_t position;
    uint64_t last_seen; /* as in struct band_entry */
    uint32_t slot;
};

/*
 * What one stripe of tracks chose, grouped by the stripe of each choice's slot. Group i is
 * items[starts[i]] up to, but without, items[starts[i + 1]].
 */
struct choices {
    struct choice *items;
    size_t capacity;
    uint32_t starts[MAX_STRIPES + 1];
};

/* Both ages are included. They lie above the size and within the window. */
struct age_range {
    uint64_t youngest;
    uint64_t oldest;
};

struct tracks_job {
    const struct sliding_params *params;
    const riffle_seed *seed;
    const riffle_allocator *allocator;
    uint64_t seen; /* the position of age 1 */
    struct age_range ages;
};

/* Overwrites `choices`, which start zeroed and must be freed. Returns false when out of memory. */
bool tracks_choose(const struct tracks_job *job, size_t stripe, struct choices *choices);
void choices_free(struct choices *choices, const riffle_allocator *allocator);

/* The memory of all stripes' choices, if they are expected to choose `chosen` ages in all. */
uint64_t tracks_memory(const struct sliding_params *params, uint64_t chosen);

/* What one call of tracks_choose() needs beyond that while it runs. */
uint64_t tracks_scratch_memory(const struct sliding_params *params);

/*
 * high * 2^64 / divisor, for a divisor above `high`. The result then fits in 64 bits, so one
 * instruction will do, but a compiler cannot know that and would call a 128-bit division.
 */
static inline uint64_t divide_wide(uint64_t high, uint64_t divisor) {
#ifdef __x86_64__
    uint64_t low = 0;
    __asm__ volatile("divq %2" : "+a"(low), "+d"(high) : "r"(divisor) : "cc");
    return low;
#else
    return (uint64_t)(((uint128)high << 64) / divisor);
#endif
}

/*
 * floor(from/U), for a uniform U whose first 64 bits are `bits`. The caller must know that the
 * result is less than `bits`. Further bits of U are drawn in the rare case that they affect the
 * result; without them, ages near 2^53 would not be equally likely.
 */
static inline uint64_t tracks_skip(uint64_t from, uint64_t bits, struct rng *rng) {
    uint64_t quotient = divide_wide(from, bits);
    uint64_t remainder = 0 - quotient * bits;
    return quotient - (remainder < quotient && rng_below(rng, quotient) >= remainder);
}

#endif
