/* Hypergeometric and binomial variates in expected constant time, with no approximating law. */
#ifndef CORE_RANDOM_VARIATES_H
#define CORE_RANDOM_VARIATES_H

#include "core/random/law.h"
#include "core/random/rng.h"

uint64_t hypergeometric_draw(struct rng *rng, struct urn urn);

/* numerator <= denominator, which is not 0. */
uint64_t binomial_draw(struct rng *rng, struct coin coin);

/*
 * The envelope, or "hat", from which the ratio-of-uniforms method draws. The method is exact if, at
 * every real offset x from the mode, |x - centre| sqrt(P(mode + floor(x)) / P(mode)) <= width / 2.
 */
struct hat {
    double centre;
    double width;
};

struct hat hat_over(const struct law *law);

#endif
