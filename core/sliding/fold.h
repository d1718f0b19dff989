/*
 * A fold samples the items that leave the head into new bands. It also sweeps old bands: it merges
 * neighbours and drops their expired entries.
 */
#ifndef CORE_SLIDING_FOLD_H
#define CORE_SLIDING_FOLD_H

#include "core/sliding/sliding.h"

/*
 * Builds the tail as it must be after `batch`, if the newest `kept` items stay in the head. `next`
 * starts zeroed, and comes to share its unchanged bands with the current tail. It must be freed
 * even after a failure.
 */
riffle_status fold_tail(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept,
                        struct tail *next);

/* Roughly how many items fold_tail() would draw and copy. */
uint64_t fold_cost(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept);

/* About the most bytes that fold_tail() would have allocated at once, whatever it draws. */
uint64_t fold_memory(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept);

#endif
