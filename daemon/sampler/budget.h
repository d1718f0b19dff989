/*
 * Keeps a sampler within its `budget`, by making smaller the keys that hold the most.
 *
 * This is a part of the transaction whose batch would take it over: the smaller samplers are built
 * with no lock, take the batch, and replace the old ones at the commit. For the state's writer.
 */
#ifndef DAEMON_SAMPLER_BUDGET_H
#define DAEMON_SAMPLER_BUDGET_H

#include "daemon/sampler/footprint.h"
#include "daemon/sampler/grouping.h"

/* A key's claim on the budget. */
struct allotment {
    struct keyed_part *keyed;
    struct footprint footprint;
    uint64_t least;        /* the bytes that it needs at the smallest size */
    uint64_t extra;        /* and those beyond that, at its present size */
    uint64_t smaller_size; /* or 0 if it stays as it is */
    riffle_sampler *other; /* the smaller sampler, and after the commit the old one */
};

/* Zero it to begin. Most batches leave it empty. */
struct budget_plan {
    struct allotment *allotments;
    size_t count;
};

/*
 * Chooses the sizes, and leaves the groups of the keys that shrink without a core. It draws
 * nothing. Returns false if memory ran out.
 */
bool budget_plan_begin(struct budget_plan *plan, const struct sampler_state *state,
                       const struct grouping *grouping, const struct group *whole);

/* About how much the smaller samplers will allocate, with their groups, whatever is drawn. */
uint64_t budget_plan_memory(const struct budget_plan *plan);

/* Builds them, and points their groups at them. Returns false if memory ran out. */
bool budget_plan_prepare(struct budget_plan *plan, const struct grouping *grouping);

/* No query may run. */
void budget_plan_commit(struct budget_plan *plan);

/* After the groups' inserts are finished. */
void budget_plan_end(struct budget_plan *plan, struct sampler_state *state, bool committed);

#endif
