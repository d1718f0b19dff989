/* Putting one minibatch into a sampler: at once if that is quick, and otherwise in its turn. */
#ifndef DAEMON_SAMPLERS_INGEST_H
#define DAEMON_SAMPLERS_INGEST_H

#include "daemon/contents/update.h"
#include "daemon/samplers/sampler.h"

struct ingest {
    /* The caller sets these, and keeps what they point to until `done`. */
    struct sampler *sampler;
    struct delivery delivery; /* a time of 0 is now */
    struct error *error;
    uint64_t max_producers;
    size_t held_bytes;                   /* for the caller's own use */
    void (*done)(struct ingest *ingest); /* on the loop, perhaps before ingest_start() returns */

    /* The outcome. */
    uint64_t count;
    uint64_t skipped;
    uint64_t seen;
    bool duplicate;
    bool changed;
    bool failed;

    bool nearly_full; /* memory was, at the start */
    struct job job;
};

/* Minibatches go into a sampler in the order in which the loop starts them. If `error` is already
 * set when its turn comes, the minibatch is left out: so a stream stops at its first failure. */
void ingest_start(struct ingest *ingest);

#endif
