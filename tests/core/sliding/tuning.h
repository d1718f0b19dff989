/* Shrinks a new sliding sampler's thresholds, so that a few items reach every path. */
#ifndef TESTS_CORE_SLIDING_TUNING_H
#define TESTS_CORE_SLIDING_TUNING_H

#include "core/sliding/sliding.h"

/* Every minibatch folds the head down to the size, as in the paper. */
static inline void tune_no_slack(riffle_sampler *sampler) {
    struct sliding_params *params = &sliding_of(sampler)->params;
    params->head_max_items = params->head_min_items + 1;
}

/* A fold leaves more than the size, and not every minibatch causes one. */
static inline void tune_short_head(riffle_sampler *sampler) {
    struct sliding_params *params = &sliding_of(sampler)->params;
    params->head_max_items = 2 * params->head_min_items + 2;
}

/* Only bytes cause folds. */
static inline void tune_few_bytes(riffle_sampler *sampler) {
    sliding_of(sampler)->params.head_max_bytes = 64;
}

/* A stripe for each slot, and every job on the workers. For sizes up to MAX_STRIPES. */
static inline void tune_parallel(riffle_sampler *sampler) {
    tune_short_head(sampler);
    sliding_of(sampler)->params.stripe_bits = 0;
    sliding_of(sampler)->params.parallel_picks = 1;
}

#endif
