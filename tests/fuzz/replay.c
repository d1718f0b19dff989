/* Runs a target as a test: on its seeds, and on mutations that are the same every time. */
#include "tests/fuzz/mutate.h"
#include "tests/fuzz/target.h"
#include "tests/support/suite.h"

#include <stdlib.h>

enum {
    MAX_SEEDS = 64,
    MAX_CHANGES = 3,
};

static struct buffer seeds[MAX_SEEDS];
static size_t seed_count;

void fuzz_seed(struct span input) {
    ck_assert_uint_lt(seed_count, MAX_SEEDS);
    seeds[seed_count] = (struct buffer){.allocator = &HEAP};
    buffer_add_span(&seeds[seed_count++], input);
}

static void free_seeds(void) {
    while (seed_count > 0)
        buffer_free(&seeds[--seed_count]);
}

static void check_copy(const struct buffer *input) {
    char *copy = exact_copy(buffer_span(input));
    fuzz_check((struct span){copy, input->length});
    free(copy);
}

START_TEST(the_properties_hold_for_the_seeds) {
    ck_assert_uint_gt(seed_count, 0);
    for (size_t i = 0; i < seed_count; i++)
        check_copy(&seeds[i]);
}
END_TEST

START_TEST(the_properties_hold_for_mutations) {
    struct rng rng = rng_keyed(&(riffle_seed){{1}}, 0, 0, 0, 0);
    struct buffer input = {.allocator = &HEAP};
    for (unsigned run = 0; run < FUZZ_QUICK_RUNS; run++) {
        input.length = 0;
        buffer_add_span(&input, buffer_span(&seeds[rng_below(&rng, seed_count)]));
        for (uint64_t changes = 1 + rng_below(&rng, MAX_CHANGES); changes > 0; changes--)
            mutate(&input, buffer_span(&seeds[rng_below(&rng, seed_count)]), &rng);
        check_copy(&input);
    }
    buffer_free(&input);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, fuzz_add_seeds, free_seeds);
    tcase_add_test(tests, the_properties_hold_for_the_seeds);
    tcase_add_test(tests, the_properties_hold_for_mutations);
}
