#ifndef CORE_SLIDING_PARAMS_H
#define CORE_SLIDING_PARAMS_H

#include "core/kind.h"

enum {
    DOMAIN_TRACKS = DOMAIN_SLIDING_FIRST,
    DOMAIN_SLOT_ORDER,
    DOMAIN_HEAD_ORDER,

    MAX_STRIPES = 64,
    MAX_STRIPE_BITS = 24,
};

_Static_assert(RIFFLE_MAX_SIZE <= MAX_STRIPES << MAX_STRIPE_BITS, "a slot must fit in an entry");

/*
 * Thresholds that follow from a sampler's size and window. Tests lower them to reach every path
 * with few items.
 *
 * Slots are divided into stripes of consecutive slots, and tracks likewise. A stripe is the unit of
 * parallel work.
 */
struct sliding_params {
    uint64_t size;
    uint64_t window;
    uint64_t head_min_items;   /* the head never shrinks below this many items */
    uint64_t head_max_items;   /* it folds at this many */
    uint64_t copied_max_items; /* or at this many, on a minibatch from a list or a callback */
    uint64_t head_max_bytes;   /* or at this many bytes */
    uint64_t parallel_picks;   /* a query for fewer picks stays on one thread */
    unsigned stripe_bits;      /* a stripe has 2^stripe_bits slots, or tracks */
};

/* How many stripes there are. */
static inline size_t stripe_total(const struct sliding_params *params) {
    return (size_t)((params->size - 1) >> params->stripe_bits) + 1;
}

/* The stripe's first slot, or track. */
static inline uint32_t stripe_first(const struct sliding_params *params, size_t stripe) {
    return (uint32_t)stripe << params->stripe_bits;
}

/* How many slots, or tracks, the stripe has. Only the last may have fewer than the others. */
static inline uint32_t stripe_width(const struct sliding_params *params, size_t stripe) {
    return (uint32_t)min_u64(params->size - stripe_first(params, stripe), stripe_first(params, 1));
}

#endif
