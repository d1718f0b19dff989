/* Blocks that are all freed together. For one thread at a time. */
#ifndef DAEMON_BASE_ARENA_H
#define DAEMON_BASE_ARENA_H

#include "proto/error.h"

/* Set `allocator` and `error`, and zero the rest. */
struct arena {
    const riffle_allocator *allocator;
    struct error *error; /* a refusal sets it */
    struct arena_block *newest;
};

/* These return NULL only if memory ran out, also for a count of 0. */
void *arena_alloc(struct arena *arena, size_t count, size_t size);
void *arena_alloc_zeroed(struct arena *arena, size_t count, size_t size);
char *arena_copy_text(struct arena *arena, struct span text); /* adds a NUL */

void arena_free(struct arena *arena);

#endif
