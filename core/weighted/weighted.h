/* The kind `weighted`, for callers that need its keys. */
#ifndef CORE_WEIGHTED_WEIGHTED_H
#define CORE_WEIGHTED_WEIGHTED_H

#include "core/riffle.h"

extern const struct kind weighted_kind;

/* query_sample() with the sampler's own allocator and workers. `keys` must not be NULL. */
riffle_status weighted_sample(const riffle_sampler *sampler, const riffle_query *query,
                              riffle_pick *picks, double *keys, uint64_t *count);

#endif
