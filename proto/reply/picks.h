/* The items of a sample, as a reply shows them. */
#ifndef PROTO_REPLY_PICKS_H
#define PROTO_REPLY_PICKS_H

#include "proto/reply/reply.h"

/* The items' own bytes. The reply will be at least about this long. */
uint64_t picks_bytes(const riffle_pick *picks, size_t count);

/*
 * Adds `items` and `positions`, and `raw` and `warning` if an item is not UTF-8. Many items are
 * written in parallel; the workers may be NULL.
 */
void reply_add_picks(struct reply *reply, const riffle_pick *picks, size_t count,
                     const riffle_workers *workers);

#endif
