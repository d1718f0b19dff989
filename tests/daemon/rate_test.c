/* The estimate of how fast items come to a sampler. */
#include "daemon/sampler/rate.h"
#include "tests/support/suite.h"

START_TEST(the_rate_is_the_count_of_one_period) {
    struct rate rate = {0};
    ck_assert_uint_eq(rate_note(&rate, 5000, 30), 30);
    ck_assert_uint_eq(rate_note(&rate, 5099, 20), 50);
    ck_assert_uint_eq(rate_note(&rate, 5100, 40), 50);
    ck_assert_uint_eq(rate_note(&rate, 5150, 40), 80);
}
END_TEST

START_TEST(a_burst_halves_each_second) {
    struct rate rate = {0};
    rate_note(&rate, 0, 800);
    ck_assert_uint_eq(rate_note(&rate, 999, 1), 800);
    ck_assert_uint_eq(rate_note(&rate, 1000, 1), 400);
    ck_assert_uint_eq(rate_note(&rate, 3000, 1), 100);
    ck_assert_uint_eq(rate_note(&rate, 4000, 70), 70);
    ck_assert_uint_eq(rate_note(&rate, 4900, 1), 70);
    ck_assert_uint_eq(rate_note(&rate, 68000, 3), 3); /* too long ago for a shift */
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, the_rate_is_the_count_of_one_period);
    tcase_add_test(tests, a_burst_halves_each_second);
}
