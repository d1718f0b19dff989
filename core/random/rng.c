#include "core/random/rng.h"

/*
 * A starting state that is not zero, since sip_round() maps zero to zero. These are the fractional
 * bits of the square roots of 2, 3, 5 and 7.
 */
static const riffle_seed offsets = {{
    UINT64_C(0x6a09e667f3bcc908),
    UINT64_C(0xbb67ae8584caa73b),
    UINT64_C(0x3c6ef372fe94f82b),
    UINT64_C(0xa54ff53a5f1d36f1),
}};

/* SipHash's round, a permutation of 256 bits. Four of them spread each bit over all the others. */
static inline void sip_round(uint64_t word[4]) {
    word[0] += word[1];
    word[2] += word[3];
    word[1] = rotate_left(word[1], 13) ^ word[0];
    word[3] = rotate_left(word[3], 16) ^ word[2];
    word[0] = rotate_left(word[0], 32) + word[3];
    word[2] += word[1];
    word[1] = rotate_left(word[1], 17) ^ word[2];
    word[3] = rotate_left(word[3], 21) ^ word[0];
    word[2] = rotate_left(word[2], 32);
}

/*
 * Mixes `input` into `state`. With either one fixed, this is one to one in the other, so different
 * keys of one seed never give the same result.
 */
static inline riffle_seed absorb(riffle_seed state, const riffle_seed *input) {
    state.words[0] ^= input->words[0];
    state.words[1] ^= input->words[1];
    state.words[2] ^= input->words[2];
    state.words[3] ^= input->words[3];
    for (int round = 0; round < 4; round++)
        sip_round(state.words);
    return state;
}

riffle_seed riffle_seed_from(uint64_t number) {
    return absorb(offsets, &(riffle_seed){{number}});
}

riffle_seed seed_combine(const riffle_seed *first, const riffle_seed *second) {
    return absorb(absorb(absorb(offsets, first), second), &offsets);
}

struct rng rng_keyed(const riffle_seed *seed, uint64_t domain, uint64_t a, uint64_t b, uint64_t c) {
    riffle_seed mixed = absorb(absorb(offsets, seed), &(riffle_seed){{domain, a, b, c}});
    /* The generator would never leave a state of all zeros. */
    return (struct rng){{mixed.words[0], mixed.words[1], mixed.words[2] | 1, mixed.words[3]}};
}
