#include "daemon/kafka/batch.h"

/* One allocation: this, the slices, where each item ends, and the text. */
struct batch {
    atomic_uint references;
    const riffle_allocator *allocator;
    size_t size;
    enum item_format format;
    bool follows_gap;
    uint32_t slice_count;
    uint32_t inserted; /* slices */
    const uint32_t *ends;
    const char *text;
    struct slice slices[];
};

struct slice_run {
    struct run run;
    struct batch *batch;
    uint32_t first;
};

void gathering_add(struct gathering *gathering, const struct span *item, uint64_t time_ms,
                   struct bookmark after) {
    if (item) {
        buffer_add_span(&gathering->text, *item);
        gathering->ends[gathering->count++] = (uint32_t)gathering->text.length;
    }
    uint32_t count = gathering->slice_count;
    if (count == 0 || (item && time_ms > gathering->slices[count - 1].time_ms))
        gathering->slices[gathering->slice_count++].time_ms = item ? time_ms : 0;
    struct slice *slice = &gathering->slices[gathering->slice_count - 1];
    slice->end = gathering->count;
    slice->after = after;
}

void gathering_clear(struct gathering *gathering) {
    if (gathering->text.failed || gathering->text.capacity > 4 * BATCH_FULL_BYTES)
        buffer_free(&gathering->text);
    gathering->text.length = gathering->count = gathering->slice_count = 0;
    gathering->skips = (struct skips){0};
    gathering->follows_gap = false;
}

struct batch *batch_create(const struct gathering *gathering, enum item_format format,
                           const riffle_allocator *allocator) {
    struct span text = buffer_span(&gathering->text);
    size_t slices_size = gathering->slice_count * sizeof(struct slice);
    size_t ends_size = gathering->count * sizeof(uint32_t);
    size_t size = sizeof(struct batch) + slices_size + ends_size + text.length;
    struct batch *batch = gathering->text.failed ? NULL : allocator_alloc(allocator, size);
    if (!batch)
        return NULL;
    char *ends = (char *)batch->slices + slices_size;
    *batch = (struct batch){.references = 1,
                            .allocator = allocator,
                            .size = size,
                            .format = format,
                            .follows_gap = gathering->follows_gap,
                            .slice_count = gathering->slice_count,
                            .ends = memcpy(ends, gathering->ends, ends_size),
                            .text = memcpy(ends + ends_size, text.data, text.length)};
    memcpy(batch->slices, gathering->slices, slices_size);
    return batch;
}

size_t batch_size(const struct batch *batch) {
    return batch->size;
}

void batch_release(struct batch *batch) {
    if (atomic_fetch_sub(&batch->references, 1) == 1)
        allocator_free(batch->allocator, batch, batch->size);
}

static uint32_t start_of(const struct batch *batch, uint64_t index) {
    return index > 0 ? batch->ends[index - 1] : 0;
}

static riffle_item locate_item(const struct run *run, uint64_t index) {
    const struct slice_run *slice = (const struct slice_run *)run;
    const struct batch *batch = slice->batch;
    index += slice->first;
    uint32_t start = start_of(batch, index);
    return (riffle_item){batch->text + start, batch->ends[index] - start, (uint8_t)batch->format};
}

static void release_run(struct run *run) {
    struct batch *batch = CONTAINER_OF(run, struct slice_run, run)->batch;
    allocator_free(batch->allocator, run, sizeof(struct slice_run));
    batch_release(batch);
}

/* A run keeps the whole batch in memory, and says so: the sampler copies one that is a small part.
 */
static bool wrap_next_slice(struct batch *batch, struct item_list *list) {
    uint32_t first = batch->inserted > 0 ? batch->slices[batch->inserted - 1].end : 0;
    uint32_t end = batch->slices[batch->inserted].end;
    if (first == end)
        return true;
    struct slice_run *slice = allocator_alloc(batch->allocator, sizeof *slice);
    if (!slice)
        return false;
    batch->references++;
    *slice = (struct slice_run){
        {.count = end - first, .memory = batch->size, .item = locate_item, .release = release_run},
        batch,
        first};
    *list = (struct item_list){.first = &slice->run,
                               .last = &slice->run,
                               .count = end - first,
                               .bytes = start_of(batch, end) - start_of(batch, first)};
    return true;
}

static bool insert_next_slice(struct batch *batch, struct sampler *sampler, struct error *error) {
    const struct slice *slice = &batch->slices[batch->inserted];
    struct item_list list = {0};
    if (!wrap_next_slice(batch, &list))
        return error_no_memory(error);
    struct delivery delivery = {.list = &list,
                                .time_ms = slice->time_ms,
                                .follows_gap = batch->follows_gap && batch->inserted == 0};
    bool inserted = shard_insert(sampler, delivery, slice->after, error);
    item_list_free(&list);
    return inserted;
}

bool batch_insert(struct batch *batch, struct sampler *sampler, struct error *error) {
    for (; batch->inserted < batch->slice_count; batch->inserted++)
        if (!insert_next_slice(batch, sampler, error))
            return false;
    return true;
}
