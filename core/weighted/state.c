/*
 * Format 1: as u64s, the items seen at the last fold and the old buffer's capacity. Then the old
 * buffer and the young one, each as a u64 count and its items, oldest first: a u64 position, a u64
 * key (see key.h) and the item.
 */
#include "core/weighted/store.h"

enum {
    ENTRY_MIN_BYTES = 2 * sizeof(uint64_t) + ENCODED_ITEM_MIN_BYTES
};

void weighted_save(const riffle_sampler *sampler, struct encoder *out) {
    const struct weighted_store *store = live_store(sampler);
    encode_u64(out, store->folded);
    encode_u64(out, store->buffers[OLD].capacity);
    for (size_t generation = 0; generation < GENERATIONS; generation++) {
        const struct item_buffer *buffer = &store->buffers[generation];
        encode_u64(out, buffer->count);
        for (size_t i = 0; i < buffer->count && !out->failed; i++) {
            encode_u64(out, buffer->picks[i].position);
            encode_u64(out, buffer->keys[i]);
            encode_item(out, buffer->picks[i].item);
        }
    }
}

/* Positions must rise from above `previous` to at most `last`. */
static riffle_status load_items(struct item_buffer *buffer, struct decoder *in, uint64_t count,
                                uint64_t previous, uint64_t last,
                                const riffle_allocator *allocator) {
    if (!decoder_require(in, count <= buffer->capacity))
        return RIFFLE_DAMAGED;
    while (buffer->count < count) {
        uint64_t position = decode_u64(in);
        uint64_t key = decode_u64(in);
        riffle_item item = decode_item(in);
        if (!decoder_require(in, position > previous && position <= last && key < KEY_NONE))
            return RIFFLE_DAMAGED;
        if (!item_buffer_add(buffer, &item, position, key, allocator))
            return RIFFLE_NO_MEMORY;
        previous = position;
    }
    item_buffer_extend_tree(buffer, 0);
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
    if (!item_buffer_init(&store->buffers[OLD], (size_t)capacity, allocator))
        return RIFFLE_NO_MEMORY;
    riffle_status status = load_items(&store->buffers[OLD], in, count, 0, store->folded, allocator);
    if (status != RIFFLE_OK)
        return status;

    if (!store_reset_young(store, weighted_of(sampler)))
        return RIFFLE_NO_MEMORY;
    count = decode_count(in, ENTRY_MIN_BYTES);
    return load_items(&store->buffers[YOUNG], in, count, store->folded, sampler->seen, allocator);
}
