/*
 * The head holds every one of the newest items, in a sequence of segments. A segment is either a
 * run that the sampler took over, or a block of its own into which it copied items. The last
 * segment's block is the open one, to which further copies are added.
 *
 * An insert builds the next head beside the one that queries are reading. The two share segments
 * and even the open block, but the insert writes only where the current head does not read.
 */
#ifndef CORE_SLIDING_HEAD_H
#define CORE_SLIDING_HEAD_H

#include "core/copy.h"
#include "core/minibatch.h"

enum {
    GATHERED_AT_ONCE = 48
};

/*
 * Items lie end to end from the start of `data`. Records have one size, and need nothing more. Any
 * other item has an 8-byte mark, which holds the offset of its end and its tag. The marks grow
 * backwards from the end of `data`.
 */
struct head_block {
    size_t capacity;
    uint32_t record_size; /* 0 for marked items */
    _Alignas(uint64_t) char data[];
};

/* Exactly one of `run` and `block` is set. Its items end where the next segment's begin. */
struct segment {
    uint64_t first; /* the position of its item 0, which may have left the head */
    struct run *run;
    struct head_block *block;
};

struct head {
    uint64_t first; /* the oldest position */
    uint64_t end;   /* one past the newest */
    uint64_t bytes; /* an estimate that does not depend on how items are stored, nor on prefixes */
    struct segment *segments;
    size_t count;
    size_t capacity;
    size_t run_memory;
    struct head_block *open; /* the last segment's block, or NULL if that is a run */
    size_t open_used;        /* bytes of items in that block, not counting marks */
};

static inline uint64_t head_length(const struct head *head) {
    return head->end - head->first;
}

/* Both find what is at a position, which must be in the head. */
const struct segment *head_segment(const struct head *head, uint64_t position);
riffle_item head_item(const struct head *head, uint64_t position);

/*
 * As head_item(), for up to GATHERED_AT_ONCE positions. It does each step for all of them before
 * the next, so that their cache misses overlap.
 */
void head_gather(const struct head *head, const uint64_t *positions, size_t count,
                 riffle_item *items);

/*
 * Adds the records to the open block if they fit there, and returns whether they did. The caller
 * must update head->bytes.
 */
static inline bool head_add_to_open(struct head *head, const void *records, uint32_t record_size,
                                    uint64_t count) {
    struct head_block *open = head->open;
    size_t used = head->open_used;
    size_t length = count * record_size;
    if (!open || open->record_size != record_size || length > open->capacity - used)
        return false;
    head->open_used = used + length;
    head->end += count;
    copy_bytes(open->data + used, records, length);
    return true;
}

/*
 * Frees what `head` does not share with `kept`, which may be NULL. Runs are released only if
 * `release_runs`; after an abandoned insert they are still the caller's.
 */
void head_free(struct head *head, const struct head *kept, bool release_runs,
               const riffle_allocator *allocator);

/* After `batch` has been inserted, releases those of its runs that the head did not take over. */
void head_release_copied(const struct head *head, const struct minibatch *batch);

/* What building the next head needs. After a failure, `next` is good only for head_free(). */
struct head_edit {
    const struct head *current;
    struct head *next;
    const riffle_allocator *allocator;
    const riffle_workers *workers; /* may be NULL */
};

/*
 * The first step: gives the next head the current one's items from position `first` on. That is
 * none of them if `first` lies within the minibatch. `bytes` is the next head's byte count.
 */
bool head_keep(const struct head_edit *edit, uint64_t first, uint64_t bytes);

/* The second step: adds the minibatch's items, except for any before the position `first`. */
riffle_status head_add_batch(const struct head_edit *edit, const struct minibatch *batch);

/* Appends copies of the items. Returns false when out of memory. */
bool head_add_items(const struct head_edit *edit, const riffle_item *items, size_t count);

/*
 * Makes a head of the newest `count` items, with no room to spare. Returns false when out of
 * memory, and `copy` is then good only for head_free().
 */
bool head_copy_newest(struct head *copy, const struct head *head, uint64_t count,
                      const riffle_allocator *allocator);

/* How many items adding the whole minibatch would copy. */
uint64_t head_copies(const struct minibatch *batch);

/*
 * About how many bytes head_keep(), with this `first` and `bytes`, and
 * head_add_batch() allocate.
 */
uint64_t head_memory(const struct head *head, const struct minibatch *batch, uint64_t first,
                     uint64_t bytes);

#endif
