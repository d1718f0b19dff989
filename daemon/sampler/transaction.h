/*
 * One batch going into a sampler's state: into the whole and into each key's part, or into none.
 * For the state's writer. The steps come in this order, and transaction_end() follows any failure.
 */
#ifndef DAEMON_SAMPLER_TRANSACTION_H
#define DAEMON_SAMPLER_TRANSACTION_H

#include "daemon/sampler/alias_update.h"
#include "daemon/sampler/budget.h"

struct transaction {
    struct sampler_state *state;
    struct batch *batch;
    struct group whole;
    const char *columns; /* a copy of the batch's, if the state has none yet */
    bool committed;
    bool grouped;
    struct grouping grouping; /* these three only if `grouped` */
    struct alias_update aliases;
    struct budget_plan budget;
};

/* Whether the loop can afford to do it. The items must be sealed, here and below. */
bool transaction_is_quick(const struct sampler_state *state, const struct batch *batch);

/* Reads the items' fields. It makes no random choice. */
bool transaction_begin(struct transaction *transaction, struct sampler_state *state,
                       struct batch *batch, struct error *error);

/* About how much the next step will allocate, whatever it draws. */
size_t transaction_memory(struct transaction *transaction);

/* Draws, and builds what is new. Queries may run meanwhile. */
bool transaction_prepare(struct transaction *transaction, struct error *error);

/* Makes it visible, and adds to the batch's counts. No query may run. A failure changes nothing. */
bool transaction_commit(struct transaction *transaction, struct error *error);

/* Frees what was replaced. Items that the state did not take over remain in the batch. */
void transaction_end(struct transaction *transaction);

#endif
