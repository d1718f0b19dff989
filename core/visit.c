/* Checks visits, cuts their ranges down to the window, and passes them to the sampler's kind. */
#include "core/visit.h"

#include "core/kind.h"

#include <math.h>

/* Returns false if nothing is left. */
static bool clip_to_window(const riffle_sampler *sampler, riffle_range *range) {
    range->after = max_u64(range->after, sampler->seen - riffle_population(sampler, 0));
    range->last = min_u64(range->last, sampler->seen);
    return range->after < range->last;
}

riffle_status riffle_visit(const riffle_sampler *sampler, const riffle_visit_options *options,
                           riffle_visitor *visit, void *context) {
    if (!sampler || !options || !visit || !sampler->kind->visit || !isfinite(options->min_weight) ||
        options->min_weight < 0)
        return RIFFLE_INVALID;
    riffle_range range = options->range;
    if (!clip_to_window(sampler, &range))
        return RIFFLE_OK;

    /* Keyed by the range too, so that visits of its parts with one seed are independent. */
    riffle_seed seed = seed_combine(&sampler->config.seed, &options->seed);
    struct rng rng = rng_keyed(&seed, DOMAIN_THINNING, range.after, range.last, 0);
    struct visit state = {range, options->min_weight, rng, visit, context};
    return sampler->kind->visit(sampler, &state) ? RIFFLE_OK : RIFFLE_CANCELLED;
}

double riffle_max_weight(const riffle_sampler *sampler, riffle_range range) {
    if (!sampler->kind->max_weight || !clip_to_window(sampler, &range))
        return 1;
    return sampler->kind->max_weight(sampler, range);
}
