/*
 * A band holds the tail's entries from one range of positions, indexed by slot and by position.
 * Once built, it never changes, so successive tails can share it.
 */
#ifndef CORE_SLIDING_BAND_H
#define CORE_SLIDING_BAND_H

#include "core/copy.h"
#include "core/sliding/params.h"

struct band_entry {
    uint64_t position;
    uint64_t last_seen; /* it is live while the sampler has seen at most this many items */
    union {
        char data[sizeof(uint64_t)]; /* the item, if it fits */
        uint64_t offset;             /* or else its place in the stripe's bytes */
    };
    uint32_t length;
    /*
     * The tag in the top 8 bits, and the slot below. With bit-fields, gcc would read the old value
     * in order to write them.
     */
    uint32_t tag_and_slot;
};

/* The entry's slot, counted from its stripe's first slot. */
static inline uint32_t entry_slot(const struct band_entry *entry) {
    return entry->tag_and_slot & ((1U << MAX_STRIPE_BITS) - 1);
}

/* An item too long for its entry spills into the stripe's bytes. Returns how many it takes. */
static inline size_t spilled_bytes(size_t length) {
    return length > sizeof(uint64_t) ? length : 0;
}

/* The entries of consecutive slots. Those of its i-th slot are starts[i] up to starts[i + 1]. */
struct stripe {
    uint32_t *starts;
    struct band_entry *entries; /* followed by their chains */
    char *bytes;
    size_t entry_count;
    size_t byte_capacity;
};

struct band {
    uint64_t first; /* positions, both included */
    uint64_t last;
    struct stripe stripes[];
};

/* Makes a band whose stripes are still to be built. Returns NULL when out of memory. */
struct band *band_create(const struct sliding_params *params, uint64_t first, uint64_t last,
                         const riffle_allocator *allocator);
void band_destroy(struct band *band, const struct sliding_params *params,
                  const riffle_allocator *allocator);
uint64_t band_entries(const struct band *band, const struct sliding_params *params);

/* The length of all the items that are too long to lie in their entries. */
uint64_t band_spilled_bytes(const struct band *band, const struct sliding_params *params);

/* The memory of a band with this many entries, apart from its spilled bytes. */
uint64_t band_memory(const struct sliding_params *params, uint64_t entries);

static inline riffle_item stripe_item(const struct stripe *stripe, const struct band_entry *entry) {
    const char *data = spilled_bytes(entry->length) ? stripe->bytes + entry->offset : entry->data;
    return (riffle_item){data, entry->length, (uint8_t)(entry->tag_and_slot >> MAX_STRIPE_BITS)};
}

/*
 * A stripe's index by position. The band's positions are cut into buckets of 2^bucket_bits, and the
 * entries of each are chained together. A link is an entry's index plus 1, or 0 at a chain's end.
 */
struct stripe_chains {
    uint32_t *first; /* for each bucket */
    uint32_t *next;  /* for each entry */
    unsigned bucket_bits;
};

/* The stripe must have entries. */
struct stripe_chains stripe_chains(const struct stripe *stripe, const struct band *band);

/*
 * Fills one stripe by a counting sort on the slot. Call stripe_open(), stripe_count() for each
 * entry, stripe_reserve(), stripe_add() for each entry, and stripe_close(). A step returns false
 * when out of memory, and band_destroy() then frees what was built.
 */
struct stripe_builder {
    struct stripe *stripe;
    const riffle_allocator *allocator;
    uint32_t first_slot;
    uint32_t width;
    uint32_t *cursors; /* a count for each slot, and then where its next entry goes */
    size_t bytes_used;
};

bool stripe_open(struct stripe_builder *builder, struct band *band, size_t stripe,
                 const struct sliding_params *params, const riffle_allocator *allocator);

static inline void stripe_count(const struct stripe_builder *builder, uint32_t slot) {
    builder->cursors[slot - builder->first_slot]++;
}

bool stripe_reserve(const struct stripe_builder *builder, size_t expected_bytes);
bool stripe_resize_bytes(struct stripe *stripe, size_t capacity, const riffle_allocator *allocator);

/* Adds an entry, and returns where to write its item's bytes, or NULL when out of memory. */
static ALWAYS_INLINE char *stripe_add_entry(struct stripe_builder *builder, uint32_t slot,
                                            uint64_t position, uint64_t last_seen, uint32_t length,
                                            uint8_t tag) {
    struct stripe *stripe = builder->stripe;
    slot -= builder->first_slot;
    struct band_entry *entry = &stripe->entries[builder->cursors[slot]++];
    *entry = (struct band_entry){position, last_seen, .offset = builder->bytes_used, length,
                                 (uint32_t)tag << MAX_STRIPE_BITS | slot};
    if (!spilled_bytes(length))
        return entry->data;
    size_t end = builder->bytes_used += length;
    if (end > stripe->byte_capacity &&
        !stripe_resize_bytes(stripe, end + end / 2, builder->allocator))
        return NULL;
    return stripe->bytes + entry->offset;
}

/* Copies the item. */
static ALWAYS_INLINE bool stripe_add(struct stripe_builder *builder, uint32_t slot,
                                     uint64_t position, uint64_t last_seen, riffle_item item) {
    char *data = stripe_add_entry(builder, slot, position, last_seen, item.length, item.tag);
    if (data)
        copy_bytes(data, item.data, item.length);
    return data != NULL;
}

bool stripe_close(const struct stripe_builder *builder, const struct band *band);

#endif
