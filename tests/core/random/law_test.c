#include "core/random/variates.h"
#include "tests/support/suite.h"

#include <math.h>

START_TEST(log_probabilities_match_high_precision_values) {
    /* From factorials and Stirling's series in 70-digit arithmetic. */
    static const struct {
        struct urn urn;
        uint64_t outcome;
        double expected;
    } cases[] = {
        {{60, 100, 50}, 19, -1.9736320986477487},
        {{60, 100, 50}, 0, -29.9004715801613},
        {{UINT64_C(281474976710656), UINT64_C(140737488355328), 12}, 8, -1.4336122569690493},
        {{UINT64_C(36028797018963968), UINT64_C(36028797018963968), 10}, 0, -6.931471805599454},
        {{UINT64_C(2305843009213693952), UINT64_C(2305843009213693952),
          UINT64_C(2305843009213693952)},
         UINT64_C(1152921504606846976),
         -21.020206769443085},
        {{UINT64_C(2305843009213693952), UINT64_C(2305843009213693952),
          UINT64_C(2305843009213693952)},
         UINT64_C(1152921506217459713),
         -25.52020677503102},
        {{UINT64_C(2305843009213693952), UINT64_C(2305843009213693952),
          UINT64_C(2305843009213693952)},
         7,
         -3.1965771613006633e+18},
        {{5, UINT64_C(4611686018427387899), UINT64_C(2305843009213693953)}, 2, -1.1631508098056809},
        {{1, UINT64_C(4611686018427387903), 1}, 1, -42.97512519471661},
        {{UINT64_C(4611686018427387901), 3, UINT64_C(4611686018427387902)},
         UINT64_C(4611686018427387900),
         -41.18336572548856},
        {{UINT64_C(1000000000000), UINT64_C(1000000000000000), 1000000}, 1100, -9.36674954580964},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_double_eq_tol(hypergeometric_log_probability(cases[i].urn, cases[i].outcome),
                                cases[i].expected, 1e-13 * fmax(1, -cases[i].expected));
}
END_TEST

/* Zero if the probabilities add up to 1 and peak at the mode. */
static double urn_error(struct urn urn) {
    double peak = hypergeometric_log_probability(urn, hypergeometric_mode(urn));
    double sum = 0;
    double error = 0;
    for (uint64_t outcome = 0; outcome <= urn.draws + 1; outcome++) {
        double log_probability = hypergeometric_log_probability(urn, outcome);
        sum += exp(log_probability);
        error = fmax(error, log_probability - peak);
    }
    return error + fabs(sum - 1);
}

START_TEST(every_small_urn_is_a_law) {
    int wrong = 0;
    for (uint64_t good = 0; good < 30; good++)
        for (uint64_t bad = 0; bad < 30; bad++)
            for (uint64_t draws = 0; draws <= good + bad; draws++)
                wrong += !(urn_error((struct urn){good, bad, draws}) < 1e-13);
    ck_assert_int_eq(wrong, 0);
}
END_TEST

/* The share of its half-width that the hat needs. Past six deviations the need only falls. */
static double hat_use(struct law law) {
    struct hat hat = hat_over(&law);
    uint64_t reach = 6 * (uint64_t)sqrt(law.variance) + 6;
    int64_t step = (int64_t)(reach / 1000 + 1);
    double peak = law_log_weight(&law, 0);
    double use = 0;
    for (int64_t offset = -(int64_t)min_u64(reach, law.most_below);
         offset <= (int64_t)min_u64(reach, law.most_above); offset += step) {
        double distance = fabs((double)offset + 0.5 - hat.centre) + 0.5;
        use = fmax(use, distance * exp((law_log_weight(&law, offset) - peak) / 2));
    }
    return use / (hat.width / 2);
}

/* These cover the laws that reach the hat: reduced by symmetry, and with a mean over 1/2. */
static double worst_use_with(uint64_t total, uint64_t draws, uint64_t step) {
    double worst = 0;
    for (uint64_t i = 1; i <= 100 && i * step <= total / 2; i++) {
        uint64_t good = i * step;
        if ((uint128)good * draws <= total / 2)
            continue;
        worst = fmax(worst, hat_use(law_binomial((struct coin){draws, good, total})));
        if (draws <= total / 2)
            worst =
                fmax(worst, hat_use(law_hypergeometric((struct urn){good, total - good, draws})));
    }
    return worst;
}

START_TEST(the_hat_covers_the_law) {
    double worst = 0;
    for (uint64_t total = 2; total <= 60; total++)
        for (uint64_t draws = 1; draws <= total; draws++)
            worst = fmax(worst, worst_use_with(total, draws, 1));
    for (uint64_t draws = 2; draws <= RIFFLE_MAX_SEEN / 32; draws *= 4) {
        /* Means from 1/16 in steps of 1/16; a Poisson law of mean 1 touches the hat. */
        worst = fmax(worst, worst_use_with(RIFFLE_MAX_SEEN, draws, RIFFLE_MAX_SEEN / 16 / draws));
        worst = fmax(worst, worst_use_with(RIFFLE_MAX_SEEN, draws, RIFFLE_MAX_SEEN / 8));
    }
    ck_assert_double_le(worst, 1 + 1e-12);
    ck_assert_double_ge(worst, 0.999);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, log_probabilities_match_high_precision_values);
    tcase_add_test(tests, every_small_urn_is_a_law);
    tcase_add_test(tests, the_hat_covers_the_law);
}
