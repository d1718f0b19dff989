/*
 * About the most memory that a part of a sliding sampler needs under a budget. It follows from the
 * items that the part was offered. If a size depended on which were drawn, it would bias them.
 */
#ifndef DAEMON_SAMPLER_FOOTPRINT_H
#define DAEMON_SAMPLER_FOOTPRINT_H

#include "daemon/sampler/state.h"

/* All that a part's memory depends on, but for its size. */
struct footprint {
    double count;  /* of the items in its window */
    double length; /* of one of them */
    double marks;
};

/* The part's tally once it has had this minibatch too. */
struct offered footprint_offer(const struct part *part, const struct minibatch *minibatch);

/* As it will be after the minibatch, which may be empty. */
struct footprint footprint_of(const struct sampler_state *state, const struct part *part,
                              const struct minibatch *minibatch, uint64_t span_ms);

uint64_t footprint_bytes(const struct footprint *footprint, uint64_t size);

#endif
