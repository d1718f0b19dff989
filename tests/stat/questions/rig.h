/*
 * The shards of one sampler without a daemon, and the whole way from a request to its reply. With
 * several shards, their offers go through the encoding that peers use.
 */
#ifndef TESTS_STAT_QUESTIONS_RIG_H
#define TESTS_STAT_QUESTIONS_RIG_H

#include "daemon/fleet/coverage.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/harness/answer.h"

/* The clock stands still at 2026-06-01T00:00:00Z. */
#define RIG_NOW_MS UINT64_C(1780272000000)

enum {
    RIG_MAX_SHARDS = 3
};

struct rig {
    struct counting_allocator counter;
    struct clock clock;
    struct state_env env;
    struct sampler_state shards[RIG_MAX_SHARDS];
    size_t shard_count;
    riffle_seed query_seed;
    struct error error; /* of the last question */

    /* May be set, to alter what the asker has been offered. */
    void (*tamper)(struct draw *draw);
};

/* The rig must stay where it is. Closing it requires that nothing has leaked. */
void rig_open(struct rig *rig, const struct spec *spec, size_t shard_count, uint64_t seed);
void rig_close(struct rig *rig);

/* Pushes a JSON array as one minibatch. */
void rig_push(struct rig *rig, size_t shard, struct span items, uint64_t arrival_ms);

/* The reply to an op with these further fields, written with ' for ", or NULL if it is refused. */
const char *rig_try(struct rig *rig, const char *op, const char *fields);

/* The same, but it must be answered. */
const char *rig_ask(struct rig *rig, const char *op, const char *fields);

/* Asks one shard alone. */
const char *rig_ask_shard(struct rig *rig, size_t shard, const char *op, const char *fields);

#endif
