/*
 * Consecutive messages of one partition, on their way from the consumer into a sampler. They are
 * cut into slices wherever their time moves on. Each slice is one minibatch, and takes the log's
 * position along, so a sampler and its position agree after any of them.
 */
#ifndef DAEMON_KAFKA_BATCH_H
#define DAEMON_KAFKA_BATCH_H

#include "daemon/kafka/shard.h"
#include "proto/item.h"

struct slice {
    uint32_t end; /* how many items the batch has up to here */
    uint64_t time_ms;
    struct bookmark after;
};

enum {
    BATCH_MAX_ITEMS = 8192,
    BATCH_MAX_SLICES = 2048,
    BATCH_WORTHY_BYTES = 32 * 1024,
    BATCH_FULL_BYTES = 256 * 1024,
};

/* A batch that is being gathered. Zero it and set `text.allocator` to begin. */
struct gathering {
    struct buffer text;
    uint32_t count;
    uint32_t slice_count;
    struct skips skips;
    bool follows_gap;
    uint32_t ends[BATCH_MAX_ITEMS];
    struct slice slices[BATCH_MAX_SLICES];
};

/* It must not be full. A step with no item only moves the position; so does one that is skipped. */
void gathering_add(struct gathering *gathering, const struct span *item, uint64_t time_ms,
                   struct bookmark after);
void gathering_clear(struct gathering *gathering);

static inline bool gathering_is_full(const struct gathering *gathering) {
    return gathering->count == BATCH_MAX_ITEMS || gathering->slice_count == BATCH_MAX_SLICES ||
           gathering->text.length >= BATCH_FULL_BYTES;
}

/* On a busy topic this makes each batch one slice, which a sampler can hold and need not copy. */
static inline bool gathering_ends_before(const struct gathering *gathering, uint64_t time_ms) {
    return gathering->text.length >= BATCH_WORTHY_BYTES &&
           time_ms > gathering->slices[gathering->slice_count - 1].time_ms;
}

struct batch;

/* Copies what is gathered. Returns NULL if memory ran out, now or during the gathering. */
struct batch *batch_create(const struct gathering *gathering, enum item_format format,
                           const riffle_allocator *allocator);
size_t batch_size(const struct batch *batch);

/* Any thread may call it. The batch lasts as long as a sampler holds items in it. */
void batch_release(struct batch *batch);

/* For the sampler's writer. After a failure, another call goes on from the slice that failed. */
bool batch_insert(struct batch *batch, struct sampler *sampler, struct error *error);

#endif
