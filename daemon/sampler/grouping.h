/* Sorts a batch's items by key, and leaves out those that have no valid weight. */
#ifndef DAEMON_SAMPLER_GROUPING_H
#define DAEMON_SAMPLER_GROUPING_H

#include "daemon/sampler/extraction.h"

/* The items for one part. */
struct group {
    struct part *part;
    struct minibatch minibatch;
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
};

/*
 * For the state's writer. It takes over the extraction, which is NULL if memory ran out. An item
 * with no valid weight is an error unless it `may_skip`. Call grouping_free() also after a failure.
 */
bool grouping_create(struct grouping *grouping, const struct sampler_state *state,
                     struct extraction *extraction, bool may_skip, struct error *error);

void grouping_free(struct grouping *grouping, const struct sampler_state *state);

#endif
