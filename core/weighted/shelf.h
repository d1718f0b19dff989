/*
 * Copies of items with their keys, oldest first, under a tree of smallest keys. A shelf only grows,
 * and never rewrites what it holds. So an insert can add to a copy of the struct while queries read
 * through the original, and then keep either one.
 */
#ifndef CORE_WEIGHTED_SHELF_H
#define CORE_WEIGHTED_SHELF_H

#include "core/base.h"

enum {
    SHELF_FANOUT_BITS = 3,
    SHELF_FANOUT = 1 << SHELF_FANOUT_BITS,
};

/* A zeroed one is empty, and has no room. */
struct shelf {
    riffle_pick *picks;
    uint64_t *keys; /* then each higher level of the tree; one allocation with `picks` */
    size_t count;
    size_t capacity;

    uint64_t bytes;            /* of the items */
    struct byte_chunk *chunks; /* which hold them, newest first */
    char *space;               /* unused, in one of the chunks */
    size_t room;
};

/* Forgets what *shelf held. Returns false, and leaves it zeroed, when out of memory. */
bool shelf_open(struct shelf *shelf, size_t capacity, const riffle_allocator *allocator);

/*
 * Makes a copy of a shelf empty, and ready for about this many bytes. It takes over the original's
 * memory if that suits, so nothing may be added to it while the original is still read.
 */
bool shelf_renew(struct shelf *shelf, size_t capacity, size_t bytes,
                 const riffle_allocator *allocator);

/* The bytes that shelf_open() and shelf_renew() allocate. */
uint64_t shelf_open_memory(size_t capacity);
uint64_t shelf_renew_memory(const struct shelf *shelf, size_t capacity, size_t bytes);

/* About how many bytes shelf_add() allocates for `count` items that are `bytes` long in all. */
uint64_t shelf_add_memory(const struct shelf *shelf, uint64_t count, uint64_t bytes);

/* Frees what `kept` does not use. That is an earlier or later copy, another shelf, or NULL. */
void shelf_free(const struct shelf *shelf, const struct shelf *kept,
                const riffle_allocator *allocator);

/* For shelf_add(): `length` bytes in a new chunk, or NULL. */
char *shelf_claim_chunk(struct shelf *shelf, size_t length, const riffle_allocator *allocator);

/* Copies the item into a shelf that is not full. Returns false when out of memory. */
static inline bool shelf_add(struct shelf *shelf, const riffle_item *item, uint64_t position,
                             uint64_t key, const riffle_allocator *allocator) {
    uint32_t length = item->length;
    char *copy = shelf->space;
    if (copy && length <= shelf->room) {
        shelf->space += length;
        shelf->room -= length;
    } else if (!(copy = shelf_claim_chunk(shelf, length, allocator))) {
        return false;
    }
    shelf->bytes += length;
    shelf->picks[shelf->count] = (riffle_pick){{copy, length, item->tag}, position};
    shelf->keys[shelf->count++] = key;
    if (length > 0)
        memcpy(copy, item->data, length);
    return true;
}

/* Extends the tree over the items that were added from index `first` on. */
void shelf_seal(struct shelf *shelf, size_t first);

/* Node i of a level is the least of nodes 8i to 8i + 7 below, once they all exist. Keys are 0. */
uint64_t *shelf_level(const struct shelf *shelf, unsigned level);

/* How many of its items have a position of at most this. */
size_t shelf_rank(const struct shelf *shelf, uint64_t position);

#endif
