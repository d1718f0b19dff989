#include "core/reservoir/reservoir.h"

enum {
    /* Tens of microseconds of work, which is about what waking a worker costs. */
    DEFAULT_GRAIN = 4096
};

struct spread {
    size_t count;
    size_t blocks;
    void (*work)(void *argument, size_t first, size_t end);
    void *argument;
};

static void run_block(void *argument, size_t index) {
    const struct spread *spread = argument;
    uint64_t count = spread->count;
    spread->work(spread->argument, (size_t)(count * index / spread->blocks),
                 (size_t)(count * (index + 1) / spread->blocks));
}

void reservoir_spread(const riffle_sampler *sampler, const riffle_workers *workers, size_t count,
                      void (*work)(void *argument, size_t first, size_t end), void *argument) {
    if (count / 2 < reservoir_grain(sampler)) {
        work(argument, 0, count);
        return;
    }
    struct spread spread = {count, count / reservoir_grain(sampler), work, argument};
    workers_run(workers, spread.blocks, run_block, &spread);
}

bool table_allocate(struct table *table, size_t capacity, const riffle_allocator *allocator) {
    size_t bytes;
    if (__builtin_mul_overflow(capacity, sizeof(struct entry), &bytes))
        return false;
    struct entry *entries = allocator_alloc(allocator, bytes);
    if (!entries)
        return false;
    table->entries = entries;
    table->capacity = capacity;
    return true;
}

void table_free(const struct table *table, const riffle_allocator *allocator) {
    allocator_free(allocator, table->entries, table->capacity * sizeof(struct entry));
}

void entries_release(const struct entry *entries, size_t first, size_t end,
                     const riffle_allocator *allocator) {
    for (size_t i = first; i < end; i++)
        entry_release(&entries[i], allocator);
}

void reservoirs_create(riffle_sampler *sampler) {
    ((struct reservoir_sampler *)sampler)->grain = DEFAULT_GRAIN;
}

void reservoirs_destroy(riffle_sampler *sampler) {
    for (size_t i = 0; i < reservoir_count(sampler); i++) {
        const struct table *table = reservoir_table(sampler, i);
        entries_release(table->entries, 0, table->count, &sampler->allocator);
        table_free(table, &sampler->allocator);
    }
}

uint64_t reservoirs_retained(const riffle_sampler *sampler) {
    return reservoir_table(sampler, 0)->count + reservoir_table(sampler, 1)->count;
}
