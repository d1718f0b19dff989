#include "core/reservoir/reservoir.h"

enum {
    /* Tens of microseconds of work, which is about what waking a worker costs. */
    DEFAULT_GRAIN = 4096
};

struct range_job {
    size_t count;
    size_t blocks;
    void (*work)(void *argument, size_t first, size_t end);
    void *argument;
};

static void run_block(void *argument, size_t index) {
    const struct range_job *job = argument;
    uint64_t count = job->count;
    job->work(job->argument, (size_t)(count * index / job->blocks),
              (size_t)(count * (index + 1) / job->blocks));
}

void reservoir_parallel_for(const riffle_sampler *sampler, const riffle_workers *workers,
                            size_t count, void (*work)(void *argument, size_t first, size_t end),
                            void *argument) {
    if (count / 2 < reservoir_grain(sampler)) {
        work(argument, 0, count);
        return;
    }
    struct range_job job = {count, count / reservoir_grain(sampler), work, argument};
    workers_run(workers, job.blocks, run_block, &job);
}

bool table_allocate(struct entry_table *table, size_t capacity, const riffle_allocator *allocator) {
    size_t bytes;
    if (__builtin_mul_overflow(capacity, sizeof(struct reservoir_entry), &bytes))
        return false;
    struct reservoir_entry *entries = allocator_alloc(allocator, bytes);
    if (!entries)
        return false;
    table->entries = entries;
    table->capacity = capacity;
    return true;
}

void table_free(const struct entry_table *table, const riffle_allocator *allocator) {
    allocator_free(allocator, table->entries, table->capacity * sizeof(struct reservoir_entry));
}

void entries_release(const struct reservoir_entry *entries, size_t first, size_t end,
                     const riffle_allocator *allocator) {
    for (size_t i = first; i < end; i++)
        entry_release(&entries[i], allocator);
}

void reservoirs_create(riffle_sampler *sampler) {
    ((struct reservoir_sampler *)sampler)->grain = DEFAULT_GRAIN;
}

void reservoirs_destroy(riffle_sampler *sampler) {
    for (size_t i = 0; i < reservoir_count(sampler); i++) {
        const struct entry_table *table = reservoir_table(sampler, i);
        entries_release(table->entries, 0, table->count, &sampler->allocator);
        table_free(table, &sampler->allocator);
    }
}

uint64_t reservoirs_retained(const riffle_sampler *sampler) {
    return reservoir_table(sampler, 0)->count + reservoir_table(sampler, 1)->count;
}

/* Every item has the same weight, whatever the range. */
double reservoirs_max_weight(const riffle_sampler *sampler, riffle_range range) {
    (void)range;
    uint64_t population = riffle_population(sampler, 0);
    return (double)population / (double)min_u64(sampler->config.size, population);
}

bool entry_visit(const struct reservoir_entry *entry, double weight, struct visit *visit) {
    return !visit_covers(visit, entry->position) || !visit_keeps(visit, weight) ||
           visit_item(visit, (riffle_pick){entry_item(entry), entry->position}, weight);
}

bool table_visit(const struct entry_table *table, double weight, struct visit *visit) {
    for (size_t i = 0; i < table->count; i++)
        if (!entry_visit(&table->entries[i], weight, visit))
            return false;
    return true;
}

bool reservoir_visit(const riffle_sampler *sampler, struct visit *visit) {
    double weight = reservoirs_max_weight(sampler, visit->range);
    return table_visit(reservoir_table(sampler, 0), weight, visit);
}
