/* Reads any item of a minibatch, whichever of its forms it has. */
#ifndef CORE_MINIBATCH_H
#define CORE_MINIBATCH_H

#include "core/base.h"
#include "core/insert.h"

struct placed_run {
    const struct run *run;
    uint64_t start; /* the minibatch's index of its first item */
};

/* Borrows the minibatch and the allocator. Any number of threads may read through it at once. */
struct minibatch_reader {
    const struct minibatch *batch;
    const riffle_allocator *allocator;
    struct placed_run *runs; /* for a binary search; NULL unless there are several runs */
    size_t run_count;
};

/* Returns false when out of memory. Closing is safe after that, and on a zeroed reader. */
bool minibatch_open(struct minibatch_reader *reader, const struct minibatch *batch,
                    const riffle_allocator *allocator);
void minibatch_close(struct minibatch_reader *reader);

/* The bytes that minibatch_open() allocates. */
size_t minibatch_reader_memory(const struct minibatch *batch);

/* The total length of its items. For items from a callback, that is not known and is 0. */
static inline uint64_t minibatch_bytes(const struct minibatch *batch) {
    return batch->records ? batch->count * batch->record_size : batch->bytes;
}

/* How many bytes longer each item is when it is kept. */
static inline size_t minibatch_prefix_bytes(const struct minibatch *batch) {
    return batch->prefixes ? PREFIX_BYTES : 0;
}

/* The part of minibatch_item() for a minibatch of runs. */
riffle_item minibatch_run_item(const struct minibatch_reader *reader, uint64_t index);

static inline riffle_item minibatch_record(const struct minibatch *batch, uint64_t index) {
    return (riffle_item){(const char *)batch->records + index * batch->record_size,
                         batch->record_size, 0};
}

/* Returns false if a callback cancels. A callback's item lasts until this thread's next read. */
static inline bool minibatch_item(const struct minibatch_reader *reader, uint64_t index,
                                  riffle_item *item) {
    const struct minibatch *batch = reader->batch;
    if (batch->records) {
        *item = minibatch_record(batch, index);
        return true;
    }
    if (batch->runs) {
        *item = minibatch_run_item(reader, index);
        return true;
    }
    if (batch->items) {
        *item = batch->items[index];
        return true;
    }
    *item = (riffle_item){0};
    return batch->fetch(batch->context, index, item);
}

#endif
