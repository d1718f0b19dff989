/* The one way into a sampler. Pushes, streams, datagrams and Kafka all submit batches. */
#ifndef DAEMON_SAMPLER_BATCH_H
#define DAEMON_SAMPLER_BATCH_H

#include "daemon/base/admission.h"
#include "daemon/base/pool.h"
#include "daemon/sampler/state.h"

/* Items that go in together or not at all. Zero it, and set the first group of members. */
struct batch {
    struct item_list items; /* allocated through an account; a refused batch still owns them */
    uint64_t time_ms;       /* of their arrival; 0 means now, except from Kafka */
    const char *columns;    /* the names of their cells, if they are rows; or NULL */
    uint64_t dropped;       /* datagrams that were lost before these */
    bool may_skip;          /* items without a valid weight, rather than be refused */
    const char *producer;   /* or NULL */
    uint64_t seq;
    struct checkpoint read_up_to; /* from Kafka: the place in the log just after these */
    bool follows_gap;             /* from Kafka: messages before these were missed */

    /* May be NULL. Called on any thread once the items are in, to put the source's next ones in the
     * members above, or to return false. It saves a trip to the loop for each of many small parts.
     */
    bool (*refill)(struct batch *batch);

    /* If it is already set when the batch's turn comes, the batch is refused too. So a source that
     * gives all its batches the same one stops at its first refusal. */
    struct error *error;
    void (*done)(struct batch *batch);

    /* The outcome. */
    bool refused;
    bool duplicate;
    bool changed; /* the sampler */
    uint64_t count;
    uint64_t skipped;
    uint64_t keyless;
    struct stamp_counts stamps;
    uint64_t too_long; /* as in the item list */
    struct state_summary after;

    /* For the sampler's own use. */
    struct sampler *sampler;
    struct extraction *extraction; /* if the fields were read ahead of its turn */
    uint64_t rate;
    uint64_t max_producers;
    size_t queued_bytes;
    struct claim claim; /* its `need` is 0 unless the last attempt was short of memory */
    struct job job;
};

enum submission {
    SUBMISSION_DONE,   /* it has its outcome already, and `done` is not called */
    SUBMISSION_QUEUED, /* `done` will be called on the loop */
    SUBMISSION_WAIT,   /* the same, but submit no more until then, or until another is done */
};

/*
 * For the loop. Batches go in in the order in which they are submitted. The caller holds the
 * sampler and the batch until it is done. If memory is short only for now, the batch waits for it.
 */
enum submission sampler_submit(struct sampler *sampler, struct batch *batch);

#endif
