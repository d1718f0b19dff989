/*
 * An outcome's probability is a ratio of factorials, one for each cell (see struct law_cell). Write
 * ln n! as n ln n - n + rest(n). In the log of the probability, the n ln n - n terms then combine
 * into one "deviance" for each cell. A deviance is small near the mean, and can be computed from
 * the cell's distance to its mean. So no two large numbers are ever subtracted.
 */
#include "core/random/law.h"

#include <math.h>

/* ln n! - (n ln n - n): a table, then Stirling's series. */
static double factorial_rest(uint64_t n) {
    static const double small[] = {
        0,
        1.0,
        1.3068528194400546,
        1.4959226032237258,
        1.6328763858683832,
        1.7403021806115442,
        1.828694396641771,
        1.9037903176782212,
        1.9690705693065629,
        2.0268062840554952,
        2.0785616431350586,
        2.12545984509181,
        2.168334698205882,
        2.207822206123445,
        2.244418568125061,
        2.2785183673077407,
    };
    if (n < COUNT_OF(small))
        return small[n];
    double inverse = 1 / (double)n;
    double square = inverse * inverse;
    double tail = 1.0 / 1260 - square * (1.0 / 1680 - square * (1.0 / 1188));
    return 0.5 * log(2 * M_PI * (double)n) +
           inverse * (1.0 / 12 - square * (1.0 / 360 - square * tail));
}

/*
 * count ln(count/mean) - excess. `excess` is count - mean, which the caller passes because
 * subtracting the two here would lose its digits.
 */
static double deviance(double count, double mean, double excess) {
    if (count == 0)
        return mean;
    double ratio = excess / (count + mean);
    if (fabs(ratio) >= 0.1)
        return count * log(count / mean) - excess;

    /* The log is 2 artanh(ratio). Eight terms of its series are exact to the last bit here. */
    static const double terms[] = {1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11,
                                   1.0 / 9,  1.0 / 7,  1.0 / 5,  1.0 / 3};
    double series = 0;
    for (size_t i = 0; i < COUNT_OF(terms); i++)
        series = (series + terms[i]) * (ratio * ratio);
    return ratio * (excess + 2 * count * series);
}

double law_log_weight(const struct law *law, int64_t offset) {
    double excess = (double)offset + law->mode_excess;
    double weight = 0;
    for (size_t i = 0; i < law->cell_count; i++) {
        uint64_t count = law->cells[i].count + (uint64_t)offset;
        weight -= factorial_rest(count) + deviance((double)count, law->cells[i].mean, excess);
        offset = -offset;
        excess = -excess;
    }
    return weight;
}

/*
 * whole - dividend/divisor, with the subtraction done in integers. They must differ by at most 1.
 */
static double excess_over(uint64_t whole, uint128 dividend, uint64_t divisor) {
    return (double)(int64_t)((uint128)whole * divisor - dividend) / (double)divisor;
}

uint64_t hypergeometric_mode(struct urn urn) {
    return (uint64_t)((uint128)(urn.good + 1) * (urn.draws + 1) / (urn.good + urn.bad + 2));
}

struct law law_hypergeometric(struct urn urn) {
    uint64_t total = urn.good + urn.bad;
    uint64_t mode = hypergeometric_mode(urn);
    uint64_t bad_left = urn.bad - (urn.draws - mode);
    double good = (double)urn.good;
    double bad = (double)urn.bad;
    double drawn = (double)urn.draws / (double)total;
    double left = (double)(total - urn.draws) / (double)total;
    return (struct law){
        .mode = mode,
        .most_below = min_u64(mode, bad_left),
        .most_above = min_u64(urn.good, urn.draws) - mode,
        .mode_excess = excess_over(mode, (uint128)urn.good * urn.draws, total),
        .variance = good * bad * drawn * left / (double)(total - 1),
        .cell_count = 4,
        .cells = {{mode, good * drawn},
                  {urn.good - mode, good * left},
                  {bad_left, bad * left},
                  {urn.draws - mode, bad * drawn}},
    };
}

struct law law_binomial(struct coin coin) {
    uint64_t mode = (uint64_t)((uint128)(coin.trials + 1) * coin.numerator / coin.denominator);
    double trials = (double)coin.trials;
    double success = (double)coin.numerator / (double)coin.denominator;
    double failure = (double)(coin.denominator - coin.numerator) / (double)coin.denominator;
    return (struct law){
        .mode = mode,
        .most_below = mode,
        .most_above = coin.trials - mode,
        .mode_excess = excess_over(mode, (uint128)coin.trials * coin.numerator, coin.denominator),
        .variance = trials * success * failure,
        .cell_count = 2,
        .cells = {{mode, trials * success}, {coin.trials - mode, trials * failure}},
    };
}

double hypergeometric_log_probability(struct urn urn, uint64_t outcome) {
    uint64_t lowest = urn.draws - min_u64(urn.draws, urn.bad);
    uint64_t highest = min_u64(urn.draws, urn.good);
    if (outcome < lowest || outcome > highest)
        return -(double)INFINITY;
    if (lowest == highest)
        return 0;
    uint64_t total = urn.good + urn.bad;
    struct law law = law_hypergeometric(urn);
    double margins = factorial_rest(urn.good) + factorial_rest(urn.bad) +
                     factorial_rest(urn.draws) + factorial_rest(total - urn.draws);
    return margins - factorial_rest(total) + law_log_weight(&law, (int64_t)(outcome - law.mode));
}
