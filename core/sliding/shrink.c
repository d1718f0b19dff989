/*
 * Makes a sampler of a smaller size. An item of age a is in each slot of the tail with chance 1/a,
 * whatever the size, and its expiry does not depend on its slot. So the first slots of a tail are
 * the tail of a smaller sampler, and only the head needs new draws.
 */
#include "core/sliding/fold.h"

/* Borrows one slot's entries from a band, expired ones too. */
struct slot_entries {
    const struct stripe *stripe;
    const struct band_entry *entries;
    size_t count;
};

static struct slot_entries entries_of(const struct band *band, const struct sliding_params *params,
                                      uint32_t slot) {
    size_t index = slot >> params->stripe_bits;
    const struct stripe *stripe = &band->stripes[index];
    const uint32_t *start = &stripe->starts[slot - stripe_first(params, index)];
    if (start[0] == start[1])
        return (struct slot_entries){0};
    return (struct slot_entries){stripe, &stripe->entries[start[0]], start[1] - start[0]};
}

/* Counts the live entries of the builder's slots, and returns the bytes that they will spill. */
static size_t count_live(const struct sliding *old, const struct band *band,
                         const struct stripe_builder *builder) {
    size_t bytes = 0;
    for (uint32_t slot = builder->first_slot; slot < builder->first_slot + builder->width; slot++) {
        struct slot_entries held = entries_of(band, &old->params, slot);
        for (size_t i = 0; i < held.count; i++) {
            if (held.entries[i].last_seen < old->sampler.seen)
                continue;
            stripe_count(builder, slot);
            bytes += spilled_bytes(held.entries[i].length);
        }
    }
    return bytes;
}

static bool add_live(const struct sliding *old, const struct band *band,
                     struct stripe_builder *builder) {
    for (uint32_t slot = builder->first_slot; slot < builder->first_slot + builder->width; slot++) {
        struct slot_entries held = entries_of(band, &old->params, slot);
        for (size_t i = 0; i < held.count; i++) {
            const struct band_entry *entry = &held.entries[i];
            if (entry->last_seen >= old->sampler.seen &&
                !stripe_add(builder, slot, entry->position, entry->last_seen,
                            stripe_item(held.stripe, entry)))
                return false;
        }
    }
    return true;
}

static bool copy_band(const struct sliding *old, const struct band *band, struct sliding *smaller) {
    const riffle_allocator *allocator = &smaller->sampler.allocator;
    struct band *copy = band_create(&smaller->params, band->first, band->last, allocator);
    if (!copy)
        return false;
    smaller->tail.bands[smaller->tail.count++] = copy;
    for (size_t i = 0; i < stripe_total(&smaller->params); i++) {
        struct stripe_builder builder;
        if (!stripe_open(&builder, copy, i, &smaller->params, allocator) ||
            !stripe_reserve(&builder, count_live(old, band, &builder)) ||
            !add_live(old, band, &builder) || !stripe_close(&builder, copy))
            return false;
    }
    return true;
}

static bool copy_tail(const struct sliding *old, struct sliding *smaller) {
    bool copied = tail_reserve(&smaller->tail, old->tail.count, &smaller->sampler.allocator);
    for (size_t i = 0; copied && i < old->tail.count; i++)
        copied = copy_band(old, old->tail.bands[i], smaller);
    return copied;
}

static bool fetch_from_head(void *context, uint64_t index, riffle_item *item) {
    const struct head *head = context;
    *item = head_item(head, head->first + index);
    return true;
}

/* Folds all but the newest `kept` items of a head, as a minibatch that follows the copied tail. */
static riffle_status fold_head(struct head head, uint64_t kept, struct sliding *smaller) {
    struct minibatch batch = {
        .count = head_length(&head), .fetch = fetch_from_head, .context = &head};
    smaller->sampler.seen = head.first - 1;
    smaller->head = (struct head){.first = head.first, .end = head.first};

    struct tail folded = {0};
    riffle_status status = fold_tail(smaller, &batch, kept, &folded);
    tail_free(&smaller->tail, &folded, &smaller->params, &smaller->sampler.allocator);
    smaller->tail = folded;
    smaller->sampler.seen += batch.count;
    return status;
}

riffle_status sliding_shrink(const riffle_sampler *sampler, riffle_sampler *smaller) {
    const struct sliding *old = const_sliding_of(sampler);
    struct sliding *shrunk = sliding_of(smaller);
    uint64_t kept = min_u64(head_length(&old->head), shrunk->params.head_min_items);
    riffle_status status =
        copy_tail(old, shrunk) ? fold_head(old->head, kept, shrunk) : RIFFLE_NO_MEMORY;
    if (status == RIFFLE_OK &&
        !head_copy_newest(&shrunk->head, &old->head, kept, &smaller->allocator))
        return RIFFLE_NO_MEMORY;
    return status;
}
