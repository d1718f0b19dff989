#include "tests/core/feed.h"

#include "core/base.h"

#include <stdlib.h>

enum {
    STAMP_BYTES = sizeof(uint64_t),
    LENGTH_SPREAD = 3,
};

struct feed_run {
    struct run run;
    struct feed *feed;
    uint64_t seen;
};

static void *must_allocate(size_t size) {
    void *block = malloc(size + 1);
    if (!block)
        abort();
    return block;
}

/* The position, then its low byte, then the item's length over and over. */
static void stamp(char *data, uint32_t length, uint64_t position) {
    memcpy(data, &position, STAMP_BYTES);
    if (length > STAMP_BYTES) {
        memset(data + STAMP_BYTES, (unsigned char)length, length - STAMP_BYTES);
        data[STAMP_BYTES] = (char)position;
    }
}

static uint8_t tag_of(uint64_t position) {
    return (uint8_t)(position | 1);
}

/* Reuses one buffer, which exposes a sampler that holds on to a fetched item. */
static riffle_item compute(struct feed *feed, uint64_t position) {
    static _Thread_local char data[STAMP_BYTES + FEED_MAX_PADDING + LENGTH_SPREAD];
    uint32_t length = STAMP_BYTES + feed->padding + (uint32_t)(position % LENGTH_SPREAD);
    stamp(data, length, position);
    return (riffle_item){data, length, tag_of(position)};
}

static bool fetch(void *context, uint64_t index, riffle_item *item) {
    struct feed_batch *batch = context;
    if (index >= batch->minibatch.count)
        abort();
    *item = compute(batch->feed, batch->seen + index + 1);
    return ++batch->feed->fetches != batch->feed->cancel_at;
}

static uint32_t run_stride(const struct feed *feed) {
    return STAMP_BYTES + feed->padding + LENGTH_SPREAD;
}

static riffle_item run_item(const struct run *run, uint64_t index) {
    const struct feed_run *own = (const struct feed_run *)run;
    if (index >= run->count)
        abort();
    own->feed->fetches++;
    uint64_t position = own->seen + index + 1;
    uint32_t length = STAMP_BYTES + own->feed->padding + (uint32_t)(position % LENGTH_SPREAD);
    return (riffle_item){(const char *)(own + 1) + index * run_stride(own->feed), length,
                         tag_of(position)};
}

static void run_items(const struct run *run, uint64_t first, uint64_t count, riffle_item *items) {
    for (uint64_t i = 0; i < count; i++)
        items[i] = run_item(run, first + i);
}

static uint32_t run_seek(const struct run *run, uint64_t index) {
    return (uint32_t)(((const struct feed_run *)run)->seen + index);
}

static riffle_item run_sought_item(const struct run *run, uint64_t index, uint32_t hint) {
    if (hint != run_seek(run, index))
        abort();
    return run_item(run, index);
}

static void run_release(struct run *run) {
    ((struct feed_run *)run)->feed->live_runs--;
    free(run);
}

static struct run *make_run(struct feed *feed, uint64_t seen, uint64_t count) {
    size_t memory = sizeof(struct feed_run) + count * run_stride(feed);
    struct feed_run *own = must_allocate(memory);
    *own = (struct feed_run){{.count = count,
                              .memory = memory + feed->run_slack,
                              .item = run_item,
                              .release = run_release,
                              .items = run_items},
                             feed,
                             seen};
    if (seen % 3 > 0) {
        own->run.seek = run_seek;
        own->run.sought_item = run_sought_item;
    }
    for (uint64_t i = 0; i < count; i++) {
        riffle_item item = compute(feed, seen + i + 1);
        memcpy((char *)(own + 1) + i * run_stride(feed), item.data, item.length);
    }
    feed->live_runs++;
    return &own->run;
}

static void make_runs(struct feed_batch *batch) {
    uint64_t count = batch->minibatch.count;
    uint64_t length = batch->feed->run_length > 0 ? batch->feed->run_length : count;
    struct run **link = &batch->minibatch.runs;
    for (uint64_t done = 0; done < count; done += length) {
        *link = make_run(batch->feed, batch->seen + done, min_u64(length, count - done));
        link = &(*link)->next;
    }
    batch->minibatch.bytes = count * run_stride(batch->feed);
}

static void make_records(struct feed_batch *batch) {
    uint32_t size = STAMP_BYTES + batch->feed->padding;
    batch->records = must_allocate(batch->minibatch.count * size);
    for (uint64_t i = 0; i < batch->minibatch.count; i++)
        stamp(batch->records + i * size, size, batch->seen + i + 1);
    batch->minibatch.records = batch->records;
    batch->minibatch.record_size = size;
}

static void make_list(struct feed_batch *batch) {
    uint32_t stride = run_stride(batch->feed);
    batch->records = must_allocate(batch->minibatch.count * stride);
    batch->items = must_allocate(batch->minibatch.count * sizeof *batch->items);
    for (uint64_t i = 0; i < batch->minibatch.count; i++) {
        riffle_item item = compute(batch->feed, batch->seen + i + 1);
        item.data = memcpy(batch->records + i * stride, item.data, item.length);
        batch->items[i] = item;
        batch->minibatch.bytes += item.length;
    }
    batch->minibatch.items = batch->items;
}

static void make_weights(struct feed_batch *batch) {
    batch->weights = must_allocate(batch->minibatch.count * sizeof *batch->weights);
    for (uint64_t i = 0; i < batch->minibatch.count; i++)
        batch->weights[i] = batch->feed->weight(batch->seen + i + 1);
    batch->minibatch.weights = batch->weights;
}

void feed_open(struct feed_batch *batch, struct feed *feed, uint64_t seen, uint64_t count) {
    *batch = (struct feed_batch){.minibatch.count = count, .feed = feed, .seen = seen};
    if (feed->weight)
        make_weights(batch);
    if (feed->form == FORM_RECORDS) {
        make_records(batch);
    } else if (feed->form == FORM_RUNS) {
        make_runs(batch);
        batch->minibatch.rate = feed->rate;
    } else if (feed->form == FORM_LISTED) {
        make_list(batch);
        batch->minibatch.rate = feed->rate;
    } else {
        batch->minibatch.fetch = fetch;
        batch->minibatch.context = batch;
    }
}

void feed_close(struct feed_batch *batch, bool published) {
    free(batch->records);
    free(batch->items);
    free(batch->weights);
    for (struct run *run = published ? NULL : batch->minibatch.runs; run;) {
        struct run *next = run->next;
        run_release(run);
        run = next;
    }
}

static riffle_status insert(riffle_sampler *sampler, const struct minibatch *batch) {
    if (batch->fetch && batch->weights)
        return riffle_insert_weighted(sampler, batch->count, batch->weights, batch->fetch,
                                      batch->context);
    if (batch->records && !batch->weights)
        return riffle_insert_records(sampler, batch->records, batch->record_size, batch->count);
    if (batch->fetch)
        return riffle_insert(sampler, batch->count, batch->fetch, batch->context);
    riffle_status status = insert_prepare(sampler, batch);
    if (status == RIFFLE_OK) {
        insert_publish(sampler);
        insert_finish(sampler);
    }
    return status;
}

riffle_status feed_insert(struct feed *feed, riffle_sampler *sampler, uint64_t count) {
    struct feed_batch batch;
    feed_open(&batch, feed, riffle_get_stats(sampler).seen, count);
    riffle_status status = insert(sampler, &batch.minibatch);
    feed_close(&batch, status == RIFFLE_OK);
    return status;
}

bool feed_made(const riffle_pick *pick) {
    char expected[STAMP_BYTES + FEED_MAX_PADDING + LENGTH_SPREAD];
    riffle_item item = pick->item;
    if (item.length < STAMP_BYTES || item.length > sizeof expected)
        return false;
    stamp(expected, item.length, pick->position);
    return memcmp(item.data, expected, item.length) == 0 &&
           (item.tag == 0 || item.tag == tag_of(pick->position));
}
