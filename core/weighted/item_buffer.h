/*
 * Copies of items with their keys, oldest first. Over the keys is a tree in which each node is the
 * smallest key below it, so that a query finds the smallest keys quickly.
 *
 * A buffer is only appended to, and never rewrites what it holds. So an insert can append through a
 * copy of the struct while queries read through the original, and afterwards keep either one.
 */
#ifndef CORE_WEIGHTED_ITEM_BUFFER_H
#define CORE_WEIGHTED_ITEM_BUFFER_H

#include "core/base.h"

enum {
    TREE_FANOUT_BITS = 3,
    TREE_FANOUT = 1 << TREE_FANOUT_BITS,
};

/* A zeroed one is empty, and has no room. */
struct item_buffer {
    riffle_pick *picks;
    uint64_t *keys; /* followed by each higher level of the tree; one allocation with `picks` */
    size_t count;
    size_t capacity;

    uint64_t bytes;            /* of the items */
    struct byte_chunk *chunks; /* the blocks that hold those bytes, newest first */
    char *space;               /* where the next item can go: `room` unused bytes in a chunk */
    size_t room;
};

/*
 * Makes an empty buffer, without freeing what *buffer held. Returns false, and leaves it zeroed,
 * when out of memory.
 */
bool item_buffer_init(struct item_buffer *buffer, size_t capacity,
                      const riffle_allocator *allocator);

/*
 * Turns a copy of a buffer's struct into an empty buffer, ready for items of about `bytes` in all.
 * It reuses the original's memory if that is the right size, so nothing may be added to it while
 * queries still read the original.
 */
bool item_buffer_reset(struct item_buffer *buffer, size_t capacity, size_t bytes,
                       const riffle_allocator *allocator);

/* The bytes that item_buffer_init() and item_buffer_reset() allocate. */
uint64_t item_buffer_init_memory(size_t capacity);
uint64_t item_buffer_reset_memory(const struct item_buffer *buffer, size_t capacity, size_t bytes);

/*
 * About how many bytes item_buffer_add() allocates for `count` items that are
 * `bytes` long in all.
 */
uint64_t item_buffer_add_memory(const struct item_buffer *buffer, uint64_t count, uint64_t bytes);

/*
 * Frees the memory of `buffer` that `kept` does not use. `kept` may be an earlier or later copy of
 * the same buffer, another buffer, or NULL.
 */
void item_buffer_free(const struct item_buffer *buffer, const struct item_buffer *kept,
                      const riffle_allocator *allocator);

/* For item_buffer_add(): `length` bytes in a new chunk, or NULL. */
char *item_buffer_alloc_bytes(struct item_buffer *buffer, size_t length,
                              const riffle_allocator *allocator);

/* Copies the item into a buffer that is not full. Returns false when out of memory. */
static inline bool item_buffer_add(struct item_buffer *buffer, const riffle_item *item,
                                   uint64_t position, uint64_t key,
                                   const riffle_allocator *allocator) {
    uint32_t length = item->length;
    char *copy = buffer->space;
    if (copy && length <= buffer->room) {
        buffer->space += length;
        buffer->room -= length;
    } else if (!(copy = item_buffer_alloc_bytes(buffer, length, allocator))) {
        return false;
    }
    buffer->bytes += length;
    buffer->picks[buffer->count] = (riffle_pick){{copy, length, item->tag}, position};
    buffer->keys[buffer->count++] = key;
    if (length > 0)
        memcpy(copy, item->data, length);
    return true;
}

/* Extends the tree over the items that were added from index `first` on. */
void item_buffer_extend_tree(struct item_buffer *buffer, size_t first);

/*
 * The nodes of one level of the tree. Level 0 is the keys themselves. Node i of a higher level is
 * the least of nodes 8i to 8i + 7 of the level below, and is set once all eight exist.
 */
uint64_t *item_buffer_level(const struct item_buffer *buffer, unsigned level);

/* How many of its items are at or before `position`. */
size_t item_buffer_count_through(const struct item_buffer *buffer, uint64_t position);

#endif
