/*
 * Copying out the held items that bear on a question, with their weights. It
 * needs the read lock.
 */
#ifndef DAEMON_QUERY_SCAN_GATHER_H
#define DAEMON_QUERY_SCAN_GATHER_H

#include "daemon/query/draw.h"
#include "daemon/query/scan/range.h"

/*
 * Sets the draw's `held`, and begins its findings with all that needs no look at an item. Unless
 * the query has a depth, it makes the draw's picks a thinned sample of the range.
 */
bool gather(struct draw *draw, const struct stream *stream, const struct range *range,
            const struct query *query, struct rng *rng, struct arena *arena);

#endif
