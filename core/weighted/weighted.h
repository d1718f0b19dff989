/* The kind `weighted`, for callers that need its keys. */
#ifndef CORE_WEIGHTED_WEIGHTED_H
#define CORE_WEIGHTED_WEIGHTED_H

#include "core/riffle.h"

extern const struct kind weighted_kind;

/*
 * As riffle_sample(), and also writes each pick's key, log(E) - log(weight). The keys are finite
 * and never fall. The q smallest keys of samplers with different seeds are a sample of their union.
 * Any other kind of sampler is RIFFLE_INVALID.
 */
riffle_status weighted_sample(const riffle_sampler *sampler, const riffle_query *query,
                              riffle_pick *picks, double *keys, uint64_t *count);

#endif
