/*
 * The kind `replacement`, which is the paper's SWR-Infwin. The reservoir holds `size` independent
 * uniform draws from all the items. A minibatch of n items that brings the stream to N overwrites
 * each draw with probability n/N, so the number overwritten is binomial.
 *
 * Unlike the paper, it keeps a stream of up to `size` items whole and lets each query draw from
 * that. The first items thus cost O(1) each, in time and in memory, rather than O(size). The
 * minibatch that takes the stream past `size` makes all the draws, from the kept items and its own.
 */
#include "core/random/variates.h"
#include "core/reservoir/reservoir.h"

static bool is_kept_whole(const riffle_sampler *sampler, uint64_t added) {
    return sampler->seen + added <= sampler->config.size;
}

static struct admission admit(const riffle_sampler *sampler, uint64_t count) {
    uint64_t size = sampler->config.size;
    uint64_t total = sampler->seen + count;
    if (is_kept_whole(sampler, count))
        return admission_draw(sampler, (struct stream_range){0, total});
    struct rng rng = rng_keyed(&sampler->config.seed, DOMAIN_ADMISSION, 0, total, 0);
    if (is_kept_whole(sampler, 0))
        return (struct admission){rng, {0, total, size, true}, .restarts = true};
    uint64_t replaced = binomial_draw(&rng, (struct coin){size, count, total});
    return (struct admission){rng, {sampler->seen, count, replaced, true}, .restarts = false};
}

static uint64_t cost(const riffle_sampler *sampler, const struct minibatch *batch) {
    if (is_kept_whole(sampler, 0) && !is_kept_whole(sampler, batch->count))
        return sampler->config.size + sampler->seen;
    return admission_cost(sampler, reservoir_table(sampler, 0),
                          (struct stream_range){0, sampler->seen + batch->count});
}

static uint64_t memory(const riffle_sampler *sampler, const struct minibatch *batch) {
    const struct entry_table *live = reservoir_table(sampler, 0);
    uint64_t size = sampler->config.size;
    uint64_t total = sampler->seen + batch->count;
    if (is_kept_whole(sampler, batch->count))
        return admission_memory(sampler, live, batch, (struct stream_range){0, total});

    /* An item is copied once, however many of the `size` draws choose it. */
    double count = (double)batch->count;
    double chance_of_copy = -expm1((double)size * log1p(-1 / (double)total));
    uint64_t replaced = count_with_margin((double)size * count / (double)total, 1);
    struct admission_estimate estimate = {.restarts = is_kept_whole(sampler, 0)};
    estimate.entries = estimate.restarts ? size : min_u64(replaced, size);
    estimate.copies =
        min_u64(count_with_margin(count * chance_of_copy, 1), min_u64(batch->count, size));
    return reservoir_memory(sampler, live, batch, estimate);
}

static riffle_status prepare(riffle_sampler *sampler, const struct minibatch *batch) {
    struct admission admission = admit(sampler, batch->count);
    return reservoir_prepare(sampler, reservoir_at(sampler, 0), batch, &admission);
}

static bool insert_quickly(riffle_sampler *sampler, const void *records, uint32_t record_size,
                           uint64_t count) {
    (void)records;
    (void)record_size;
    bool likely_none = (uint128)sampler->config.size * count < sampler->seen;
    return likely_none && admit(sampler, count).selection.count == 0;
}

static riffle_status sample(const riffle_sampler *sampler, const riffle_query *query,
                            const struct query_env *env, riffle_pick *picks) {
    struct picking picking = picking_begin(sampler, query, env, picks);
    if (!is_kept_whole(sampler, 0))
        return picking_fill(&picking, reservoir_table(sampler, 0), 0);
    picking_fill_independently(&picking, reservoir_table(sampler, 0));
    return RIFFLE_OK;
}

static riffle_status load(riffle_sampler *sampler, struct decoder *in) {
    return table_load(sampler, &reservoir_at(sampler, 0)->live, in,
                      (struct stream_range){0, sampler->seen}, !is_kept_whole(sampler, 0));
}

const struct kind replacement_kind = {
    RESERVOIR_KIND_OPERATIONS,
    .window_use = WINDOW_NONE,
    .always_replaces = true,
    .cost = cost,
    .memory = memory,
    .prepare = prepare,
    .insert_quickly = insert_quickly,
    .sample = sample,
    .visit = reservoir_visit,
    .load = load,
};
