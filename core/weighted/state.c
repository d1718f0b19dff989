/*
 * Format 1: as u64s, the items seen at the last fold and the old shelf's capacity. Then the old
 * shelf and the young one, each as a u64 count and its items, oldest first: a u64 position, a u64
 * key (see key.h) and the item.
 */
#include "core/weighted/store.h"

enum {
    ENTRY_MIN_BYTES = 2 * sizeof(uint64_t) + ENCODED_ITEM_MIN_BYTES
};

void weighted_save(const riffle_sampler *sampler, struct encoder *out) {
    const struct weighted_store *store = live_store(sampler);
    encode_u64(out, store->folded);
    encode_u64(out, store->shelves[OLD].capacity);
    for (size_t generation = 0; generation < GENERATIONS; generation++) {
        const struct shelf *shelf = &store->shelves[generation];
        encode_u64(out, shelf->count);
        for (size_t i = 0; i < shelf->count && !out->failed; i++) {
            encode_u64(out, shelf->picks[i].position);
            encode_u64(out, shelf->keys[i]);
            encode_item(out, shelf->picks[i].item);
        }
    }
}

/* Positions must rise from above `previous` to at most `last`. */
static riffle_status load_items(struct shelf *shelf, struct decoder *in, uint64_t count,
                                uint64_t previous, uint64_t last,
                                const riffle_allocator *allocator) {
    if (!decoder_require(in, count <= shelf->capacity))
        return RIFFLE_DAMAGED;
    while (shelf->count < count) {
        uint64_t position = decode_u64(in);
        uint64_t key = decode_u64(in);
        riffle_item item = decode_item(in);
        if (!decoder_require(in, position > previous && position <= last && key < KEY_NONE))
            return RIFFLE_DAMAGED;
        if (!shelf_add(shelf, &item, position, key, allocator))
            return RIFFLE_NO_MEMORY;
        previous = position;
    }
    shelf_seal(shelf, 0);
    return RIFFLE_OK;
}

riffle_status weighted_load(riffle_sampler *sampler, struct decoder *in) {
    const riffle_allocator *allocator = &sampler->allocator;
    struct weighted_store *store = &weighted_of(sampler)->live;
    store->folded = decode_u64(in);
    uint64_t capacity = decode_u64(in);
    uint64_t count = decode_count(in, ENTRY_MIN_BYTES);
    if (!decoder_require(in, store->folded <= sampler->seen &&
                                 capacity <= OLD_CAPACITY_PER_ITEM * count))
        return RIFFLE_DAMAGED;
    if (!shelf_open(&store->shelves[OLD], (size_t)capacity, allocator))
        return RIFFLE_NO_MEMORY;
    riffle_status status = load_items(&store->shelves[OLD], in, count, 0, store->folded, allocator);
    if (status != RIFFLE_OK)
        return status;

    if (!store_renew_young(store, weighted_of(sampler)))
        return RIFFLE_NO_MEMORY;
    count = decode_count(in, ENTRY_MIN_BYTES);
    return load_items(&store->shelves[YOUNG], in, count, store->folded, sampler->seen, allocator);
}
