/* Li's Algorithm L (1994), for 8-byte records: a reservoir that skips to the next item it takes. */
#ifndef TESTS_BENCH_BASELINES_ALGORITHM_L_H
#define TESTS_BENCH_BASELINES_ALGORITHM_L_H

#include "core/random/rng.h"

struct algorithm_l_slot {
    uint64_t position;
    uint64_t record;
};

struct algorithm_l {
    struct algorithm_l_slot *slots;
    size_t size;
    uint64_t seen;
    uint64_t next;    /* the position of the next item to take */
    double threshold; /* the largest of the reservoir's notional keys */
    struct rng rng;
};

struct algorithm_l algorithm_l_create(size_t size, uint64_t seed);
void algorithm_l_destroy(struct algorithm_l *sampler);
void algorithm_l_insert(struct algorithm_l *sampler, const uint64_t *records, size_t count);

#endif
