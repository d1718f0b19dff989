/*
 * Random streams: xoshiro256++ (Blackman and Vigna), started from a seed and a key. Parallel code
 * keys each stream by the piece of work and never by the thread, so it gives the same result on any
 * number of threads.
 */
#ifndef CORE_RANDOM_RNG_H
#define CORE_RANDOM_RNG_H

#include "core/base.h"

/* Belongs to one thread at a time. A copy replays the stream. */
struct rng {
    uint64_t state[4];
};

/*
 * Streams are independent if they differ in the seed or in any part of the key. `domain` names the
 * purpose, and the other three number its uses. Any seed will do, all zeros too.
 */
struct rng rng_keyed(const riffle_seed *seed, uint64_t domain, uint64_t a, uint64_t b, uint64_t c);

/* Mixes two seeds into one. Every bit of both matters, as does their order. They may be equal. */
riffle_seed seed_combine(const riffle_seed *first, const riffle_seed *second);

static inline uint64_t rotate_left(uint64_t word, unsigned bits) {
    return word << bits | word >> (64 - bits);
}

static inline uint64_t rng_next(struct rng *rng) {
    uint64_t *state = rng->state;
    uint64_t result = rotate_left(state[0] + state[3], 23) + state[0];
    uint64_t shifted = state[1] << 17;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate_left(state[3], 45);
    return result;
}

/* Exactly uniform below `bound`, which must not be 0. Lemire's method: it hardly ever divides. */
static inline uint64_t rng_below(struct rng *rng, uint64_t bound) {
    uint128 product = (uint128)rng_next(rng) * bound;
    if ((uint64_t)product < bound) {
        uint64_t surplus = (0 - bound) % bound;
        while ((uint64_t)product < surplus)
            product = (uint128)rng_next(rng) * bound;
    }
    return (uint64_t)(product >> 64);
}

/* Uniform in (0, 1], in steps of 2^-53. */
static inline double rng_unit(struct rng *rng) {
    return (double)((int64_t)(rng_next(rng) >> 11) + 1) * 0x1p-53;
}

/* Draws a seed from which to start further streams, such as one for each task of a job. */
static inline riffle_seed rng_seed(struct rng *rng) {
    riffle_seed seed;
    for (size_t i = 0; i < COUNT_OF(seed.words); i++)
        seed.words[i] = rng_next(rng);
    return seed;
}

#endif
