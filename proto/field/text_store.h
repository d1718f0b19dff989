/* Room for the texts that are made from one item. Unlike a buffer, it never moves what it holds. */
#ifndef PROTO_FIELD_TEXT_STORE_H
#define PROTO_FIELD_TEXT_STORE_H

#include "proto/buffer.h"

struct text_chunk {
    struct text_chunk *older;
    size_t capacity;
    char bytes[];
};

/* Zero it and set the allocator of `spare` to begin. */
struct text_store {
    struct buffer spare; /* for a text that need not last; its `failed` speaks for the store */
    struct text_chunk *newest;
    size_t used; /* of the newest chunk */
};

bool text_store_grow(struct text_store *store, size_t room);
void text_store_free_older(struct text_store *store);
void text_store_free(struct text_store *store);

/* Returns `room` writable bytes, or NULL. They last only if text_store_keep() is called next. */
static inline char *text_store_reserve(struct text_store *store, size_t room) {
    bool fits = store->newest && store->newest->capacity - store->used >= room;
    return fits || text_store_grow(store, room) ? store->newest->bytes + store->used : NULL;
}

static inline struct span text_store_keep(struct text_store *store, size_t length) {
    struct span kept = {store->newest->bytes + store->used, length};
    store->used += length;
    return kept;
}

/* Forgets the texts. The largest chunk stays, so that later items need no allocation. */
static inline void text_store_clear(struct text_store *store) {
    store->used = 0;
    if (store->newest && store->newest->older)
        text_store_free_older(store);
}

#endif
