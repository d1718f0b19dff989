/*
 * Decides how many of a minibatch's items enter a sample without replacement. Imagine drawing a
 * fresh sample of the whole range: the number of its items that come from the minibatch is
 * hypergeometric, and that many are admitted. The rest of such a sample is a uniform subset of the
 * earlier items, which the reservoir can supply even when it is not yet full.
 */
#include "core/random/variates.h"
#include "core/reservoir/reservoir.h"

/*
 * As an urn: the range's new items are the good ones, its earlier items the bad, and the sample is
 * the draws.
 */
static struct urn urn_of(const riffle_sampler *sampler, struct stream_range range) {
    uint64_t first_new = max_u64(range.start, sampler->seen);
    return (struct urn){
        .good = range.end - first_new,
        .bad = first_new - range.start,
        .draws = min_u64(sampler->config.size, range.end - range.start),
    };
}

struct admission admission_draw(const riffle_sampler *sampler, struct stream_range range) {
    struct urn urn = urn_of(sampler, range);
    struct admission admission = {
        .rng = rng_keyed(&sampler->config.seed, DOMAIN_ADMISSION, range.start, range.end, 0),
        .selection = {.first = range.end - urn.good, .length = urn.good},
        .restarts = urn.bad == 0,
    };
    admission.selection.count = hypergeometric_draw(&admission.rng, urn);
    return admission;
}

uint64_t admission_cost(const riffle_sampler *sampler, const struct entry_table *live,
                        struct stream_range range) {
    struct urn urn = urn_of(sampler, range);
    bool moves_all = urn.bad == 0 || urn.draws > live->capacity;
    return 1 + hypergeometric_mode(urn) + (moves_all ? live->count : 0);
}

uint64_t admission_memory(const riffle_sampler *sampler, const struct entry_table *live,
                          const struct minibatch *batch, struct stream_range range) {
    struct urn urn = urn_of(sampler, range);
    if (urn.good == 0)
        return 0;
    double mean = (double)urn.draws * (double)urn.good / (double)(urn.good + urn.bad);
    uint64_t count = min_u64(count_with_margin(mean, 1), min_u64(urn.good, urn.draws));
    return reservoir_memory(sampler, live, batch,
                            (struct admission_estimate){count, count, urn.bad == 0});
}

bool admission_is_empty(const riffle_sampler *sampler, struct stream_range range) {
    struct urn urn = urn_of(sampler, range);
    return (uint128)urn.good * urn.draws < urn.bad &&
           admission_draw(sampler, range).selection.count == 0;
}
