/* A uniform choice among the items of several replies, which it prints in the stream's order. */
#ifndef CLI_TAIL_RESERVOIR_H
#define CLI_TAIL_RESERVOIR_H

#include "cli/random.h"
#include "proto/buffer.h"

/* Set `size`, `rng` and the allocator of `slots` to begin. */
struct tail_reservoir {
    uint64_t size;
    struct rng rng;
    uint64_t offered;
    struct buffer slots;
};

/* Offers each of the reply's items. */
void tail_reservoir_offer(struct tail_reservoir *reservoir, struct span reply);

/* Adds the chosen items to `out`, oldest first, and returns how many. That leaves it empty. */
size_t tail_reservoir_drain(struct tail_reservoir *reservoir, struct buffer *out);

#endif
