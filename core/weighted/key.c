#include "core/weighted/key.h"

#include "core/kind.h"
#include "core/random/rng.h"

#include <float.h>
#include <math.h>

enum {
    SUBNORMAL_SHIFT = 64,
    /*
     * This many consecutive items share a random stream. An insert of one item has to step over
     * half as many numbers on average.
     */
    STREAM_ITEMS = 32,
    TASK_ITEMS = 16384,
};

#define FRACTION_MASK ((UINT64_C(1) << KEY_FRACTION_BITS) - 1)

static uint64_t bits_of(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

/* The number in [1, 2) that has the same fraction bits. */
static double significand_of(uint64_t bits) {
    double significand;
    bits = (bits & FRACTION_MASK) | bits_of(1);
    memcpy(&significand, &bits, sizeof significand);
    return significand;
}

/*
 * dividend / weight as a key. It divides the significands and subtracts the exponents, so it cannot
 * overflow.
 */
static inline uint64_t quotient(double dividend, double weight) {
    uint64_t bias = KEY_BIAS;
    if (weight < DBL_MIN) {
        weight = ldexp(weight, SUBNORMAL_SHIFT);
        bias += SUBNORMAL_SHIFT;
    }
    uint64_t bits = bits_of(weight);
    return bits_of(dividend / significand_of(bits)) + (bias << KEY_FRACTION_BITS) -
           (bits & ~FRACTION_MASK);
}

/* A uniform number that is never 0. unit_of(~word) is 1 - unit_of(word). */
static double unit_of(uint64_t word) {
    return (double)(int64_t)(word >> 1 | 1) * 0x1p-63;
}

/*
 * The exponential variate -log(1 - U). Small values are the ones that get sampled, so they are
 * computed with log1p(), which keeps all their digits.
 */
static double exponential_of(uint64_t word) {
    double unit = unit_of(word);
    return unit < 0x1p-10 ? -log1p(-unit) : -log(unit_of(~word));
}

/*
 * E is never less than its U. So if U / weight already reaches the ceiling, the item is ruled out
 * with no logarithm, as most of a large minibatch is.
 */
static inline uint64_t key_of(uint64_t word, double weight, uint64_t ceiling) {
    if (weight == 0 || (ceiling < KEY_NONE && quotient(unit_of(word), weight) >= ceiling))
        return KEY_NONE;
    return quotient(exponential_of(word), weight);
}

struct key_job {
    const riffle_seed *seed;
    struct key_request request;
    uint64_t *keys;
};

static void draw_part(void *argument, size_t part) {
    const struct key_job job = *(const struct key_job *)argument;
    size_t end = (size_t)min_u64(job.request.count, (part + 1) * TASK_ITEMS);
    for (size_t i = part * TASK_ITEMS; i < end;) {
        uint64_t index = job.request.first + i;
        struct rng rng = rng_keyed(job.seed, DOMAIN_WEIGHTED_KEYS, index / STREAM_ITEMS, 0, 0);
        for (uint64_t skipped = 0; skipped < index % STREAM_ITEMS; skipped++)
            rng_next(&rng);
        size_t stop = (size_t)min_u64(end, i + STREAM_ITEMS - index % STREAM_ITEMS);
        for (; i < stop; i++)
            job.keys[i] = key_of(rng_next(&rng), job.request.weights[i], job.request.ceiling);
    }
}

void keys_draw(const riffle_config *config, struct key_request request, uint64_t *keys) {
    struct key_job job = {&config->seed, request, keys};
    workers_run(&config->workers, (request.count + TASK_ITEMS - 1) / TASK_ITEMS, draw_part, &job);
}

double key_log(uint64_t key) {
    int exponent = (int)(key >> KEY_FRACTION_BITS) - KEY_BIAS;
    return (log2(significand_of(key)) + exponent) * M_LN2;
}
