#include "core/random/rng.h"
#include "tests/support/suite.h"

#include <stdlib.h>

static const riffle_seed zero_seed;

START_TEST(matches_the_reference_generator) {
    struct rng rng = {{1, 2, 3, 4}};
    ck_assert_uint_eq(rng_next(&rng), 41943041);
    ck_assert_uint_eq(rng_next(&rng), 58720359);
    ck_assert_uint_eq(rng_next(&rng), UINT64_C(3588806011781223));
    ck_assert_uint_eq(rng_next(&rng), UINT64_C(3591011842654386));
}
END_TEST

START_TEST(unit_includes_one_but_not_zero) {
    struct rng lowest = {{0, 1, 0, 0}};
    struct rng highest = {{0, 0, 0, UINT64_MAX}};
    ck_assert(rng_unit(&lowest) == 0x1p-53);
    ck_assert(rng_unit(&highest) == 1);
}
END_TEST

START_TEST(below_rejects_the_surplus) {
    /* A first word of 0 would give 0, but 2^64 is no multiple of 3, so it must be drawn again. */
    struct rng rng = {{0, 1, 0, 0}};
    struct rng replay = rng;
    ck_assert_uint_eq(rng_next(&replay), 0);
    uint64_t expected = rng_below(&replay, 3);
    ck_assert_uint_eq(rng_below(&rng, 3), expected);
    for (size_t i = 0; i < COUNT_OF(rng.state); i++)
        ck_assert_uint_eq(rng.state[i], replay.state[i]);
}
END_TEST

/* The inputs are a seed, then a key or a second seed. */
static uint64_t first_keyed_word(const riffle_seed inputs[2]) {
    const uint64_t *key = inputs[1].words;
    struct rng rng = rng_keyed(&inputs[0], key[0], key[1], key[2], key[3]);
    return rng_next(&rng);
}

static uint64_t first_combined_word(const riffle_seed inputs[2]) {
    return seed_combine(&inputs[0], &inputs[1]).words[0];
}

/* Over nearly zero inputs, the most that any output bit strays from flipping half of the time. */
static int worst_avalanche(uint64_t (*mix)(const riffle_seed *), unsigned bit, int trials) {
    int flips[64] = {0};
    for (int trial = 0; trial < trials; trial++) {
        riffle_seed inputs[2] = {0};
        inputs[1].words[(bit / 64 + 1) % 4] = (uint64_t)trial;
        uint64_t before = mix(inputs);
        inputs[bit / 256].words[bit / 64 % 4] ^= UINT64_C(1) << bit % 64;
        uint64_t changed = before ^ mix(inputs);
        for (size_t i = 0; i < COUNT_OF(flips); i++)
            flips[i] += (int)(changed >> i & 1);
    }
    int worst = 0;
    for (size_t i = 0; i < COUNT_OF(flips); i++)
        if (abs(flips[i] - trials / 2) > worst)
            worst = abs(flips[i] - trials / 2);
    return worst;
}

START_TEST(every_input_bit_reaches_every_output_bit) {
    /* Seven standard deviations: a sound mix strays that far somewhere with chance below 1e-6. */
    for (unsigned bit = 0; bit < 512; bit++) {
        ck_assert_int_lt(worst_avalanche(first_keyed_word, bit, 1024), 7 * 16);
        ck_assert_int_lt(worst_avalanche(first_combined_word, bit, 1024), 7 * 16);
    }
}
END_TEST

START_TEST(combining_neither_cancels_nor_commutes) {
    riffle_seed one = riffle_seed_from(1);
    riffle_seed two = riffle_seed_from(2);
    riffle_seed results[] = {
        zero_seed,
        seed_combine(&zero_seed, &zero_seed),
        seed_combine(&one, &one),
        seed_combine(&two, &two),
        seed_combine(&one, &two),
        seed_combine(&two, &one),
    };
    for (size_t i = 0; i < COUNT_OF(results); i++)
        for (size_t j = 0; j < i; j++)
            ck_assert_mem_ne(&results[i], &results[j], sizeof(riffle_seed));
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, matches_the_reference_generator);
    tcase_add_test(tests, unit_includes_one_but_not_zero);
    tcase_add_test(tests, below_rejects_the_surplus);
    tcase_add_test(tests, every_input_bit_reaches_every_output_bit);
    tcase_add_test(tests, combining_neither_cancels_nor_commutes);
}
