/*
 * Consecutive messages of one partition. They are cut into slices wherever their time moves on.
 * Each goes in with its place in the log, so a sampler and its offset agree after any of them.
 */
#ifndef DAEMON_KAFKA_GATHERING_H
#define DAEMON_KAFKA_GATHERING_H

#include "daemon/sampler/partitions.h"

enum {
    GATHERING_MAX_ITEMS = 8192,
    GATHERING_MAX_SLICES = 2048,
    GATHERING_FULL_BYTES = 256 * 1024,
};

struct log_slice {
    struct item_list items; /* until gathering_copy(), only its count is set */
    uint64_t time_ms;
    struct checkpoint after;
};

/* Zero it and set `text.allocator` to begin. */
struct gathering {
    struct buffer text;
    struct skips skips;
    size_t count;
    size_t slice_count;
    struct span items[GATHERING_MAX_ITEMS]; /* likewise, only their lengths are set */
    struct log_slice slices[GATHERING_MAX_SLICES];
};

/* It must not be full. With no item, it only moves the place in the log. */
void gathering_add(struct gathering *gathering, const struct span *item, uint64_t time_ms,
                   struct checkpoint after);

static inline bool gathering_is_full(const struct gathering *gathering) {
    return gathering->count == GATHERING_MAX_ITEMS ||
           gathering->slice_count == GATHERING_MAX_SLICES ||
           gathering->text.length >= GATHERING_FULL_BYTES;
}

/* Gives zeroed slices copies of the items. If memory ran out, now or earlier, some may be empty. */
bool gathering_copy(struct gathering *gathering, struct log_slice *slices, enum item_format format,
                    const riffle_allocator *allocator);

void gathering_clear(struct gathering *gathering);

#endif
