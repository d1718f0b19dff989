/* A minibatch's items, each with the key and weight that its fields give it. */
#ifndef DAEMON_CONTENTS_LABELS_H
#define DAEMON_CONTENTS_LABELS_H

#include "daemon/contents/contents.h"
#include "proto/intake/parcel.h"

struct labels {
    size_t count;
    riffle_item *items;        /* borrowed from the parcel */
    double *weights;           /* NULL without `weight` */
    struct keyed_part **parts; /* NULL without `by`; an unkeyed item has NULL */
    struct map fresh;          /* the parts of new keys, which it owns until they are moved out */
    uint64_t skipped;

    void *block;
    size_t block_size;
};

/*
 * For the contents' writer. Items with no valid weight are left out if it `may_skip`, and are
 * otherwise a fault. Call labels_free() also after a failure.
 */
bool labels_read(struct labels *labels, const struct contents *contents,
                 const struct parcel *parcel, bool may_skip, struct fault *fault);
void labels_free(struct labels *labels, const struct contents *contents);

#endif
