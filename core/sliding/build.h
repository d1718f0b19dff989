/* Builds one stripe of a new band, from what tracks chose and what is still live in old bands. */
#ifndef CORE_SLIDING_BUILD_H
#define CORE_SLIDING_BUILD_H

#include "core/sliding/sliding.h"
#include "core/sliding/tracks.h"

/* What all stripes of one fold share. Any number of threads may build through it at once. */
struct build_job {
    const struct sliding *sliding;
    struct batch_reader reader;
    uint64_t seen;          /* with the minibatch */
    size_t expected_length; /* of a chosen item */
};

/* A band to build. It borrows everything. */
struct plan {
    struct band *band;
    struct band *const *swept;
    size_t swept_count;
    struct age_range ages;   /* that leave the head for it */
    struct choices *choices; /* among those, for each stripe of tracks; NULL if there are none */
};

/* After a failure, the band is good only for band_destroy(). */
riffle_status build_stripe(const struct build_job *job, const struct plan *plan, size_t stripe);

#endif
