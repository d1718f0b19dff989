/* Drawing what a query needs from a sampler's state, under its read lock. */
#ifndef DAEMON_QUERY_DRAW_H
#define DAEMON_QUERY_DRAW_H

#include "daemon/query/query.h"

/* A random sample of one window, in random order. Its arrays are in an arena. */
struct draw {
    struct span key; /* with `key` or `per_key` */
    uint64_t seen;
    uint64_t population;
    uint64_t since_ms; /* with `last`; by the wall clock */
    bool truncated;
    uint64_t oldest_ms; /* likewise, of all that is in the sampler's window; 0 if not known */
    uint64_t newest_ms;

    size_t count;
    riffle_pick *picks;
    double *ranks;        /* if weighted: rising, and comparable between samplers */
    const char **sources; /* if merged: the name of each pick's shard */
};

struct draws {
    struct draw *list; /* in order of key; none for a key that has no sampler */
    size_t count;
    uint64_t unkeyed;
    bool keys_overflowed; /* a key that has no sampler may have had items all the same */
    const char *columns;  /* the names of the cells of its rows, or NULL */
    uint64_t dropped;     /* datagrams ever lost, if the window may have lost some; or else 0 */
};

/* The items are borrowed from the state. The workers may be NULL. */
bool draws_make(struct draws *draws, const struct sampler_state *state, const struct query *query,
                const riffle_workers *workers, struct arena *arena);

/* Copies the items and keys into the arena, so that the lock can be let go. */
bool draws_detach(struct draws *draws, struct arena *arena);

#endif
