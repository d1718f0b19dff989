/*
 * Checks queries and passes them to the sampler's kind. Most kinds give only samples without
 * replacement, so for `replace` this file builds independent draws out of such a sample.
 */
#include "core/query.h"

#include "core/kind.h"
#include "core/random/rng.h"

uint64_t riffle_population(const riffle_sampler *sampler, uint64_t w) {
    uint64_t limit = sampler->config.window > 0 ? sampler->config.window : UINT64_MAX;
    if (w > 0 && sampler->kind->window_use == WINDOW_ANY)
        limit = min_u64(limit, w);
    return min_u64(limit, sampler->seen);
}

static bool is_valid(const riffle_sampler *sampler, const riffle_query *query) {
    if (query->q < 1 || query->q > sampler->config.size || query->w > sampler->config.window)
        return false;
    if (query->replace && sampler->kind->takes_weights)
        return false;
    return query->w == 0 || query->w == sampler->config.window ||
           sampler->kind->window_use == WINDOW_ANY;
}

/*
 * Makes one draw with replacement, and returns its item's number. Items are numbered from 0 in the
 * order in which they are first drawn, and *distinct counts them. A draw repeats each earlier item
 * with chance 1/population, and is otherwise a new one.
 */
static uint64_t draw_number(struct rng *rng, uint64_t population, uint64_t *distinct) {
    uint64_t number = rng_below(rng, population);
    return number < *distinct ? number : (*distinct)++;
}

/*
 * Makes the draws twice from the same random stream: first to learn how many distinct items they
 * need, and then, with a sample of that many, to write the picks.
 */
static riffle_status sample_replacing(const riffle_sampler *sampler, const riffle_query *query,
                                      const struct query_env *env, riffle_pick *picks) {
    struct rng rng = rng_keyed(&query->seed, DOMAIN_REPEATS, 0, 0, 0);
    struct rng replay = rng;
    riffle_query permutation = *query;
    permutation.q = 0;
    for (uint64_t i = 0; i < query->q; i++)
        draw_number(&rng, query->w, &permutation.q);

    size_t bytes = permutation.q * sizeof *picks;
    riffle_pick *fresh = allocator_alloc(env->allocator, bytes);
    if (!fresh)
        return RIFFLE_NO_MEMORY;
    riffle_status status = sampler->kind->sample(sampler, &permutation, env, fresh);
    uint64_t distinct = 0;
    for (uint64_t i = 0; status == RIFFLE_OK && i < query->q; i++)
        picks[i] = fresh[draw_number(&replay, query->w, &distinct)];
    allocator_free(env->allocator, fresh, bytes);
    return status;
}

riffle_status query_sample(const riffle_sampler *sampler, const riffle_query *query,
                           const struct query_env *env, riffle_pick *picks, double *ranks,
                           uint64_t *count) {
    if (!sampler || !query || !picks || !count || !is_valid(sampler, query))
        return RIFFLE_INVALID;
    const struct kind *kind = sampler->kind;
    if (ranks && !kind->rank)
        return RIFFLE_INVALID;
    riffle_query resolved = *query;
    resolved.w = riffle_population(sampler, query->w);
    resolved.seed = seed_combine(&sampler->config.seed, &query->seed);
    uint64_t drawable = kind->drawable ? kind->drawable(sampler, resolved.w) : resolved.w;
    if (drawable == 0 || !(query->replace || kind->always_replaces))
        resolved.q = min_u64(query->q, drawable);

    riffle_status status = RIFFLE_OK;
    if (resolved.q > 0 && query->replace && !kind->always_replaces)
        status = sample_replacing(sampler, &resolved, env, picks);
    else if (resolved.q > 0)
        status = kind->sample(sampler, &resolved, env, picks);
    if (status != RIFFLE_OK)
        return status;
    for (uint64_t i = 0; ranks && i < resolved.q; i++)
        ranks[i] = kind->rank(sampler, picks[i].position);
    *count = resolved.q;
    return RIFFLE_OK;
}

riffle_status riffle_sample(const riffle_sampler *sampler, const riffle_query *query,
                            riffle_pick *picks, uint64_t *count) {
    if (!sampler)
        return RIFFLE_INVALID;
    struct query_env env = {&sampler->config.allocator, &sampler->config.workers};
    return query_sample(sampler, query, &env, picks, NULL, count);
}
