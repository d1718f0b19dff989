/*
 * Visits the held items of a range. By the invariant in sliding.h, an item of the head has weight
 * 1, and a live entry of the tail has weight age/size. The head is at least `size` long whenever
 * there is a tail, so that is more than 1.
 */
#include "core/sliding/sliding.h"

static double tail_weight(const struct sliding *sliding, uint64_t position) {
    return (double)(sliding->sampler.seen - position + 1) / (double)sliding->params.size;
}

double sliding_max_weight(const riffle_sampler *sampler, riffle_range range) {
    const struct sliding *sliding = const_sliding_of(sampler);
    uint64_t oldest = range.after + 1;
    return oldest < sliding->head.first ? tail_weight(sliding, oldest) : 1;
}

static bool visit_head(const struct head *head, struct visit *visit) {
    uint64_t position = max_u64(visit->range.after + 1, head->first);
    while (position <= visit->range.last) {
        uint64_t positions[GATHERED_AT_ONCE];
        riffle_item items[GATHERED_AT_ONCE];
        size_t count = 0;
        for (; position <= visit->range.last && count < GATHERED_AT_ONCE; position++)
            if (visit_keeps(visit, 1))
                positions[count++] = position;
        head_gather(head, positions, count, items);
        for (size_t i = 0; i < count; i++)
            if (!visit_item(visit, (riffle_pick){items[i], positions[i]}, 1))
                return false;
    }
    return true;
}

static bool visit_entry(const struct sliding *sliding, const struct stripe *stripe,
                        const struct band_entry *entry, struct visit *visit) {
    if (entry->last_seen < sliding->sampler.seen || !visit_covers(visit, entry->position))
        return true;
    double weight = tail_weight(sliding, entry->position);
    return !visit_keeps(visit, weight) ||
           visit_item(visit, (riffle_pick){stripe_item(stripe, entry), entry->position}, weight);
}

/* The band must overlap the range. */
static bool visit_stripe(const struct sliding *sliding, const struct band *band,
                         const struct stripe *stripe, struct visit *visit) {
    if (stripe->entry_count == 0)
        return true;
    struct stripe_chains chains = stripe_chains(stripe, band);
    uint64_t first = max_u64(visit->range.after + 1, band->first) - band->first;
    uint64_t last = min_u64(visit->range.last, band->last) - band->first;
    for (uint64_t i = first >> chains.bucket_bits; i <= last >> chains.bucket_bits; i++)
        for (uint32_t link = chains.first[i]; link > 0; link = chains.next[link - 1])
            if (!visit_entry(sliding, stripe, &stripe->entries[link - 1], visit))
                return false;
    return true;
}

bool sliding_visit(const riffle_sampler *sampler, struct visit *visit) {
    const struct sliding *sliding = const_sliding_of(sampler);
    const struct tail *tail = &sliding->tail;
    for (size_t i = 0; i < tail->count && tail->bands[i]->last > visit->range.after; i++) {
        const struct band *band = tail->bands[i];
        if (band->first > visit->range.last)
            continue;
        for (size_t j = 0; j < stripe_total(&sliding->params); j++)
            if (!visit_stripe(sliding, band, &band->stripes[j], visit))
                return false;
    }
    return visit_head(&sliding->head, visit);
}
