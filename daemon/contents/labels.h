/* A minibatch's readings made fit to insert: every item has its weight, and a key has its part. */
#ifndef DAEMON_CONTENTS_LABELS_H
#define DAEMON_CONTENTS_LABELS_H

#include "daemon/contents/readings.h"

struct labels {
    struct readings *readings;
    struct keyed_part **parts; /* NULL without `by`; an unkeyed item has NULL */
    size_t parts_size;
    struct map fresh; /* the parts of new keys, which it owns until they are moved out */
    uint64_t skipped;
};

/*
 * For the contents' writer. It takes over the readings, which are NULL if memory ran out. Items
 * with no valid weight are left out if it `may_skip`, and are otherwise an error. Call
 * labels_free() also after a failure.
 */
bool labels_make(struct labels *labels, const struct contents *contents, struct readings *readings,
                 bool may_skip, struct error *error);
void labels_free(struct labels *labels, const struct contents *contents);

#endif
