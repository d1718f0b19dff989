/*
 * Fast-RR: chooses each age `a` of a range with chance size/a, independently, in time that follows
 * the number chosen and not the length of the range.
 */
#ifndef CORE_SLIDING_TRACKS_H
#define CORE_SLIDING_TRACKS_H

#include "core/random/rng.h"
#include "core/sliding/shape.h"

struct choice {
    uint64_t position;
    uint64_t last_seen; /* as in struct band_entry */
    uint32_t slot;
};

/* What one stripe of tracks chose: those for stripe i of the slots are starts[i] up to the next. */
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
    const struct shape *shape;
    const riffle_seed *seed;
    const riffle_allocator *allocator;
    uint64_t seen; /* the position of age 1 */
    struct age_range ages;
};

/* Fills zeroed `choices`, which must be freed even if this runs out of memory and returns false. */
bool tracks_choose(const struct tracks_job *job, size_t stripe, struct choices *choices);
void choices_free(struct choices *choices, const riffle_allocator *allocator);

/*
 * floor(from/U), where the first 64 bits of U are `bits`; the result must be below them. Further
 * bits are drawn in the rare case that they matter, or ages near 2^53 would not be equally likely.
 */
static inline uint64_t tracks_skip(uint64_t from, uint64_t bits, struct rng *rng) {
    uint64_t quotient = (uint64_t)(((uint128)from << 64) / bits);
    uint64_t remainder = 0 - quotient * bits;
    return quotient - (remainder < quotient && rng_below(rng, quotient) >= remainder);
}

#endif
