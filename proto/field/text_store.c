#include "proto/field/text_store.h"

enum {
    MIN_CHUNK_BYTES = 1024
};

bool text_store_grow(struct text_store *store, size_t room) {
    size_t capacity = max_u64(room, store->newest ? 2 * store->newest->capacity : MIN_CHUNK_BYTES);
    struct text_chunk *chunk =
        store->spare.failed ? NULL
                            : allocator_alloc(store->spare.allocator, sizeof *chunk + capacity);
    if (!chunk) {
        store->spare.failed = true;
        return false;
    }
    chunk->older = store->newest;
    chunk->capacity = capacity;
    store->newest = chunk;
    store->used = 0;
    return true;
}

static void free_chunks(struct text_store *store, struct text_chunk **first) {
    while (*first) {
        struct text_chunk *chunk = *first;
        *first = chunk->older;
        allocator_free(store->spare.allocator, chunk, sizeof *chunk + chunk->capacity);
    }
}

void text_store_free_older(struct text_store *store) {
    free_chunks(store, &store->newest->older);
}

void text_store_free(struct text_store *store) {
    free_chunks(store, &store->newest);
    buffer_free(&store->spare);
}
