#include "proto/number.h"
#include "tests/proto/support/basics.h"
#include "tests/support/suite.h"

#include <stdlib.h>

enum {
    UNTOUCHED = 77
};

typedef bool reader(struct span text, uint64_t *value);

struct reading {
    const char *text;
    uint64_t value;
};

static bool read_copy(reader *read, const char *text, uint64_t *value) {
    char *copy = exact_copy(span_of(text));
    bool accepted = read((struct span){copy, strlen(text)}, value);
    free(copy);
    return accepted;
}

static void expect_values(reader *read, const struct reading *readings, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t value = UNTOUCHED;
        ck_assert_msg(read_copy(read, readings[i].text, &value), "refused %s", readings[i].text);
        ck_assert_uint_eq(value, readings[i].value);
    }
}

static void expect_refusals(reader *read, const char *const *texts, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t value = UNTOUCHED;
        ck_assert_msg(!read_copy(read, texts[i], &value), "accepted \"%s\"", texts[i]);
        ck_assert_uint_eq(value, UNTOUCHED);
    }
}

START_TEST(counts_are_exact) {
    static const struct reading GOOD[] = {
        {"0", 0},
        {"007", 7},
        {"1e9", 1000000000},
        {"2.5E+3", 2500},
        {"1000e-3", 1},
        {"5.000", 5},
        {"0e99999999999999999999", 0},
        {"9007199254740993", UINT64_C(9007199254740993)},
        {"18446744073709551615", UINT64_MAX},
        {"1.8446744073709551615e19", UINT64_MAX},
        {"1.000000000000000000000000000000000000000000000", 1},
        {"1000000000000000000000000000000000000000000000e-44", 10},
    };
    static const char *const BAD[] = {
        "",
        "-1",
        "+1",
        "1.5",
        "1e-1",
        "1.",
        ".5e1",
        "1e",
        "1e+",
        " 1",
        "1 ",
        "0x10",
        "1k",
        "1,000",
        "18446744073709551616",
        "2e19",
        "1e99999999999999999999",
        "1.00000000000000000000000001",
        "340282366920938463463374607431768211457",
    };
    expect_values(number_read_count, GOOD, COUNT_OF(GOOD));
    expect_refusals(number_read_count, BAD, COUNT_OF(BAD));
}
END_TEST

START_TEST(sizes_take_units) {
    static const struct reading GOOD[] = {
        {"4096", 4096},
        {"1e6", 1000000},
        {"10B", 10},
        {"1k", 1024},
        {"1KiB", 1024},
        {"1kB", 1000},
        {"512M", 512 << 20},
        {"3 MB", 3000000},
        {"1.5GiB", 3 << 29},
        {"2gb", 2000000000},
        {"0.1K", 102},
        {"1TB", UINT64_C(1000000000000)},
        {"16777215T", UINT64_C(16777215) << 40},
    };
    static const char *const BAD[] = {"", "M", "-1M", "1.5", "1X", "1MM", "1M1K", "16777216T"};
    expect_values(number_read_size, GOOD, COUNT_OF(GOOD));
    expect_refusals(number_read_size, BAD, COUNT_OF(BAD));
}
END_TEST

START_TEST(durations_add_up_their_parts) {
    static const struct reading GOOD[] = {
        {"0s", 0},           {"250ms", 250},
        {"90s", 90000},      {"5m", 300000},
        {"5min", 300000},    {"1h30m", 5400000},
        {"1h 30m", 5400000}, {"1.5h", 5400000},
        {"1w1d", 691200000}, {"18446744073709551615ms", UINT64_MAX},
    };
    static const char *const BAD[] = {"",    "5",  "s",     "1h30",
                                      "-5s", "5y", "1e19s", "18446744073709551615ms1ms"};
    expect_values(number_read_duration, GOOD, COUNT_OF(GOOD));
    expect_refusals(number_read_duration, BAD, COUNT_OF(BAD));
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, counts_are_exact);
    tcase_add_test(tests, sizes_take_units);
    tcase_add_test(tests, durations_add_up_their_parts);
}
