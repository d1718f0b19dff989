/* The tail: the chosen items that are older than the head, in bands. */
#ifndef CORE_SLIDING_TAIL_H
#define CORE_SLIDING_TAIL_H

#include "core/sliding/band.h"

enum {
    MAX_BANDS = 128 /* two for each doubling of age, and some to spare */
};

struct tail {
    struct band **bands; /* youngest first */
    size_t count;
    size_t capacity;
    uint64_t entries; /* in all bands, including expired ones */
};

/* Gives a zeroed tail room for `capacity` bands. Returns false when out of memory. */
bool tail_reserve(struct tail *tail, size_t capacity, const riffle_allocator *allocator);
/* Sets tail->entries from the bands. */
void tail_count_entries(struct tail *tail, const struct sliding_params *params);

/* Frees what `tail` does not share with `kept`, which may be NULL. */
void tail_free(struct tail *tail, const struct tail *kept, const struct sliding_params *params,
               const riffle_allocator *allocator);

/* The part of the tail that a query sees. */
struct tail_view {
    const struct tail *tail;
    const struct sliding_params *params;
    uint64_t seen;
    uint64_t first; /* the oldest position in the query's window */
};

/*
 * Looks up slots. On entry, each pick's `position` holds a slot. On return, the pick is that slot's
 * oldest live entry in the window, or has position 0 if there is none.
 */
void tail_find(const struct tail_view *view, riffle_pick *picks, size_t count);

#endif
