/* Which shards a question covers, each exactly once, and which are missing. */
#ifndef DAEMON_FLEET_CENSUS_H
#define DAEMON_FLEET_CENSUS_H

#include "daemon/fleet/offer.h"
#include "proto/reply/reply.h"

/* A daemon that was asked. */
struct member {
    const char *name;
    const char *problem; /* why it has no offer, or NULL */
    struct offer offer;
    bool repeated;  /* another member is the same daemon */
    size_t *counts; /* how many items of each of its draws the merge uses */
};

struct counted_shard {
    const char *name;
    const struct member *member;
    struct shard *shard;
    size_t *counts; /* its part of the member's */
};

struct absence {
    const char *name;
    const char *reason;
};

struct census {
    const struct offer *model;    /* whose settings all have */
    struct counted_shard *shards; /* in an order that does not depend on who is asking */
    size_t shard_count;
    struct absence *missing;
    size_t missing_count;
    uint32_t partition_total;
    bool shares_seed;
};

/*
 * Resolves the question too. The first member is this daemon. It is an error if the members'
 * settings differ, or if a shard is missing and the request does not allow that.
 */
bool census_take(struct census *census, struct member *members, size_t member_count,
                 struct question *question, struct arena *arena);

/* Adds `shards`, and all that the reader of the answer should beware of. */
void census_write(const struct census *census, const struct request *request, struct reply *reply);

#endif
