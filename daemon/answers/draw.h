/* Drawing what a question needs from a sampler's contents, under their read lock. */
#ifndef DAEMON_ANSWERS_DRAW_H
#define DAEMON_ANSWERS_DRAW_H

#include "daemon/answers/question.h"
#include "daemon/base/arena.h"
#include "daemon/contents/contents.h"

/* A random sample of one window, in random order. Its arrays are in an arena. */
struct draw {
    struct span key; /* with `key` or `per_key` */
    uint64_t seen;
    uint64_t population;
    uint64_t since_ms; /* with `last`; by the wall clock */
    bool truncated;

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
};

/* The items are borrowed from the contents. */
bool draws_make(struct draws *draws, const struct contents *contents,
                const struct question *question, struct arena *arena);

/* Copies the items and keys into the arena, so that the lock can be let go. */
bool draws_detach(struct draws *draws, struct arena *arena);

#endif
