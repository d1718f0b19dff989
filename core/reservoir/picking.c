/*
 * Queries on a reservoir. Places in the table are drawn in order on one thread, so that a smaller q
 * gives a prefix. Their entries are then looked up in parallel. Between the two steps, a pick's
 * `item.data` is NULL and its `position` holds the place.
 */
#include "core/random/permutation.h"
#include "core/reservoir/reservoir.h"

struct table_lookup {
    const struct entry_table *table;
    riffle_pick *picks;
};

static void look_up(void *argument, size_t first, size_t end) {
    const struct table_lookup *lookup = argument;
    for (riffle_pick *pick = lookup->picks + first; pick < lookup->picks + end; pick++) {
        if (pick->item.data)
            continue;
        const struct reservoir_entry *entry = &lookup->table->entries[pick->position];
        *pick = (riffle_pick){entry_item(entry), entry->position};
    }
}

struct picking picking_begin(const riffle_sampler *sampler, const riffle_query *query,
                             const struct query_env *env, riffle_pick *picks) {
    for (size_t i = 0; i < query->q; i++)
        picks[i].position = 0;
    return (struct picking){sampler, env, &query->seed, 0, picks, (size_t)query->q};
}

static struct rng next_stream(struct picking *picking) {
    return rng_keyed(picking->seed, DOMAIN_PICKS, picking->sampler->seen, picking->fills++, 0);
}

riffle_status picking_fill(struct picking *picking, const struct entry_table *table,
                           uint64_t last_expired) {
    struct permutation places;
    if (!permutation_init(&places, table->count, picking->count, picking->env->allocator))
        return RIFFLE_NO_MEMORY;
    struct rng rng = next_stream(picking);
    for (size_t i = 0; i < picking->count; i++)
        if (picking->picks[i].position <= last_expired)
            picking->picks[i] = (riffle_pick){.position = permutation_next(&places, &rng)};
    permutation_free(&places);
    reservoir_parallel_for(picking->sampler, picking->env->workers, picking->count, look_up,
                           &(struct table_lookup){table, picking->picks});
    return RIFFLE_OK;
}

void picking_fill_independently(struct picking *picking, const struct entry_table *table) {
    struct rng rng = next_stream(picking);
    for (size_t i = 0; i < picking->count; i++)
        picking->picks[i] = (riffle_pick){.position = rng_below(&rng, table->count)};
    reservoir_parallel_for(picking->sampler, picking->env->workers, picking->count, look_up,
                           &(struct table_lookup){table, picking->picks});
}
