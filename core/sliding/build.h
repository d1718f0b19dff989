/*
 * Builds one stripe of a new band, from the items that the tracks chose and the entries that are
 * still live in the swept bands.
 */
#ifndef CORE_SLIDING_BUILD_H
#define CORE_SLIDING_BUILD_H

#include "core/sliding/plan.h"
#include "core/sliding/sliding.h"

/* What all stripes of a band share. It borrows everything, and many threads may read it at once. */
struct build_job {
    const struct sliding *sliding;
    struct minibatch_reader reader;
    uint64_t seen;          /* items in the stream, including the minibatch */
    size_t expected_length; /* of a chosen item */

    struct band *band; /* the one being built */
    struct band_plan plan;
    struct choices *choices; /* of each stripe of tracks; NULL if no items leave the head for it */
};

/* After a failure, the job's band is good only for band_destroy(). */
riffle_status build_stripe(const struct build_job *job, size_t stripe);

/* The scratch memory that building a stripe takes, if its swept bands have this many entries. */
uint64_t build_scratch_memory(uint64_t swept_entries);

#endif
