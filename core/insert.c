#include "core/insert.h"

#include "core/kind.h"

static bool has_room_for(const riffle_sampler *sampler, uint64_t count) {
    return count <= RIFFLE_MAX_SEEN - sampler->seen;
}

static bool records_are_valid(const void *records, uint32_t record_size, uint64_t count) {
    size_t bytes;
    return records && record_size > 0 && !__builtin_mul_overflow(count, record_size, &bytes);
}

static bool is_valid(const riffle_sampler *sampler, const struct minibatch *batch) {
    if (!has_room_for(sampler, batch->count))
        return false;
    if (batch->count > 0 && sampler->kind->takes_weights != (batch->weights != NULL))
        return false;
    if (batch->count > 0 && batch->prefixes && !(batch->items && sampler->kind->takes_prefixes))
        return false;
    if (batch->records)
        return records_are_valid(batch->records, batch->record_size, batch->count);
    return batch->count == 0 || batch->runs || batch->items || batch->fetch;
}

static void release_runs(struct run *run) {
    while (run) {
        struct run *next = run->next;
        run->release(run);
        run = next;
    }
}

uint64_t insert_cost(const riffle_sampler *sampler, const struct minibatch *batch) {
    if (batch->count == 0 || !is_valid(sampler, batch))
        return 0;
    return sampler->kind->cost(sampler, batch);
}

uint64_t insert_memory(const riffle_sampler *sampler, const struct minibatch *batch) {
    if (batch->count == 0 || !is_valid(sampler, batch))
        return 0;
    return sampler->kind->memory(sampler, batch);
}

riffle_status insert_prepare(riffle_sampler *sampler, const struct minibatch *batch) {
    if (!is_valid(sampler, batch))
        return RIFFLE_INVALID;
    sampler->pending = batch;
    sampler->published = false;
    riffle_status status = batch->count > 0 ? sampler->kind->prepare(sampler, batch) : RIFFLE_OK;
    if (status != RIFFLE_OK)
        insert_finish(sampler);
    return status;
}

void insert_publish(riffle_sampler *sampler) {
    if (sampler->pending->count > 0)
        sampler->kind->publish(sampler);
    sampler->seen += sampler->pending->count;
    sampler->published = true;
}

void insert_finish(riffle_sampler *sampler) {
    const struct minibatch *batch = sampler->pending;
    if (batch->count > 0)
        sampler->kind->finish(sampler);
    if (sampler->published && (batch->count == 0 || !sampler->kind->keeps_runs))
        release_runs(batch->runs);
    sampler->pending = NULL;
}

static riffle_status insert_whole(riffle_sampler *sampler, const struct minibatch *batch) {
    riffle_status status = insert_prepare(sampler, batch);
    if (status != RIFFLE_OK)
        return status;
    insert_publish(sampler);
    insert_finish(sampler);
    return RIFFLE_OK;
}

riffle_status riffle_insert_records(riffle_sampler *sampler, const void *records,
                                    uint32_t record_size, uint64_t count) {
    if (!sampler)
        return RIFFLE_INVALID;
    if (count > 0 && has_room_for(sampler, count) &&
        records_are_valid(records, record_size, count) && sampler->kind->insert_quickly &&
        sampler->kind->insert_quickly(sampler, records, record_size, count)) {
        sampler->seen += count;
        return RIFFLE_OK;
    }
    struct minibatch batch = {.count = count, .records = records, .record_size = record_size};
    return insert_whole(sampler, &batch);
}

riffle_status riffle_insert(riffle_sampler *sampler, uint64_t count, riffle_fetch *fetch,
                            void *context) {
    struct minibatch batch = {.count = count, .fetch = fetch, .context = context};
    return sampler ? insert_whole(sampler, &batch) : RIFFLE_INVALID;
}

riffle_status riffle_insert_weighted(riffle_sampler *sampler, uint64_t count, const double *weights,
                                     riffle_fetch *fetch, void *context) {
    if (!sampler || !sampler->kind->takes_weights)
        return RIFFLE_INVALID;
    struct minibatch batch = {
        .count = count, .fetch = fetch, .context = context, .weights = weights};
    return insert_whole(sampler, &batch);
}
