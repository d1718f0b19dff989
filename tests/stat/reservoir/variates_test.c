/* The variates against laws that are computed here, by recurrence, without core/random/law.c. */
#include "core/random/variates.h"
#include "tests/stat/chi_square.h"
#include "tests/support/suite.h"

#include <math.h>

#define TWO_TO(power) (UINT64_C(1) << (power))

enum {
    TRIALS = 400000,
    CELLS = 4096,
    LOW_CELLS = 256,
    NORMAL_CELLS = 64,
};

/* An urn, or else a coin. Its outcomes from `first` on fill the cells. */
struct example {
    const char *name;
    struct urn urn;
    struct coin coin;
    uint64_t first;
};

static const struct example examples[] = {
    {"middling urn", .urn = {60, 100, 50}},
    {"mostly good", .urn = {100, 60, 50}},
    {"mostly drawn", .urn = {60, 100, 110}, .first = 10},
    {"mostly good and drawn", .urn = {100, 60, 110}, .first = 50},
    {"2^48 good", .urn = {TWO_TO(48), TWO_TO(47), 12}},
    {"2^55 good", .urn = {TWO_TO(55), TWO_TO(55), 10}},
    {"few good in 2^62", .urn = {9, TWO_TO(62) - 9, TWO_TO(61) - 1}},
    {"outcomes near 2^62", .urn = {TWO_TO(62) - TWO_TO(32), TWO_TO(32), TWO_TO(62) - TWO_TO(33)},
     .first = TWO_TO(62) - TWO_TO(33) - TWO_TO(32)},
    {"wide urn", .urn = {1000000, 9000000, 100000}, .first = 8000},
    {"smallest urn", .urn = {1, 1, 1}},
    {"smallest urn for the hat", .urn = {2, 2, 2}},
    {"urn of mean 1/2", .urn = {5, 35, 4}},
    {"urn of mean just over 1/2", .urn = {5, 34, 4}},
    {"rare urn", .urn = {3, 997, 4}},
    {"rare urn of 2^62", .urn = {TWO_TO(31), TWO_TO(62) - TWO_TO(31), TWO_TO(30) - 1}},
    {"rare urn, mirrored", .urn = {37, 3, 35}, .first = 32},
    {"2^62 trials", .coin = {TWO_TO(62), 5, TWO_TO(62)}},
    {"2^62 trials, mirrored", .coin = {TWO_TO(62), TWO_TO(62) - 5, TWO_TO(62)},
     .first = TWO_TO(62) - 60},
    {"fair coin", .coin = {2, 1, 2}},
    {"middling coin", .coin = {100, 3, 10}},
    {"wide coin", .coin = {100000, 2, 3}, .first = 65000},
    {"one trial", .coin = {1, 1, 3}},
    {"coin of mean 1/2", .coin = {4, 1, 8}},
    {"coin of mean just over 1/2", .coin = {4, 1, 7}},
    {"rare coin", .coin = {TWO_TO(60), 1, TWO_TO(62)}},
    {"rare coin, mirrored", .coin = {3, 9, 10}},
};

static uint64_t draw(const struct example *example, struct rng *rng) {
    return example->coin.trials > 0 ? binomial_draw(rng, example->coin)
                                    : hypergeometric_draw(rng, example->urn);
}

/* P(k + 1) / P(k), for a possible k. */
static double step_ratio(const struct example *example, uint64_t k) {
    struct urn urn = example->urn;
    struct coin coin = example->coin;
    if (coin.trials > 0)
        return (double)(coin.trials - k) / (double)(k + 1) * (double)coin.numerator /
               (double)(coin.denominator - coin.numerator);
    return (double)(urn.good - k) / (double)(k + 1) * (double)(urn.draws - k) /
           (double)(urn.bad + k + 1 - urn.draws);
}

static void exact_law(const struct example *example, double law[CELLS]) {
    double sum = law[0] = 1;
    for (size_t i = 1; i < CELLS; i++) {
        law[i] = law[i - 1] > 0 ? law[i - 1] * step_ratio(example, example->first + i - 1) : 0;
        sum += law[i];
    }
    for (size_t i = 0; i < CELLS; i++)
        law[i] /= sum;
}

static struct rng stream(uint64_t seed) {
    riffle_seed full = riffle_seed_from(seed);
    return rng_keyed(&full, 0, 0, 0, 0);
}

START_TEST(follows_the_exact_law) {
    const struct example *example = &examples[_i];
    struct rng rng = stream(_i);
    uint64_t counts[CELLS + 1] = {0};
    double law[CELLS];
    exact_law(example, law);
    for (uint64_t trial = stat_trials(TRIALS); trial > 0; trial--)
        counts[min_u64(draw(example, &rng) - example->first, CELLS)]++;
    ck_assert_uint_eq(counts[CELLS], 0);
    expect_fair(example->name, _i, chi_square_p(counts, law, CELLS));
}
END_TEST

START_TEST(the_middling_urn_has_its_variance) {
    struct rng rng = stream(1);
    uint64_t trials = stat_trials(TRIALS);
    double squares = 0;
    for (uint64_t i = 0; i < trials; i++)
        squares += pow((double)draw(&examples[0], &rng) - 18.75, 2);
    ck_assert_double_eq_tol(squares / (double)trials, 8.107, 5 * 8.107 * sqrt(2 / (double)trials));
}
END_TEST

/* `first` is the mean, and the law is normal to within 1e-9. */
static const struct {
    struct example example;
    double deviation;
} vast[] = {
    {{"vast urn", .urn = {TWO_TO(61), TWO_TO(61), TWO_TO(61)}, .first = TWO_TO(60)}, 0x1p29},
    {{"vast coin", .coin = {TWO_TO(62), 1, 2}, .first = TWO_TO(61)}, 0x1p30},
    {{"vast skewed coin", .coin = {25 * TWO_TO(56), 4, 5}, .first = 20 * TWO_TO(56)}, 0x1p29},
};

START_TEST(vast_variance_keeps_the_shape_and_the_low_bits) {
    const struct example *example = &vast[_i].example;
    struct rng rng = stream(_i);
    uint64_t shape[NORMAL_CELLS] = {0};
    uint64_t low_bits[LOW_CELLS] = {0};
    for (uint64_t trial = stat_trials(TRIALS); trial > 0; trial--) {
        uint64_t outcome = draw(example, &rng);
        double score = (double)(int64_t)(outcome - example->first) / vast[_i].deviation;
        shape[min_u64((uint64_t)(NORMAL_CELLS * erfc(score / M_SQRT2) / 2), NORMAL_CELLS - 1)]++;
        low_bits[outcome % LOW_CELLS]++;
    }
    expect_fair(example->name, _i, chi_square_p(shape, NULL, NORMAL_CELLS));
    expect_fair("its low bits", _i, chi_square_p(low_bits, NULL, LOW_CELLS));
}
END_TEST

START_TEST(certain_outcomes_come_out) {
    struct rng rng = stream(1);
    ck_assert_uint_eq(hypergeometric_draw(&rng, (struct urn){0, 0, 0}), 0);
    ck_assert_uint_eq(hypergeometric_draw(&rng, (struct urn){5, 7, 0}), 0);
    ck_assert_uint_eq(hypergeometric_draw(&rng, (struct urn){5, 7, 12}), 5);
    ck_assert_uint_eq(hypergeometric_draw(&rng, (struct urn){0, 7, 4}), 0);
    ck_assert_uint_eq(hypergeometric_draw(&rng, (struct urn){TWO_TO(62), 0, 4}), 4);
    ck_assert_uint_eq(binomial_draw(&rng, (struct coin){0, 1, 2}), 0);
    ck_assert_uint_eq(binomial_draw(&rng, (struct coin){9, 0, 2}), 0);
    ck_assert_uint_eq(binomial_draw(&rng, (struct coin){TWO_TO(62), 2, 2}), TWO_TO(62));
}
END_TEST

START_TEST(bounded_integers_have_no_bias) {
    /* At this bound a remainder favours the first third, and a bare product multiples of 3. */
    struct rng rng = stream(1);
    uint64_t counts[9] = {0};
    for (uint64_t trial = stat_trials(TRIALS); trial > 0; trial--) {
        uint64_t value = rng_below(&rng, 3 * TWO_TO(62));
        counts[value / TWO_TO(62) * 3 + value % 3]++;
    }
    expect_fair("below 3 * 2^62", 1, chi_square_p(counts, NULL, COUNT_OF(counts)));
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, follows_the_exact_law, 0, COUNT_OF(examples));
    tcase_add_test(tests, the_middling_urn_has_its_variance);
    tcase_add_loop_test(tests, vast_variance_keeps_the_shape_and_the_low_bits, 0, COUNT_OF(vast));
    tcase_add_test(tests, certain_outcomes_come_out);
    tcase_add_test(tests, bounded_integers_have_no_bias);
}
