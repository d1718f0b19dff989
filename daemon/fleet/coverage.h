/* Which shards a query covers, each exactly once, and which are missing. */
#ifndef DAEMON_FLEET_COVERAGE_H
#define DAEMON_FLEET_COVERAGE_H

#include "daemon/fleet/offer.h"
#include "proto/reply/reply.h"

/* A daemon that was asked. */
struct member {
    const char *name;
    const char *problem; /* why it has no offer, or NULL */
    struct offer offer;
    bool duplicate; /* another member is the same daemon */
    size_t *counts; /* how many items of each of its draws the merge uses */
};

struct covered_shard {
    const char *name;
    const struct member *member;
    struct shard *shard;
    size_t *counts; /* its part of the member's */
};

struct missing_shard {
    const char *name;
    const char *reason;
};

struct coverage {
    const struct offer *model;    /* any one of the offers, whose settings all agree */
    struct covered_shard *shards; /* in an order that does not depend on who is asking */
    size_t shard_count;
    struct missing_shard *missing;
    size_t missing_count;
    uint32_t partition_total;
    const char *columns; /* of the shards that have rows, or NULL */
    bool shares_seed;
};

/*
 * Resolves the query too. The first member is this daemon. It is an error if the members'
 * settings differ, or if a shard is missing and the query does not allow that.
 */
bool coverage_find(struct coverage *coverage, struct member *members, size_t member_count,
                   struct query *query, struct arena *arena);

/* Whether the shards have had all the items that the query is about. */
bool coverage_is_whole(const struct coverage *coverage, const struct query *query);

/* Adds `shards`, `missing_shards` and `cautions`. */
void coverage_write(const struct coverage *coverage, const struct query *query,
                    struct reply *reply);

#endif
