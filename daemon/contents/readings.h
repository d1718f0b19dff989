/*
 * A minibatch's items, and the weights and keys that their fields give. Reading them needs only the
 * contents' spec, so it need not wait for the writer's turn.
 */
#ifndef DAEMON_CONTENTS_READINGS_H
#define DAEMON_CONTENTS_READINGS_H

#include "daemon/base/arena.h"
#include "daemon/contents/contents.h"
#include "proto/intake/parcel.h"

struct readings {
    size_t count;
    riffle_item *items; /* borrowed from the parcel */
    double *weights;    /* NULL without `weight`; negative for an item that has no valid one */
    struct span *keys;  /* NULL without `by`; an item that has none has NULL data */

    const riffle_allocator *allocator;
    size_t size;
    size_t tasks;
    struct arena copies[]; /* each task's, of keys that had to be unescaped */
};

/* The parcel must be sealed. `workers` may be NULL. Returns NULL if memory ran out. */
struct readings *readings_take(const struct contents *contents, const struct parcel *parcel,
                               const riffle_workers *workers);
void readings_free(struct readings *readings);

#endif
