#include "core/sliding/band.h"

enum {
    ENTRIES_PER_BUCKET = 8 /* on average, and up to twice as many */
};

static size_t band_bytes(const struct sliding_params *params) {
    return sizeof(struct band) + stripe_total(params) * sizeof(struct stripe);
}

static size_t starts_bytes(uint32_t width) {
    return ((size_t)width + 1) * sizeof(uint32_t);
}

static size_t bucket_count(size_t entries) {
    return divide_up(entries, ENTRIES_PER_BUCKET);
}

/* With their chains. */
static size_t entries_bytes(size_t entries) {
    return entries * sizeof(struct band_entry) +
           (entries + bucket_count(entries)) * sizeof(uint32_t);
}

struct band *band_create(const struct sliding_params *params, uint64_t first, uint64_t last,
                         const riffle_allocator *allocator) {
    struct band *band = allocator_alloc(allocator, band_bytes(params));
    if (!band)
        return NULL;
    memset(band, 0, band_bytes(params));
    band->first = first;
    band->last = last;
    return band;
}

void band_destroy(struct band *band, const struct sliding_params *params,
                  const riffle_allocator *allocator) {
    for (size_t i = 0; i < stripe_total(params); i++) {
        const struct stripe *stripe = &band->stripes[i];
        allocator_free(allocator, stripe->starts, starts_bytes(stripe_width(params, i)));
        allocator_free(allocator, stripe->entries, entries_bytes(stripe->entry_count));
        allocator_free(allocator, stripe->bytes, stripe->byte_capacity);
    }
    allocator_free(allocator, band, band_bytes(params));
}

uint64_t band_entries(const struct band *band, const struct sliding_params *params) {
    uint64_t entries = 0;
    for (size_t i = 0; i < stripe_total(params); i++)
        entries += band->stripes[i].entry_count;
    return entries;
}

uint64_t band_spilled_bytes(const struct band *band, const struct sliding_params *params) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < stripe_total(params); i++)
        bytes += band->stripes[i].byte_capacity;
    return bytes;
}

uint64_t band_memory(const struct sliding_params *params, uint64_t entries) {
    return band_bytes(params) + (params->size + stripe_total(params)) * sizeof(uint32_t) +
           entries_bytes(entries);
}

struct stripe_chains stripe_chains(const struct stripe *stripe, const struct band *band) {
    uint32_t *next = (uint32_t *)(stripe->entries + stripe->entry_count);
    uint64_t width = (band->last - band->first) / bucket_count(stripe->entry_count);
    return (struct stripe_chains){next + stripe->entry_count, next,
                                  (unsigned)(64 - __builtin_clzll(width | 1))};
}

bool stripe_open(struct stripe_builder *builder, struct band *band, size_t stripe,
                 const struct sliding_params *params, const riffle_allocator *allocator) {
    uint32_t width = stripe_width(params, stripe);
    uint32_t *starts = allocator_alloc(allocator, starts_bytes(width));
    if (!starts)
        return false;
    memset(starts, 0, starts_bytes(width));
    band->stripes[stripe].starts = starts;
    /*
     * The cursors are the index itself, shifted by one: when a slot is full, its cursor has reached
     * the next slot's start.
     */
    *builder = (struct stripe_builder){
        &band->stripes[stripe], allocator, stripe_first(params, stripe), width, starts + 1, 0};
    return true;
}

bool stripe_reserve(const struct stripe_builder *builder, size_t expected_bytes) {
    uint32_t total = 0;
    for (uint32_t *at = builder->cursors, *end = at + builder->width; at < end; at++) {
        uint32_t count = *at;
        *at = total;
        total += count;
    }
    if (total == 0)
        return true;
    struct stripe *stripe = builder->stripe;
    stripe->entry_count = total;
    stripe->entries = allocator_alloc(builder->allocator, entries_bytes(total));
    return stripe->entries && stripe_resize_bytes(stripe, expected_bytes, builder->allocator);
}

bool stripe_resize_bytes(struct stripe *stripe, size_t capacity,
                         const riffle_allocator *allocator) {
    if (capacity == stripe->byte_capacity)
        return true;
    char *bytes = allocator_resize(allocator, stripe->bytes, stripe->byte_capacity, capacity);
    if (!bytes && capacity > 0)
        return false;
    stripe->bytes = bytes;
    stripe->byte_capacity = capacity;
    return true;
}

static void chain_entries(const struct stripe *stripe, const struct band *band) {
    struct stripe_chains chains = stripe_chains(stripe, band);
    memset(chains.first, 0, bucket_count(stripe->entry_count) * sizeof *chains.first);
    for (size_t i = 0; i < stripe->entry_count; i++) {
        uint64_t bucket = (stripe->entries[i].position - band->first) >> chains.bucket_bits;
        chains.next[i] = chains.first[bucket];
        chains.first[bucket] = (uint32_t)i + 1;
    }
}

bool stripe_close(const struct stripe_builder *builder, const struct band *band) {
    if (builder->stripe->entry_count > 0)
        chain_entries(builder->stripe, band);
    return stripe_resize_bytes(builder->stripe, builder->bytes_used, builder->allocator);
}
