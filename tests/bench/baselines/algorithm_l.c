#include "tests/bench/baselines/algorithm_l.h"

#include "tests/bench/harness/measure.h"

#include <math.h>
#include <stdlib.h>

struct algorithm_l algorithm_l_create(size_t size, uint64_t seed) {
    riffle_seed words = riffle_seed_from(seed);
    return (struct algorithm_l){.slots = resize_array(NULL, size, sizeof(struct algorithm_l_slot)),
                                .size = size,
                                .next = 1,
                                .threshold = 1,
                                .rng = rng_keyed(&words, 0, 0, 0, 0)};
}

void algorithm_l_destroy(struct algorithm_l *sampler) {
    free(sampler->slots);
}

static uint64_t draw_skip(struct algorithm_l *sampler) {
    sampler->threshold *= exp(log(rng_unit(&sampler->rng)) / (double)sampler->size);
    return (uint64_t)(log(rng_unit(&sampler->rng)) / log1p(-sampler->threshold));
}

void algorithm_l_insert(struct algorithm_l *sampler, const uint64_t *records, size_t count) {
    uint64_t first = sampler->seen + 1;
    sampler->seen += count;
    while (sampler->next <= sampler->seen) {
        uint64_t position = sampler->next;
        uint64_t slot =
            position <= sampler->size ? position - 1 : rng_below(&sampler->rng, sampler->size);
        sampler->slots[slot] = (struct algorithm_l_slot){position, records[position - first]};
        sampler->next += position < sampler->size ? 1 : 1 + draw_skip(sampler);
    }
}
