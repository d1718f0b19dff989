/* A fold: samples the items that leave the head into new bands, and sweeps old bands together. */
#ifndef CORE_SLIDING_FOLD_H
#define CORE_SLIDING_FOLD_H

#include "core/sliding/sliding.h"

/*
 * Builds in `next`, which starts zeroed, the tail that follows `batch` when the newest `kept` items
 * stay in the head. It shares bands with the current tail. After a failure it must still be freed.
 */
riffle_status fold_tail(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept,
                        struct tail *next);

/* Roughly how many items that draws and copies. */
uint64_t fold_cost(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept);

/* About the most bytes that it has allocated at once. This does not depend on its draws. */
uint64_t fold_memory(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept);

#endif
