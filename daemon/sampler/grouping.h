/* Dates a batch's items, sorts them by key, and leaves out those that have no valid weight. */
#ifndef DAEMON_SAMPLER_GROUPING_H
#define DAEMON_SAMPLER_GROUPING_H

#include "daemon/sampler/extraction.h"

/* The items for one part. */
struct group {
    struct part *part;
    struct minibatch minibatch;
    uint64_t *times_ms;   /* of each item, or NULL if all have the batch's */
    riffle_status status; /* these two are for the transaction */
    bool prepared;
};

struct grouping {
    struct extraction *extraction; /* its items and weights are now only those that go in */
    struct group *groups;          /* one for each key that occurs */
    size_t group_count;
    size_t groups_size;
    struct map new_keys; /* their parts, which it owns until they are moved out */
    uint64_t unkeyed;
    uint64_t keyless; /* those of them that lack the field */

    struct event_clock clock; /* the state's, after these items */
    uint64_t retract_to_ms;   /* if they show that its last leap was wild; or 0 */
};

/*
 * For the state's writer. It takes over the extraction, which is NULL if memory ran out. An item
 * with no valid weight is an error unless the batch `may_skip`. Call grouping_free() also after a
 * failure.
 */
bool grouping_create(struct grouping *grouping, const struct sampler_state *state,
                     struct extraction *extraction, const struct batch *batch, struct error *error);

void grouping_free(struct grouping *grouping, const struct sampler_state *state);

#endif
