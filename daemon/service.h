/* Everything that ops act on. It belongs to the loop, and knows nothing of sockets. */
#ifndef DAEMON_SERVICE_H
#define DAEMON_SERVICE_H

#include "core/random/rng.h"
#include "daemon/access/tokens.h"
#include "daemon/base/memory.h"
#include "daemon/base/tick.h"
#include "daemon/config/settings.h"
#include "daemon/fleet/peers.h"
#include "daemon/samplers/registry.h"
#include "daemon/state/store.h"
#include "daemon/watch/metrics.h"

struct fleet {
    struct peer_access access;
    uint64_t daemon_id; /* random, so that a daemon that is reached twice counts once */
    size_t inquiries;   /* under way */
    struct list waiting;
};

struct service {
    uv_loop_t *loop;
    struct settings settings; /* a reload replaces them, so jobs take copies of what they need */
    struct tokens tokens;
    struct memory memory;
    struct clock clock;
    struct tick tick;
    struct pool *pool;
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
