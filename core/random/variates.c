/*
 * Each draw first swaps successes and failures if need be, so that it counts the rarer of the two.
 * It then uses one of two methods.
 *
 * A mean of at most 1/2, as for a small minibatch late in a stream, needs only integers. Both laws
 * have k P(k) = mean P'(k - 1), where P' is the law after one success is set aside. So with
 * probability `mean`, draw k - 1 from P' in the same way, and answer k with probability 1/k. In
 * every other case, answer 0.
 *
 * Any larger mean uses Stadlober's ratio of uniforms (1990) to draw the offset from the mode.
 */
#include "core/random/variates.h"

#include <math.h>

static bool is_rare(uint128 mean_numerator, uint64_t mean_denominator) {
    return mean_numerator <= mean_denominator / 2;
}

/*
 * The way back up from the recursion described above, which went `depth` levels down before one
 * answered 0. Each level turns the answer k - 1 into k with probability 1/k, or else into 0.
 */
static uint64_t thin(struct rng *rng, uint64_t depth) {
    uint64_t outcome = 0;
    for (; depth > 0; depth--)
        outcome = rng_below(rng, outcome + 1) == 0 ? outcome + 1 : 0;
    return outcome;
}

static uint64_t rare_hypergeometric(struct rng *rng, uint64_t good, uint64_t draws,
                                    uint64_t total) {
    uint64_t depth = 0;
    while (depth < good && rng_below(rng, total - depth) < (good - depth) * (draws - depth))
        depth++;
    return thin(rng, depth);
}

static uint64_t rare_binomial(struct rng *rng, struct coin coin) {
    uint64_t depth = 0;
    while (rng_below(rng, coin.denominator) < (coin.trials - depth) * coin.numerator)
        depth++;
    return thin(rng, depth);
}

struct hat hat_over(const struct law *law) {
    /* Stadlober's constants: 2 sqrt(2/e) and 3 - 2 sqrt(3/e). */
    return (struct hat){
        .centre = 0.5 - law->mode_excess,
        .width = 1.7155277699214135 * sqrt(law->variance + 0.5) + 0.8989161620588988,
    };
}

static uint64_t ratio_of_uniforms(struct rng *rng, struct law law) {
    struct hat hat = hat_over(&law);
    double peak = law_log_weight(&law, 0);
    for (;;) {
        double height = rng_unit(rng);
        double point = floor(hat.centre + hat.width * (rng_unit(rng) - 0.5) / height);
        if (fabs(point) > 0x1p62)
            continue;
        int64_t offset = (int64_t)point;
        if (offset < -(int64_t)law.most_below || offset > (int64_t)law.most_above)
            continue;
        if (offset == 0 || 2 * log(height) <= law_log_weight(&law, offset) - peak)
            return law.mode + (uint64_t)offset;
    }
}

uint64_t hypergeometric_draw(struct rng *rng, struct urn urn) {
    uint64_t total = urn.good + urn.bad;
    uint64_t good = min_u64(urn.good, urn.bad);
    uint64_t draws = min_u64(urn.draws, total - urn.draws);
    uint64_t outcome =
        is_rare((uint128)good * draws, total)
            ? rare_hypergeometric(rng, good, draws, total)
            : ratio_of_uniforms(rng, law_hypergeometric((struct urn){good, total - good, draws}));
    if (good != urn.good)
        outcome = draws - outcome;
    return draws == urn.draws ? outcome : urn.good - outcome;
}

uint64_t binomial_draw(struct rng *rng, struct coin coin) {
    struct coin rarer = coin;
    rarer.numerator = min_u64(coin.numerator, coin.denominator - coin.numerator);
    uint64_t outcome = is_rare((uint128)rarer.trials * rarer.numerator, rarer.denominator)
                           ? rare_binomial(rng, rarer)
                           : ratio_of_uniforms(rng, law_binomial(rarer));
    return rarer.numerator == coin.numerator ? outcome : coin.trials - outcome;
}
