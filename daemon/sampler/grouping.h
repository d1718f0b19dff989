/* Dates a batch's items, sorts them by key, and leaves out those that have no valid weight. */
#ifndef DAEMON_SAMPLER_GROUPING_H
#define DAEMON_SAMPLER_GROUPING_H

#include "daemon/sampler/extraction.h"
#include "daemon/sampler/key_admission.h"

/* The items for one part. */
struct group {
    struct part *part;
    struct minibatch minibatch;
    uint64_t *times_ms;   /* of each item, or NULL if all have the batch's */
    riffle_sampler *core; /* the part's; or NULL, until there is the smaller one that replaces it */
    riffle_status status; /* these two are for the transaction */
    bool prepared;
};

struct grouping {
    struct extraction *extraction; /* its items and weights are now only those that go in */
    struct group *groups;          /* one for each key that occurs */
    size_t group_count;
    size_t groups_size;
    struct key_admission admission;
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

void grouping_free(struct grouping *grouping, struct sampler_state *state);

/* NULL if the batch is too small to be worth sharing out. */
const riffle_workers *grouping_workers(const struct grouping *grouping,
                                       const struct sampler_state *state);

/* NULL if the batch has no item for this part. */
static inline struct group *grouping_find(const struct grouping *grouping,
                                          const struct keyed_part *keyed) {
    return keyed->group > 0 ? &grouping->groups[keyed->group - 1] : NULL;
}

/* Not for the group of the whole. */
static inline struct keyed_part *group_key(const struct group *group) {
    return CONTAINER_OF(group->part, struct keyed_part, part);
}

#endif
