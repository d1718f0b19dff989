/*
 * An item's key is E / weight, where E is an exponential variate. That orders items as log(E) -
 * log(weight) does. A key is stored as a floating-point number with no sign, 12 exponent bits and
 * 52 fraction bits. So no weight makes it overflow or lose digits, and keys compare as integers.
 */
#ifndef CORE_WEIGHTED_KEY_H
#define CORE_WEIGHTED_KEY_H

#include "core/base.h"

enum {
    KEY_FRACTION_BITS = 52,
    KEY_BIAS =
        1087, /* of the exponent: the smallest E over the largest weight is just above 2^-1087 */
    KEY_OCTAVES = 2167,
};

/* Above every key. It stands for an item that is not to be kept. */
#define KEY_NONE ((uint64_t)KEY_OCTAVES << KEY_FRACTION_BITS)

/* Consecutive items of the stream. */
struct key_request {
    uint64_t first; /* the stream's first item has index 0 */
    size_t count;
    const double *weights; /* finite, and not negative */
    uint64_t ceiling;      /* a key that is at least this may come out as KEY_NONE */
};

/* A key depends only on the seed, the index and the weight. A weight of 0 gives KEY_NONE. */
void keys_draw(const riffle_config *config, struct key_request request, uint64_t *keys);

/* log(E) - log(weight). It never falls as the key rises. */
double key_log(uint64_t key);

#endif
