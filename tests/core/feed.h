/* Streams whose items spell out their own positions, so that any pick can be checked. */
#ifndef TESTS_CORE_FEED_H
#define TESTS_CORE_FEED_H

#include "core/insert.h"

#include <stdatomic.h>

enum form {
    FORM_RECORDS,
    FORM_CALLBACK, /* computes its items, so any count will do */
    FORM_RUNS,
    FORM_LISTED,
    FORM_COUNT,
};

enum {
    FEED_MAX_PADDING = 20000
};

/* A zeroed feed gives records of 8 bytes. Other forms vary the length a little, and set a tag. */
struct feed {
    enum form form;
    uint32_t padding;    /* more bytes for each item */
    uint64_t run_length; /* items in a run; 0 for one run a minibatch */
    size_t run_slack;    /* memory that each run claims beyond its items */
    uint64_t rate;       /* for runs and lists */
    uint64_t cancel_at;  /* the fetch of this number cancels, counting from 1; 0 for none */
    double (*weight)(uint64_t position); /* for a weighted sampler */

    atomic_uint_least64_t fetches; /* items read from callbacks and runs */
    atomic_size_t live_runs;
};

struct feed_batch {
    struct minibatch minibatch;
    struct feed *feed;
    uint64_t seen;
    char *records; /* or the bytes of `items` */
    riffle_item *items;
    double *weights;
};

/* The `count` items that follow position `seen`. The batch must stay where it is. */
void feed_open(struct feed_batch *batch, struct feed *feed, uint64_t seen, uint64_t count);
void feed_close(struct feed_batch *batch, bool published);

/* Inserts the stream's next `count` items, through the public functions where there are any. */
riffle_status feed_insert(struct feed *feed, riffle_sampler *sampler, uint64_t count);

/* Whether the pick holds exactly what some feed made for its position. */
bool feed_made(const riffle_pick *pick);

#endif
