/*
 * A track's skip where 64 bits of its uniform do not settle it, which a stream
 * hardly ever shows.
 */
#include "core/sliding/tracks.h"
#include "tests/stat/chi_square.h"
#include "tests/support/suite.h"

enum {
    TRIALS = 20000,
    CELLS = 2,
};

/*
 * U lies in [bits, bits + 1) / 2^64, and floor(from/U) reaches `quotient` while U is at most
 * from/quotient. That point is put well inside the interval.
 */
START_TEST(a_skip_on_an_edge_falls_on_either_side_in_proportion) {
    const uint64_t from = (UINT64_C(1) << (10 * _i + 10)) + 1;
    const uint64_t quotient = 7 * from + from / 3;
    uint128 scaled = (uint128)from << 64;
    uint64_t bits = (uint64_t)(scaled / quotient);
    double reaches = (double)(uint64_t)(scaled % quotient) / (double)quotient;

    riffle_seed seed = riffle_seed_from(_i);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    uint64_t counts[CELLS + 1] = {0};
    for (int i = 0; i < TRIALS; i++)
        counts[min_u64(quotient - tracks_skip(from, bits, &rng), CELLS)]++;
    ck_assert_uint_eq(counts[CELLS], 0);
    expect_fair("skips", _i, chi_square_p(counts, (double[]){reaches, 1 - reaches}, CELLS));
    ck_assert_uint_eq(tracks_skip(from, bits - 1, &rng), quotient);
    ck_assert_uint_eq(tracks_skip(from, bits + 1, &rng), quotient - 1);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_skip_on_an_edge_falls_on_either_side_in_proportion, 0, 5);
}
