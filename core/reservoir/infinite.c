/*
 * The kind `infinite`, which is the paper's SWOR-Infwin. The reservoir is a uniform set of
 * min(size, seen) of all the items. A minibatch of n items that brings the stream to N costs O(1 +
 * size n/N) on average, and a query O(q).
 *
 * Beyond the paper: the reservoir may become full in the middle of a minibatch, and a query puts
 * its picks in random order.
 */
#include "core/reservoir/reservoir.h"

static struct stream_range stream_after(const riffle_sampler *sampler, uint64_t count) {
    return (struct stream_range){0, sampler->seen + count};
}

static uint64_t cost(const riffle_sampler *sampler, const struct minibatch *batch) {
    return admission_cost(sampler, reservoir_table(sampler, 0),
                          stream_after(sampler, batch->count));
}

static uint64_t memory(const riffle_sampler *sampler, const struct minibatch *batch) {
    return admission_memory(sampler, reservoir_table(sampler, 0), batch,
                            stream_after(sampler, batch->count));
}

static riffle_status prepare(riffle_sampler *sampler, const struct minibatch *batch) {
    struct admission admission = admission_draw(sampler, stream_after(sampler, batch->count));
    return reservoir_prepare(sampler, reservoir_at(sampler, 0), batch, &admission);
}

static bool insert_quickly(riffle_sampler *sampler, const void *records, uint32_t record_size,
                           uint64_t count) {
    (void)records;
    (void)record_size;
    return admission_is_empty(sampler, stream_after(sampler, count));
}

static riffle_status sample(const riffle_sampler *sampler, const riffle_query *query,
                            const struct query_env *env, riffle_pick *picks) {
    struct picking picking = picking_begin(sampler, query, env, picks);
    return picking_fill(&picking, reservoir_table(sampler, 0), 0);
}

static riffle_status load(riffle_sampler *sampler, struct decoder *in) {
    return table_load(sampler, &reservoir_at(sampler, 0)->live, in, stream_after(sampler, 0),
                      false);
}

const struct kind infinite_kind = {
    RESERVOIR_KIND_OPERATIONS, .window_use = WINDOW_NONE,        .cost = cost,     .memory = memory,
    .prepare = prepare,        .insert_quickly = insert_quickly, .sample = sample, .load = load,
    .visit = reservoir_visit,
};
