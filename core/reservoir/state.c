/*
 * Format 1: for each reservoir a u64 count, then each entry in its place, as a u64 position and an
 * item. Random streams are keyed by the seed and the stream's length, so they need no saving.
 */
#include "core/reservoir/reservoir.h"

/* Finds earlier entries by position, in a hash table that is at most half full. */
struct table_loader {
    struct entry_table *table;
    const riffle_allocator *allocator;
    struct stream_range range;
    bool may_repeat;
    uint32_t *buckets; /* place + 1, or 0 */
    size_t bucket_count;
};

_Static_assert(RIFFLE_MAX_SIZE < UINT32_MAX, "a bucket holds any place");

void reservoirs_save(const riffle_sampler *sampler, struct encoder *out) {
    for (size_t i = 0; i < reservoir_count(sampler); i++) {
        const struct entry_table *table = reservoir_table(sampler, i);
        encode_u64(out, table->count);
        for (size_t place = 0; place < table->count && !out->failed; place++) {
            encode_u64(out, table->entries[place].position);
            encode_item(out, entry_item(&table->entries[place]));
        }
    }
}

static uint32_t *find_bucket(const struct table_loader *loader, uint64_t position) {
    uint64_t hash = position * UINT64_C(0x9e3779b97f4a7c15);
    size_t index = (size_t)((uint128)hash * loader->bucket_count >> 64);
    while (loader->buckets[index] != 0 &&
           loader->table->entries[loader->buckets[index] - 1].position != position)
        index = (index + 1) % loader->bucket_count;
    return &loader->buckets[index];
}

static bool items_equal(riffle_item a, riffle_item b) {
    return a.length == b.length && a.tag == b.tag && memcmp(a.data, b.data, a.length) == 0;
}

static riffle_status load_entry(struct table_loader *loader, struct decoder *in) {
    uint64_t position = decode_u64(in);
    riffle_item item = decode_item(in);
    if (!decoder_require(in, position > loader->range.start && position <= loader->range.end))
        return RIFFLE_DAMAGED;

    struct entry_table *table = loader->table;
    uint32_t *bucket = find_bucket(loader, position);
    if (*bucket != 0) {
        const struct reservoir_entry *twin = &table->entries[*bucket - 1];
        if (!loader->may_repeat || !items_equal(item, entry_item(twin)))
            return RIFFLE_DAMAGED;
        table->entries[table->count] = entry_share(twin);
    } else if (!entry_init(&table->entries[table->count], item, position, loader->allocator))
        return RIFFLE_NO_MEMORY;
    *bucket = (uint32_t)++table->count;
    return RIFFLE_OK;
}

static riffle_status load_entries(struct table_loader *loader, struct decoder *in, size_t count) {
    loader->bucket_count = 2 * count;
    size_t bytes = loader->bucket_count * sizeof *loader->buckets;
    loader->buckets = allocator_alloc(loader->allocator, bytes);
    if (!loader->buckets)
        return RIFFLE_NO_MEMORY;
    memset(loader->buckets, 0, bytes);
    riffle_status status = RIFFLE_OK;
    while (status == RIFFLE_OK && loader->table->count < count)
        status = load_entry(loader, in);
    allocator_free(loader->allocator, loader->buckets, bytes);
    return status;
}

riffle_status table_load(riffle_sampler *sampler, struct entry_table *table, struct decoder *in,
                         struct stream_range range, bool may_repeat) {
    uint64_t count = decode_count(in, sizeof(uint64_t) + ENCODED_ITEM_MIN_BYTES);
    if (!decoder_require(in, count == min_u64(sampler->config.size, range.end - range.start)))
        return RIFFLE_DAMAGED;
    if (count == 0)
        return RIFFLE_OK;
    if (!table_allocate(table, (size_t)count, &sampler->allocator))
        return RIFFLE_NO_MEMORY;
    struct table_loader loader = {table, &sampler->allocator, range, may_repeat, NULL, 0};
    return load_entries(&loader, in, (size_t)count);
}
