/* Queries whose scratch memory and threads come from the caller, not from the sampler's config. */
#ifndef CORE_QUERY_H
#define CORE_QUERY_H

#include "core/riffle.h"

/* Borrowed for the length of one call, which frees all that it allocates. */
struct query_env {
    const riffle_allocator *allocator;
    const riffle_workers *workers; /* may be NULL */
};

/*
 * As riffle_sample(), for every kind. The picks do not depend on `env`.
 *
 * `ranks` may be NULL, and must be unless the sampler is weighted. Otherwise it receives each
 * pick's key, log(E) - log(weight). Ranks are finite and in ascending order. Among samplers with
 * different seeds, the picks with the q smallest ranks are a sample of all their items together.
 */
riffle_status query_sample(const riffle_sampler *sampler, const riffle_query *query,
                           const struct query_env *env, riffle_pick *picks, double *ranks,
                           uint64_t *count);

#endif
