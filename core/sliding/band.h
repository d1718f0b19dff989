/* A band: the tail's entries from one range of positions, indexed by slot. It never changes. */
#ifndef CORE_SLIDING_BAND_H
#define CORE_SLIDING_BAND_H

#include "core/sliding/copy.h"
#include "core/sliding/shape.h"

#include <limits.h>

struct band_entry {
    uint64_t position;
    uint64_t last_seen; /* it is live while the sampler has seen at most this many items */
    uint64_t place;     /* its offset in the stripe's bytes, above 8 bits of tag */
    uint32_t length;
    uint32_t slot;
};

/* The entries of consecutive slots. Those of its i-th slot are starts[i] up to starts[i + 1]. */
struct stripe {
    uint32_t *starts;
    struct band_entry *entries;
    char *bytes;
    size_t entry_count;
    size_t byte_capacity;
};

struct band {
    uint64_t first; /* positions, both included */
    uint64_t last;
    struct stripe stripes[];
};

/* Its stripes are yet to be built. NULL when out of memory. */
struct band *band_create(const struct shape *shape, uint64_t first, uint64_t last,
                         const riffle_allocator *allocator);
void band_destroy(struct band *band, const struct shape *shape, const riffle_allocator *allocator);
uint64_t band_entries(const struct band *band, const struct shape *shape);

static inline riffle_item stripe_item(const struct stripe *stripe, const struct band_entry *entry) {
    return (riffle_item){stripe->bytes + (entry->place >> CHAR_BIT), entry->length,
                         (uint8_t)entry->place};
}

/*
 * A counting sort into one stripe: open, count each entry's slot, reserve, add each entry, close.
 * A step returns false when out of memory, and leaves the rest to band_destroy().
 */
struct stripe_builder {
    struct stripe *stripe;
    const riffle_allocator *allocator;
    uint32_t first_slot;
    uint32_t width;
    size_t bytes_used;
};

bool stripe_open(struct stripe_builder *builder, struct band *band, size_t stripe,
                 const struct shape *shape, const riffle_allocator *allocator);

static inline void stripe_count(const struct stripe_builder *builder, uint32_t slot, bool counts) {
    builder->stripe->starts[slot - builder->first_slot + 1] += counts;
}

bool stripe_reserve(const struct stripe_builder *builder, size_t expected_bytes);
bool stripe_resize_bytes(const struct stripe_builder *builder, size_t capacity);

/* Copies the item. */
static inline bool stripe_add(struct stripe_builder *builder, uint32_t slot, uint64_t position,
                              uint64_t last_seen, riffle_item item) {
    struct stripe *stripe = builder->stripe;
    size_t offset = builder->bytes_used;
    size_t end = offset + item.length;
    if (end > stripe->byte_capacity && !stripe_resize_bytes(builder, end + end / 2))
        return false;
    builder->bytes_used = end;
    stripe->entries[stripe->starts[slot - builder->first_slot + 1]++] = (struct band_entry){
        position, last_seen, (uint64_t)offset << CHAR_BIT | item.tag, item.length, slot};
    copy_bytes(stripe->bytes + offset, item.data, item.length);
    return true;
}

static inline bool stripe_close(const struct stripe_builder *builder) {
    return stripe_resize_bytes(builder, builder->bytes_used);
}

#endif
