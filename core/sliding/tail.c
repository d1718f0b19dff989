#include "core/sliding/tail.h"

enum {
    PROBES_AT_ONCE = 64
};

bool tail_reserve(struct tail *tail, size_t capacity, const riffle_allocator *allocator) {
    if (capacity == 0)
        return true;
    tail->bands = allocator_alloc(allocator, capacity * sizeof(struct band *));
    tail->capacity = capacity;
    return tail->bands != NULL;
}

void tail_count_entries(struct tail *tail, const struct sliding_params *params) {
    tail->entries = 0;
    for (size_t i = 0; i < tail->count; i++)
        tail->entries += band_entries(tail->bands[i], params);
}

void tail_free(struct tail *tail, const struct tail *kept, const struct sliding_params *params,
               const riffle_allocator *allocator) {
    size_t kept_count = kept ? kept->count : 0;
    size_t match = 0;
    for (size_t i = 0; i < tail->count; i++) {
        struct band *band = tail->bands[i];
        while (match < kept_count && kept->bands[match]->last > band->last)
            match++;
        if (match == kept_count || kept->bands[match] != band)
            band_destroy(band, params, allocator);
    }
    allocator_free(allocator, tail->bands, tail->capacity * sizeof(struct band *));
    *tail = (struct tail){0};
}

/* The search for one slot's entry. `stripe` and `start` point into the band being searched. */
struct probe {
    riffle_pick *pick;
    uint32_t slot;
    const struct stripe *stripe;
    const uint32_t *start;
};

/*
 * Points the probes at a band. The first loop prefetches what the second reads, and the second what
 * resolve_probe() reads, so that the cache misses of all probes overlap.
 */
static void prefetch_probes(const struct sliding_params *params, const struct band *band,
                            struct probe *probes, size_t count) {
    for (struct probe *probe = probes; probe < probes + count; probe++) {
        size_t stripe = probe->slot >> params->stripe_bits;
        probe->stripe = &band->stripes[stripe];
        probe->start = &probe->stripe->starts[probe->slot - stripe_first(params, stripe)];
        __builtin_prefetch(probe->start);
    }
    for (const struct probe *probe = probes; probe < probes + count; probe++) {
        if (probe->start[0] == probe->start[1])
            continue;
        __builtin_prefetch(&probe->stripe->entries[probe->start[0]]);
        __builtin_prefetch(&probe->stripe->entries[probe->start[1] - 1].length);
    }
}

/* Sets the probe's pick if its slot has a live entry in this band and window, and says whether. */
static bool resolve_probe(const struct tail_view *view, const struct probe *probe) {
    const struct band_entry *oldest = NULL;
    for (uint32_t i = probe->start[0]; i < probe->start[1]; i++) {
        const struct band_entry *entry = &probe->stripe->entries[i];
        if (entry->last_seen >= view->seen && entry->position >= view->first &&
            (!oldest || entry->position < oldest->position))
            oldest = entry;
    }
    if (!oldest)
        return false;
    *probe->pick = (riffle_pick){stripe_item(probe->stripe, oldest), oldest->position};
    __builtin_prefetch(probe->pick->item.data);
    return true;
}

static void find_group(const struct tail_view *view, size_t bands, riffle_pick *picks,
                       size_t count) {
    struct probe probes[PROBES_AT_ONCE];
    for (size_t i = 0; i < count; i++) {
        probes[i] = (struct probe){.pick = &picks[i], .slot = (uint32_t)picks[i].position};
        picks[i].position = 0;
    }
    while (bands > 0 && count > 0) {
        prefetch_probes(view->params, view->tail->bands[--bands], probes, count);
        size_t left = 0;
        for (size_t i = 0; i < count; i++)
            if (!resolve_probe(view, &probes[i]))
                probes[left++] = probes[i];
        count = left;
    }
}

void tail_find(const struct tail_view *view, riffle_pick *picks, size_t count) {
    size_t bands = 0;
    while (bands < view->tail->count && view->tail->bands[bands]->last >= view->first)
        bands++;
    for (size_t done = 0; done < count; done += PROBES_AT_ONCE)
        find_group(view, bands, picks + done, min_u64(count - done, PROBES_AT_ONCE));
}
