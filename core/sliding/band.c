#include "core/sliding/band.h"

static size_t band_bytes(const struct shape *shape) {
    return sizeof(struct band) + shape_stripes(shape) * sizeof(struct stripe);
}

static size_t starts_bytes(uint32_t width) {
    return ((size_t)width + 1) * sizeof(uint32_t);
}

struct band *band_create(const struct shape *shape, uint64_t first, uint64_t last,
                         const riffle_allocator *allocator) {
    struct band *band = allocator_take(allocator, band_bytes(shape));
    if (!band)
        return NULL;
    memset(band, 0, band_bytes(shape));
    band->first = first;
    band->last = last;
    return band;
}

void band_destroy(struct band *band, const struct shape *shape, const riffle_allocator *allocator) {
    for (size_t i = 0; i < shape_stripes(shape); i++) {
        const struct stripe *stripe = &band->stripes[i];
        allocator_give(allocator, stripe->starts, starts_bytes(stripe_width(shape, i)));
        allocator_give(allocator, stripe->entries, stripe->entry_count * sizeof(struct band_entry));
        allocator_give(allocator, stripe->bytes, stripe->byte_capacity);
    }
    allocator_give(allocator, band, band_bytes(shape));
}

uint64_t band_entries(const struct band *band, const struct shape *shape) {
    uint64_t entries = 0;
    for (size_t i = 0; i < shape_stripes(shape); i++)
        entries += band->stripes[i].entry_count;
    return entries;
}

bool stripe_open(struct stripe_builder *builder, struct band *band, size_t stripe,
                 const struct shape *shape, const riffle_allocator *allocator) {
    *builder = (struct stripe_builder){&band->stripes[stripe], allocator,
                                       stripe_first(shape, stripe), stripe_width(shape, stripe), 0};
    builder->stripe->starts = allocator_take(allocator, starts_bytes(builder->width));
    if (!builder->stripe->starts)
        return false;
    memset(builder->stripe->starts, 0, starts_bytes(builder->width));
    return true;
}

/* Leaves each slot's start one place late, where adding its entries turns it into its end. */
bool stripe_reserve(const struct stripe_builder *builder, size_t expected_bytes) {
    struct stripe *stripe = builder->stripe;
    uint32_t total = 0;
    for (size_t i = 1, width = builder->width; i <= width; i++) {
        uint32_t count = stripe->starts[i];
        stripe->starts[i] = total;
        total += count;
    }
    if (total == 0)
        return true;
    stripe->entry_count = total;
    stripe->entries = allocator_take(builder->allocator, total * sizeof(struct band_entry));
    return stripe->entries && stripe_resize_bytes(builder, expected_bytes);
}

bool stripe_resize_bytes(const struct stripe_builder *builder, size_t capacity) {
    struct stripe *stripe = builder->stripe;
    /* Empty items need something to point at. */
    if (capacity == 0 && stripe->entry_count > 0)
        capacity = 1;
    if (capacity == stripe->byte_capacity)
        return true;
    char *bytes =
        allocator_resize(builder->allocator, stripe->bytes, stripe->byte_capacity, capacity);
    if (!bytes)
        return false;
    stripe->bytes = bytes;
    stripe->byte_capacity = capacity;
    return true;
}
