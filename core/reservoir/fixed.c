/*
 * The kind `fixed`, which is the paper's SWOR-Fixed-Win. The stream is cut into buckets of `window`
 * items. The open bucket, which is being filled and may be empty, and the closed one before it each
 * have a reservoir, so at most 2 * size items are held. Bucket b uses reservoir b % 2. A minibatch
 * that spans more buckets is read only in the last two.
 *
 * A query takes a uniform permutation of the closed bucket from its reservoir, and replaces the
 * expired picks with a uniform permutation of the open bucket. The open bucket has exactly as many
 * items as have expired from the closed one, so the result is a uniform permutation of the window.
 * It costs O(q), where the paper's query costs O(size).
 */
#include "core/reservoir/reservoir.h"

struct bucket {
    uint64_t reservoir;
    struct stream_range range;
};

struct buckets {
    struct bucket closed; /* empty until the first one closes */
    struct bucket open;
};

static struct buckets buckets_after(const riffle_sampler *sampler, uint64_t count) {
    uint64_t window = sampler->config.window;
    uint64_t seen = sampler->seen + count;
    uint64_t number = seen / window;
    uint64_t edge = number * window;
    return (struct buckets){
        .closed = {(number + 1) % 2, {edge - min_u64(edge, window), edge}},
        .open = {number % 2, {edge, seen}},
    };
}

static bool closes_a_bucket(const riffle_sampler *sampler, const struct buckets *after) {
    return after->closed.range.end > sampler->seen;
}

static uint64_t bucket_cost(const riffle_sampler *sampler, struct bucket bucket) {
    return admission_cost(sampler, reservoir_table(sampler, bucket.reservoir), bucket.range);
}

static uint64_t cost(const riffle_sampler *sampler, const struct minibatch *batch) {
    struct buckets after = buckets_after(sampler, batch->count);
    return bucket_cost(sampler, after.open) +
           (closes_a_bucket(sampler, &after) ? bucket_cost(sampler, after.closed) : 0);
}

static uint64_t bucket_memory(const riffle_sampler *sampler, const struct minibatch *batch,
                              struct bucket bucket) {
    return admission_memory(sampler, reservoir_table(sampler, bucket.reservoir), batch,
                            bucket.range);
}

static uint64_t memory(const riffle_sampler *sampler, const struct minibatch *batch) {
    struct buckets after = buckets_after(sampler, batch->count);
    return bucket_memory(sampler, batch, after.open) +
           (closes_a_bucket(sampler, &after) ? bucket_memory(sampler, batch, after.closed) : 0);
}

static riffle_status prepare_bucket(riffle_sampler *sampler, const struct minibatch *batch,
                                    struct bucket bucket) {
    struct admission admission = admission_draw(sampler, bucket.range);
    return reservoir_prepare(sampler, reservoir_at(sampler, bucket.reservoir), batch, &admission);
}

static riffle_status prepare(riffle_sampler *sampler, const struct minibatch *batch) {
    struct buckets after = buckets_after(sampler, batch->count);
    riffle_status status = RIFFLE_OK;
    if (closes_a_bucket(sampler, &after))
        status = prepare_bucket(sampler, batch, after.closed);
    return status == RIFFLE_OK ? prepare_bucket(sampler, batch, after.open) : status;
}

static bool insert_quickly(riffle_sampler *sampler, const void *records, uint32_t record_size,
                           uint64_t count) {
    (void)records;
    (void)record_size;
    struct buckets after = buckets_after(sampler, count);
    return !closes_a_bucket(sampler, &after) && admission_is_empty(sampler, after.open.range);
}

static riffle_status sample(const riffle_sampler *sampler, const riffle_query *query,
                            const struct query_env *env, riffle_pick *picks) {
    struct buckets now = buckets_after(sampler, 0);
    const struct entry_table *closed = reservoir_table(sampler, now.closed.reservoir);
    struct picking picking = picking_begin(sampler, query, env, picks);
    riffle_status status = closed->count > 0 ? picking_fill(&picking, closed, 0) : RIFFLE_OK;
    if (status != RIFFLE_OK)
        return status;
    uint64_t last_expired = sampler->seen - query->w;
    return picking_fill(&picking, reservoir_table(sampler, now.open.reservoir), last_expired);
}

/*
 * As in a query, uniform entries of the open bucket stand in for the closed one's expired entries.
 * They depend on nothing but the sampler, so visits of different ranges see parts of one sample.
 */
static bool visit_window(const riffle_sampler *sampler, struct visit *visit) {
    struct buckets now = buckets_after(sampler, 0);
    const struct entry_table *closed = reservoir_table(sampler, now.closed.reservoir);
    const struct entry_table *open = reservoir_table(sampler, now.open.reservoir);
    uint64_t population = riffle_population(sampler, 0);
    uint64_t wanted = min_u64(sampler->config.size, population);
    for (size_t i = 0; i < closed->count; i++)
        wanted -= closed->entries[i].position > sampler->seen - population;

    double weight = reservoirs_max_weight(sampler, visit->range);
    struct rng rng = rng_keyed(&sampler->config.seed, DOMAIN_STAND_INS, sampler->seen, 0, 0);
    for (size_t i = 0; i < open->count; i++) {
        if (rng_below(&rng, open->count - i) >= wanted)
            continue;
        wanted--;
        if (!entry_visit(&open->entries[i], weight, visit))
            return false;
    }
    return table_visit(closed, weight, visit);
}

static riffle_status load(riffle_sampler *sampler, struct decoder *in) {
    struct buckets now = buckets_after(sampler, 0);
    riffle_status status = RIFFLE_OK;
    for (size_t i = 0; i < reservoir_count(sampler) && status == RIFFLE_OK; i++) {
        struct bucket bucket = i == now.open.reservoir ? now.open : now.closed;
        status = table_load(sampler, &reservoir_at(sampler, i)->live, in, bucket.range, false);
    }
    return status;
}

const struct kind fixed_kind = {
    RESERVOIR_KIND_OPERATIONS, .window_use = WINDOW_WHOLE,       .cost = cost,     .memory = memory,
    .prepare = prepare,        .insert_quickly = insert_quickly, .sample = sample, .load = load,
    .visit = visit_window,
};
