/*
 * The three steps of an insert into a reservoir. Queries go on reading the live table during
 * `prepare`, so it changes nothing that they can see. It writes appended entries past the table's
 * count, and puts entries that will evict others in a list of swaps. `publish` exchanges each of
 * those with the entry that it evicts, which leaves the list holding what `finish` must free.
 *
 * If the table has to grow, or so much of it changes that swapping would hold queries up, `prepare`
 * copies the table and makes all the changes in the copy. `publish` then only switches tables.
 */
#include "core/minibatch.h"
#include "core/random/law.h"
#include "core/reservoir/reservoir.h"

enum {
    /*
     * The table is copied if one in this many of its entries is evicted. The copy then costs about
     * as much as the swaps.
     */
    COPY_IF_ONE_IN = 16,
    PREFETCH_DISTANCE = 16,
};

struct update_job {
    riffle_sampler *sampler;
    const struct entry_table *live;
    struct reservoir_update *update;
    struct minibatch_reader reader;
    _Atomic riffle_status status;
};

static size_t admitted(const struct reservoir_update *update) {
    return update->evicted + update->appended;
}

static size_t scratch_bytes(const struct reservoir_update *update) {
    return update->evicted * (sizeof *update->swaps + sizeof *update->places) +
           admitted(update) * sizeof *update->indexes;
}

static bool allocate_scratch(struct reservoir_update *update, const riffle_allocator *allocator) {
    if (admitted(update) > SIZE_MAX / (2 * sizeof(struct reservoir_entry)))
        return false;
    update->swaps = allocator_alloc(allocator, scratch_bytes(update));
    if (!update->swaps)
        return false;
    update->places = (uint64_t *)(update->swaps + update->evicted);
    update->indexes = update->places + update->evicted;
    return true;
}

/* An update that admits `count` entries, with its counts set and nothing allocated. */
static struct reservoir_update size_update(const riffle_sampler *sampler,
                                           const struct entry_table *live, size_t count,
                                           bool restarts) {
    struct reservoir_update update = {.active = true, .restarts = restarts};
    if (!restarts)
        update.table = *live;
    update.appended = (size_t)min_u64(count, sampler->config.size - update.table.count);
    update.evicted = count - update.appended;
    update.table.count += update.appended;
    return update;
}

/* The capacity of the table that the update must allocate, or 0 if it uses the live one. */
static size_t new_capacity(const riffle_sampler *sampler, const struct entry_table *next,
                           size_t evicted) {
    const riffle_config *config = &sampler->config;
    if (next->count > next->capacity) {
        uint64_t most = config->window > 0 ? min_u64(config->size, config->window) : config->size;
        return (size_t)min_u64(most, max_u64(next->count, 2 * (uint64_t)next->capacity));
    }
    bool copies =
        evicted / 2 >= reservoir_grain(sampler) && evicted >= next->count / COPY_IF_ONE_IN;
    return copies ? next->capacity : 0;
}

uint64_t reservoir_memory(const riffle_sampler *sampler, const struct entry_table *live,
                          const struct minibatch *batch, struct admission_estimate estimate) {
    struct reservoir_update update =
        size_update(sampler, live, (size_t)estimate.entries, estimate.restarts);
    /* One more eviction can cause a copy of the whole table, so allow for an unusual number. */
    size_t most_evicted = (size_t)count_with_margin((double)update.evicted, 3);
    return minibatch_reader_memory(batch) + scratch_bytes(&update) +
           new_capacity(sampler, &update.table, most_evicted) * sizeof(struct reservoir_entry) +
           estimate.copies * entry_memory(divide_up(minibatch_bytes(batch), batch->count));
}

/* Sizes and allocates the update. After a failure it is zeroed. */
static bool begin(riffle_sampler *sampler, struct reservoir *reservoir,
                  const struct admission *admission) {
    struct reservoir_update *update = &reservoir->update;
    *update = size_update(sampler, &reservoir->live, (size_t)admission->selection.count,
                          admission->restarts);
    size_t capacity = new_capacity(sampler, &update->table, update->evicted);
    if (allocate_scratch(update, &sampler->allocator) &&
        (capacity == 0 || table_allocate(&update->table, capacity, &sampler->allocator)))
        return true;
    allocator_free(&sampler->allocator, update->swaps, scratch_bytes(update));
    *update = (struct reservoir_update){0};
    return false;
}

/* Where the admitted item of this number goes: in the list of swaps, or at the table's end. */
static struct reservoir_entry *destination(const struct reservoir_update *update, size_t number) {
    if (number < update->evicted)
        return &update->swaps[number];
    return &update->table.entries[update->table.count - (admitted(update) - number)];
}

/* After any task has failed, the others only zero their entries. */
static void copy_item(struct update_job *job, uint64_t index, struct reservoir_entry *entry) {
    riffle_item item;
    uint64_t seen = job->sampler->seen;
    *entry = (struct reservoir_entry){0};
    if (atomic_load_explicit(&job->status, memory_order_relaxed) != RIFFLE_OK)
        return;
    if (index < seen)
        *entry = entry_share(&job->live->entries[index]);
    else if (!minibatch_item(&job->reader, index - seen, &item))
        job->status = RIFFLE_CANCELLED;
    else if (!entry_init(entry, item, index + 1, &job->sampler->allocator))
        job->status = RIFFLE_NO_MEMORY;
}

static void prefetch_record(const struct update_job *job, size_t number) {
    const struct minibatch *batch = job->reader.batch;
    const struct reservoir_update *update = job->update;
    uint64_t seen = job->sampler->seen;
    if (batch->records && number < admitted(update) && update->indexes[number] >= seen)
        __builtin_prefetch(minibatch_record(batch, update->indexes[number] - seen).data);
}

static bool repeats_previous(const struct reservoir_update *update, size_t number) {
    return number > 0 && number < admitted(update) &&
           update->indexes[number] == update->indexes[number - 1];
}

/* An item that fills several places is copied once, by the block that has the first of them. */
static void copy_items(void *argument, size_t first, size_t end) {
    struct update_job *job = argument;
    const struct reservoir_update *update = job->update;
    for (size_t number = first; number < end; number++) {
        prefetch_record(job, number + PREFETCH_DISTANCE);
        if (repeats_previous(update, number))
            continue;
        struct reservoir_entry *entry = destination(update, number);
        copy_item(job, update->indexes[number], entry);
        for (size_t repeat = number + 1; repeats_previous(update, repeat); repeat++)
            *destination(update, repeat) = entry_share(entry);
    }
}

static void copy_live_entries(void *argument, size_t first, size_t end) {
    const struct update_job *job = argument;
    if (first < end)
        memcpy(&job->update->table.entries[first], &job->live->entries[first],
               (end - first) * sizeof(struct reservoir_entry));
}

static void swap_entries(void *argument, size_t first, size_t end) {
    const struct reservoir_update *update = argument;
    for (size_t i = first; i < end; i++) {
        struct reservoir_entry *place = &update->table.entries[update->places[i]];
        struct reservoir_entry evicted = *place;
        *place = update->swaps[i];
        update->swaps[i] = evicted;
    }
}

static void fill(struct update_job *job, struct admission *admission) {
    const riffle_sampler *sampler = job->sampler;
    const riffle_workers *workers = &sampler->config.workers;
    struct reservoir_update *update = job->update;
    size_t grain = reservoir_grain(sampler);
    struct selection places = {.length = job->live->count, .count = update->evicted};
    selection_draw(admission->selection, &admission->rng, workers, grain, update->indexes);
    selection_draw(places, &admission->rng, workers, grain, update->places);
    reservoir_parallel_for(sampler, workers, admitted(update), copy_items, job);
    if (update->restarts || update->table.entries == job->live->entries)
        return;
    reservoir_parallel_for(sampler, workers, job->live->count, copy_live_entries, job);
    reservoir_parallel_for(sampler, workers, update->evicted, swap_entries, update);
    update->swapped = true;
}

riffle_status reservoir_prepare(riffle_sampler *sampler, struct reservoir *reservoir,
                                const struct minibatch *batch, struct admission *admission) {
    if (admission->selection.count == 0) {
        reservoir->update.active = reservoir->update.restarts = admission->restarts;
        return RIFFLE_OK;
    }
    struct update_job job = {
        .sampler = sampler, .live = &reservoir->live, .update = &reservoir->update};
    if (minibatch_open(&job.reader, batch, &sampler->allocator) &&
        begin(sampler, reservoir, admission))
        fill(&job, admission);
    else
        job.status = RIFFLE_NO_MEMORY;
    minibatch_close(&job.reader);
    return job.status;
}

void reservoirs_publish(riffle_sampler *sampler) {
    for (size_t i = 0; i < reservoir_count(sampler); i++) {
        struct reservoir *reservoir = reservoir_at(sampler, i);
        struct reservoir_update *update = &reservoir->update;
        if (!update->active)
            continue;
        if (!update->swapped)
            swap_entries(update, 0, update->evicted);
        struct entry_table replaced = reservoir->live;
        reservoir->live = update->table;
        update->table = replaced;
    }
}

/* Releases the evicted entries of a published insert, or the new entries of an abandoned one. */
static void release_entries(riffle_sampler *sampler, struct reservoir_update *update) {
    const struct entry_table *table = &update->table;
    const riffle_allocator *allocator = &sampler->allocator;
    if (!sampler->published && update->swapped)
        swap_entries(update, 0, update->evicted);
    entries_release(update->swaps, 0, update->evicted, allocator);
    if (update->restarts)
        entries_release(table->entries, 0, table->count, allocator);
    else if (!sampler->published)
        entries_release(table->entries, table->count - update->appended, table->count, allocator);
}

void reservoirs_finish(riffle_sampler *sampler) {
    for (size_t i = 0; i < reservoir_count(sampler); i++) {
        struct reservoir *reservoir = reservoir_at(sampler, i);
        struct reservoir_update *update = &reservoir->update;
        if (!update->active)
            continue;
        release_entries(sampler, update);
        if (update->table.entries != reservoir->live.entries)
            table_free(&update->table, &sampler->allocator);
        allocator_free(&sampler->allocator, update->swaps, scratch_bytes(update));
        *update = (struct reservoir_update){0};
    }
}
