#include "core/random/rng.h"
#include "proto/number.h"
#include "tests/proto/support/basics.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdlib.h>

static bool read_exactly(struct span text, double *number) {
    char *copy = exact_copy(text);
    bool read = decimal_read((struct span){copy, text.length}, number);
    free(copy);
    return read;
}

static void expect_like_strtod(const char *text) {
    double expected = strtod(text, NULL);
    double got = 0;
    bool read = read_exactly(span_of(text), &got);
    if (isinf(expected) ? read : !read || got != expected || !signbit(got) != !signbit(expected))
        ck_abort_msg("%.200s gave %.17g", text, got);
}

START_TEST(edge_cases_round_correctly) {
    static const char *const texts[] = {
        "0",
        "-0",
        "12.5",
        "+5",
        "007",
        ".5",
        "5.",
        "1E3",
        "1e22",
        "1e23",
        "9007199254740993",
        "18446744073709551616",
        "1.7976931348623157e308",
        "1.7976931348623159e308",
        "4.9e-324",
        "2.4703282292062327e-324",
        "2.2250738585072011e-308",
        "1e-999",
        "1e999",
        "0e999",
        "1e99999999999999999999",
        "1e-99999999999999999999",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        expect_like_strtod(texts[i]);
}
END_TEST

START_TEST(other_text_is_no_number) {
    static const char *const texts[] = {
        "",   "-",   "+",  ".",  "-.", "nan", "inf",   "-Infinity", "12ms",  "0x10",
        "1e", "1e+", "e5", " 1", "1 ", "1,5", "1.2.3", "--1",       "1e1.5", "null",
    };
    double number = 7;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        ck_assert_msg(!read_exactly(span_of(texts[i]), &number), "%s", texts[i]);
    ck_assert(!read_exactly(BYTES("1\0"), &number) && number == 7);
}
END_TEST

START_TEST(a_distant_digit_breaks_a_tie) {
    static const char *const ends[][2] = {
        {"9007199254740993.", "1"}, {"9007199254740993.", "0"}, {"0.", "25e2001"}, {"3", "e-2000"}};
    struct buffer text = {.allocator = &HEAP};
    buffer_add_text(&text, ends[_i][0]);
    buffer_repeat(&text, BYTES("0"), 2000);
    buffer_add_text(&text, ends[_i][1]);
    expect_like_strtod(buffer_string(&text));
    buffer_free(&text);
}
END_TEST

START_TEST(random_numbers_agree_with_strtod) {
    riffle_seed seed = riffle_seed_from(1);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    struct buffer text = {.allocator = &HEAP};
    for (int trial = 0; trial < 100000; trial++) {
        text.length = 0;
        buffer_add_text(&text, rng_below(&rng, 4) ? "" : "-");
        uint64_t digits = 1 + rng_below(&rng, 24);
        uint64_t point = rng_below(&rng, digits + 4);
        for (uint64_t i = 0; i < digits; i++) {
            buffer_add_text(&text, i == point ? "." : "");
            buffer_add_u64(&text, rng_below(&rng, 10));
        }
        int range = trial % 3 == 1 ? 30 : 340;
        if (trial % 3)
            buffer_add_format(&text, "e%d", (int)rng_below(&rng, 2 * (uint64_t)range) - range);
        expect_like_strtod(buffer_string(&text));
    }
    buffer_free(&text);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, edge_cases_round_correctly);
    tcase_add_test(tests, other_text_is_no_number);
    tcase_add_loop_test(tests, a_distant_digit_breaks_a_tie, 0, 4);
    tcase_add_test(tests, random_numbers_agree_with_strtod);
}
