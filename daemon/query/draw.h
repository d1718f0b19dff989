/* Drawing what a query needs from a sampler's state, under its read lock. */
#ifndef DAEMON_QUERY_DRAW_H
#define DAEMON_QUERY_DRAW_H

#include "daemon/query/findings.h"

/* What a query takes from one window. Its arrays are in an arena. */
struct draw {
    struct span key; /* with `key` or `per_key` */
    uint64_t seen;
    uint64_t population;
    uint64_t since_ms; /* these three are the range's */
    uint64_t until_ms;
    bool truncated;
    uint64_t oldest_ms; /* with those, of all that is in the sampler's window; 0 if not known */
    uint64_t newest_ms;

    /* A random sample, in random order. */
    size_t count;
    riffle_pick *picks;
    double *ranks;        /* if weighted: rising, and comparable between samplers */
    const char **sources; /* if merged: the name of each pick's shard */

    /* If the query scans: copies of the held items, and what draws_reduce() makes of them. */
    struct held_items held;
    struct findings *findings;
};

struct draws {
    struct draw *list; /* in order of key; none for a key that has no sampler */
    size_t count;
    uint64_t unkeyed;
    bool keys_overflowed; /* a key that has no sampler may have had items all the same */
    const char *columns;  /* the names of the cells of its rows, or NULL */
    uint64_t dropped;     /* datagrams ever lost, if the window may have lost some; or else 0 */
};

/* The picks are borrowed from the state. `shard` tells a daemon's shards apart. The workers may be
 * NULL. */
bool draws_make(struct draws *draws, const struct sampler_state *state, size_t shard,
                const struct query *query, const riffle_workers *workers, struct arena *arena);

/* Copies the items and keys into the arena, so that the lock can be let go. */
bool draws_detach(struct draws *draws, struct arena *arena);

#endif
