#include "core/random/rng.h"
#include "proto/number.h"
#include "proto/value/quantity.h"
#include "tests/proto/support/basics.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <stdlib.h>

static bool read_exactly(const char *text, struct quantity *quantity) {
    char *copy = exact_copy(span_of(text));
    bool read = quantity_read((struct span){copy, strlen(text)}, quantity);
    free(copy);
    return read;
}

static void expect(const char *text, double value, enum dimension dimension) {
    struct quantity got = {0};
    if (!read_exactly(text, &got) || got.value != value || got.dimension != dimension)
        ck_abort_msg("%s gave %.17g of dimension %d", text, got.value, got.dimension);
}

START_TEST(units_give_seconds_or_bytes) {
    expect("-1.5e3", -1500, DIMENSION_NONE);
    expect("12.5ms", 0.0125, DIMENSION_TIME);
    expect("850\u00b5s", 0.00085, DIMENSION_TIME);
    expect("850\u03bcs", 0.00085, DIMENSION_TIME);
    expect("3 ns", 3e-9, DIMENSION_TIME);
    expect("5e-05s", 5e-5, DIMENSION_TIME);
    expect("2e3ms", 2, DIMENSION_TIME);
    expect("-1m30.5s", -90.5, DIMENSION_TIME);
    expect("1d 2h 3min", 93780, DIMENSION_TIME);
    expect("2m", 120, DIMENSION_TIME);
    expect("2M", 2097152, DIMENSION_SIZE);
    expect("1.1 kB", 1100, DIMENSION_SIZE);
}
END_TEST

START_TEST(other_text_is_refused) {
    static const char *const TEXTS[] = {"",      "-",    "ms",     "1,5",  "1,5ms", "1.2.3s",
                                        "5 ",    "5s ",  "5  s",   "5k",   "5Mb",   "5MS",
                                        "1m30",  "1s1m", "1d1d",   "1m5B", "1MB5B", "--1s",
                                        "1m-5s", "1es",  "1e308d", "5%",   ".s"};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        struct quantity quantity = {7, DIMENSION_SIZE};
        ck_assert_msg(!read_exactly(TEXTS[i], &quantity) && quantity.value == 7, "%s", TEXTS[i]);
    }
}
END_TEST

START_TEST(sizes_mean_what_they_do_in_settings) {
    static const char *const TEXTS[] = {"3B",   "3K", "3kB", "3KB",  "3KiB", "3M",  "3MB",
                                        "3MiB", "3G", "3GB", "3GiB", "3T",   "3TB", "3TiB"};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        uint64_t bytes = 0;
        ck_assert(number_read_size(span_of(TEXTS[i]), &bytes));
        expect(TEXTS[i], (double)bytes, DIMENSION_SIZE);
    }
}
END_TEST

START_TEST(decimal_units_round_once) {
    static const char *const UNITS[][2] = {{"ms", "e-3"}, {"us", "e-6"}, {"ns", "e-9"}};
    struct rng rng = rng_keyed(&(riffle_seed){{1}}, 0, 0, 0, 0);
    for (size_t i = 0; i < 60000; i++) {
        char texts[2][48];
        unsigned whole = (unsigned)rng_below(&rng, 100000);
        unsigned fraction = (unsigned)rng_below(&rng, 1000000);
        for (size_t j = 0; j < 2; j++)
            (void)snprintf(texts[j], sizeof texts[j], "%u.%u%s", whole, fraction, UNITS[i % 3][j]);
        expect(texts[0], strtod(texts[1], NULL), DIMENSION_TIME);
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, units_give_seconds_or_bytes);
    tcase_add_test(tests, other_text_is_refused);
    tcase_add_test(tests, sizes_mean_what_they_do_in_settings);
    tcase_add_test(tests, decimal_units_round_once);
}
