/* Everything that ops act on. It belongs to the loop, and knows nothing of sockets. */
#ifndef DAEMON_OPS_SERVICE_H
#define DAEMON_OPS_SERVICE_H

#include "core/random/rng.h"
#include "daemon/fleet/fleet_query.h"
#include "daemon/io/tokens.h"
#include "daemon/ops/metrics.h"
#include "daemon/snapshot/store.h"

struct service {
    uv_loop_t *loop;
    struct settings settings; /* a reload replaces them, so jobs take copies of what they need */
    struct tokens tokens;
    struct memory memory;
    struct admission_control admission;
    struct clock clock;
    uint64_t
        now_ns; /* one reading of uv_hrtime() serves as a request's end and the next one's start */

    /* Inserts have threads of their own, so that they never queue behind a query. */
    struct pool *writers;
    struct pool *readers;    /* whatever holds a sampler's read lock */
    struct pool *background; /* examining items, which can be slow; it holds no lock */

    struct registry registry;
    struct store *store; /* NULL without a state directory */
    struct fleet fleet;
    struct metrics metrics;
    struct rng query_seeds;
};

/* Takes the settings, and restores the saved samplers. Call service_close() even if it fails. */
bool service_open(struct service *service, uv_loop_t *loop, struct settings *settings,
                  struct error *error);

/* No call may be under way. It runs the loop, and returns whether all samplers could be saved. */
bool service_close(struct service *service);

#endif
