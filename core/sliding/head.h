/*
 * The head: every one of the newest items, in a sequence of segments. A segment is a run that the
 * sampler took over, or a block of its own into which it packed copies.
 *
 * An insert builds the next head beside the one that queries are reading. The two share segments,
 * and the insert writes only past the ends that the current one knows.
 */
#ifndef CORE_SLIDING_HEAD_H
#define CORE_SLIDING_HEAD_H

#include "core/copy.h"
#include "core/minibatch.h"

enum {
    GATHERED_AT_ONCE = 48
};

/*
 * Records lie end to end. Other items do too, and each has a mark, counted back from the end of
 * `data`, with the offset at which it ends and its tag.
 */
struct head_block {
    size_t capacity;
    uint32_t record_size; /* 0 for marked items */
    _Alignas(uint64_t) char data[];
};

/* Has a run or a block, and reaches to the next segment. */
struct segment {
    uint64_t first; /* the position of its item 0, which may have left the head */
    struct run *run;
    struct head_block *block;
};

struct head {
    uint64_t first; /* the oldest position */
    uint64_t end;   /* one past the newest */
    uint64_t bytes; /* an estimate that does not depend on how the items are stored */
    struct segment *segments;
    size_t count;
    size_t capacity;
    size_t run_memory;
    struct head_block *open; /* the last segment's, if it has one */
    size_t open_used;        /* by items, without marks */
};

static inline uint64_t head_length(const struct head *head) {
    return head->end - head->first;
}

/* The head must not be empty. */
const struct segment *head_segment(const struct head *head, uint64_t position);
riffle_item head_item(const struct head *head, uint64_t position);

/* Finds up to GATHERED_AT_ONCE items in rounds, so that their cache misses overlap. */
void head_gather(const struct head *head, const uint64_t *positions, size_t count,
                 riffle_item *items);

/* Adds records in place if the open block can take them. Leaves `bytes` to the caller. */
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

/* Frees what `head` does not share with `kept`, which may be NULL. Releases runs only if told. */
void head_free(struct head *head, const struct head *kept, bool release_runs,
               const riffle_allocator *allocator);

/* Releases the runs of a minibatch, the newest one, that the head did not take over. */
void head_release_copied(const struct head *head, const struct minibatch *batch);

/* Building the next head. After a failure it is good only for head_free(). */
struct head_edit {
    const struct head *current;
    struct head *next;
    const riffle_allocator *allocator;
    const riffle_workers *workers; /* may be NULL */
};

/* Starts with the current items from position `first` on, which may lie beyond them all. */
bool head_keep(const struct head_edit *edit, uint64_t first, uint64_t bytes);

/* Adds those items of the minibatch after the current head that are not older than `first`. */
riffle_status head_add_batch(const struct head_edit *edit, const struct minibatch *batch);

bool head_add_items(const struct head_edit *edit, const riffle_item *items, size_t count);

/* How many items adding the whole minibatch would copy. */
uint64_t head_copies(const struct minibatch *batch);

/* About how many bytes head_keep(), with this `first` and `bytes`, and head_add_batch() allocate.
 */
uint64_t head_memory(const struct head *head, const struct minibatch *batch, uint64_t first,
                     uint64_t bytes);

#endif
