/*
 * One daemon's part in a query to several shards. It draws a full answer from each of its shards
 * at once, and at first tells only their sizes. The asker works out from those how many items of
 * each the merge uses, and takes just that many. So the items that cross the network add up to one
 * answer, however many shards there are. If the query scans, the offer has each shard's findings,
 * and there is nothing more to take.
 */
#ifndef DAEMON_FLEET_OFFER_H
#define DAEMON_FLEET_OFFER_H

#include "daemon/query/draw.h"
#include "daemon/sampler/sampler.h"

enum {
    MAX_PARTITIONS = 1000000
};

struct shard {
    uint32_t partition; /* these four only if there is a topic */
    uint64_t next_offset;
    bool catching_up;
    bool has_gap; /* the window reaches messages that were never read */
    struct draws draws;

    struct sampler *sampler; /* held, until offer_release() */
};

/* All that it points to is in an arena. */
struct offer {
    uint64_t daemon_id;
    bool known; /* whether there is a sampler of that name; the rest is set only then */
    struct spec spec;
    const char *topic; /* or NULL */
    uint32_t partition_total;
    struct shard *shards; /* none if the query does not suit the spec */
    size_t shard_count;
};

/* On the loop: about how much memory an offer from this sampler needs. It may be NULL. */
size_t offer_memory(const struct sampler *sampler, struct query query);

/* On the loop: finds the shards of a sampler, which may be NULL. */
bool offer_collect(struct offer *offer, uint64_t daemon_id, struct sampler *sampler,
                   struct query *query, struct arena *arena);

/* On a worker: draws from each. */
bool offer_draw(struct offer *offer, const struct query *query, const riffle_workers *workers,
                struct arena *arena);

/* On a worker, with no lock: examines what was scanned. */
bool offer_reduce(struct offer *offer, const struct query *query, riffle_workers workers,
                  struct arena *arena);

/* On the loop, after offer_collect() whatever came of it: lets the samplers go. */
void offer_release(struct offer *offer);

/* Of all its shards. */
size_t offer_draw_count(const struct offer *offer);

#endif
