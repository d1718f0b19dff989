/* Ages, pairs and repeats in large samples, on both sides of each threshold in the code. */
#include "core/base.h"
#include "tests/core/feed.h"
#include "tests/core/workers.h"
#include "tests/stat/chi_square.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdlib.h>

#define TWO_TO(power) (UINT64_C(1) << (power))

enum {
    PICKS = 320000,
    AGE_BINS = 200,
    PAIR_BINS = 10,
    RESIDUES = 8,
};

struct stream {
    const char *name;
    riffle_kind kind;
    uint64_t size;
    uint64_t window;
    uint64_t batches[5];
    uint64_t rounds; /* of all those minibatches */
};

static const struct stream streams[] = {
    {"infinite, single items", RIFFLE_INFINITE, 100, 0, {1}, 1000},
    {"infinite, ragged", RIFFLE_INFINITE, 1000, 0, {1, 700, 13, 2900, 386}, 10},
    {"infinite, in parallel", RIFFLE_INFINITE, 20000, 0, {15000, 25000, 60000, 20000}, 2},
    {"infinite, past 2^32", RIFFLE_INFINITE, 500, 0, {TWO_TO(31) - 1, 2, TWO_TO(31), 7}, 2},
    {"infinite, past 2^53", RIFFLE_INFINITE, 500, 0, {TWO_TO(53) - 1, 2, TWO_TO(52)}, 2},
    {"infinite, to 2^62", RIFFLE_INFINITE, 20000, 0, {TWO_TO(60)}, 4},
    {"fixed, single items", RIFFLE_FIXED, 100, 400, {1}, 950},
    {"fixed, ragged", RIFFLE_FIXED, 1000, 10000, {1, 700, 13, 2900, 386}, 9},
    {"fixed, in parallel", RIFFLE_FIXED, 20000, 200000, {1230000, 100000, 130000, 70000}, 1},
    {"fixed, past 2^32", RIFFLE_FIXED, 500, TWO_TO(32) + 1, {TWO_TO(31) + 1, 999999999}, 5},
    {"fixed, past 2^53", RIFFLE_FIXED, 500, TWO_TO(53), {TWO_TO(61) + 1, TWO_TO(52)}, 1},
    {"fixed, narrow at 2^62", RIFFLE_FIXED, 500, 3000, {TWO_TO(62) - 2000, 900, 1100}, 1},
    {"replacement, single items", RIFFLE_REPLACEMENT, 100, 0, {1}, 1000},
    {"replacement, kept whole", RIFFLE_REPLACEMENT, 20000, 0, {1000}, 4},
    {"replacement, ragged", RIFFLE_REPLACEMENT, 1000, 0, {1, 700, 13, 2900, 386}, 10},
    {"replacement, just crossed", RIFFLE_REPLACEMENT, 20000, 0, {19000, 5000}, 1},
    {"replacement, in parallel", RIFFLE_REPLACEMENT, 20000, 0, {15000, 25000, 60000, 20000}, 2},
    {"replacement, past 2^32", RIFFLE_REPLACEMENT, 500, 0, {TWO_TO(31) - 1, 2, TWO_TO(31), 7}, 2},
    {"replacement, to 2^62", RIFFLE_REPLACEMENT, 500, 0, {TWO_TO(53) + 1, 127 * TWO_TO(53) - 1}, 4},
};

struct tally {
    uint64_t ages[AGE_BINS];
    uint64_t pairs[PAIR_BINS * PAIR_BINS];
    uint64_t residues[RESIDUES];
    uint64_t malformed;
    uint64_t repeats;
    uint64_t trials;
    uint64_t population;
};

static riffle_sampler *play(const struct stream *stream, uint64_t seed, riffle_workers workers) {
    riffle_config config = {stream->kind, stream->size, stream->window, riffle_seed_from(seed),
                            .workers = workers};
    riffle_sampler *sampler;
    struct feed feed = {.form = FORM_CALLBACK};
    bool sound = riffle_create(&config, &sampler) == RIFFLE_OK;
    for (uint64_t round = 0; round < stream->rounds; round++)
        for (size_t i = 0; sound && i < COUNT_OF(stream->batches) && stream->batches[i] > 0; i++)
            sound = feed_insert(&feed, sampler, stream->batches[i]) == RIFFLE_OK;
    if (!sound)
        ck_abort_msg("%s was refused", stream->name);
    return sampler;
}

static int by_position(const void *a, const void *b) {
    uint64_t left = ((const riffle_pick *)a)->position;
    uint64_t right = ((const riffle_pick *)b)->position;
    return (left > right) - (left < right);
}

static void add_answer(struct tally *tally, riffle_pick *picks, size_t count, uint64_t seen) {
    size_t previous = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t newer = seen - picks[i].position;
        tally->malformed += newer >= tally->population || !feed_made(&picks[i]);
        size_t bin = (size_t)((uint128)newer * AGE_BINS / tally->population % AGE_BINS);
        size_t coarse = bin / (AGE_BINS / PAIR_BINS);
        tally->ages[bin]++;
        tally->residues[newer % RESIDUES]++;
        tally->pairs[previous * PAIR_BINS + coarse] += i % 2;
        previous = coarse;
    }
    qsort(picks, count, sizeof *picks, by_position);
    for (size_t i = 1; i < count; i++)
        tally->repeats += picks[i].position == picks[i - 1].position;
}

static void run_trials(const struct stream *stream, uint64_t seed, struct tally *tally) {
    struct test_workers pool = {.threads = 2};
    riffle_pick *picks = calloc(stream->size, sizeof *picks);
    ck_assert_ptr_nonnull(picks);
    tally->trials = stat_trials(min_u64(PICKS / stream->size, 800));
    for (uint64_t trial = 0; trial < tally->trials; trial++) {
        riffle_sampler *sampler = play(stream, seed << 32 | trial, test_workers_of(&pool));
        uint64_t seen = riffle_get_stats(sampler).seen;
        uint64_t count = 0;
        riffle_status status =
            riffle_sample(sampler, &(riffle_query){.q = stream->size}, picks, &count);
        tally->malformed += status != RIFFLE_OK || count != stream->size;
        tally->population = stream->window > 0 ? stream->window : seen;
        add_answer(tally, picks, count, seen);
        riffle_destroy(sampler);
    }
    free(picks);
    ck_assert_int_eq(pool.tasks > 0, stream->size > 10000);
}

/* Independent draws repeat at a known rate, with a variance of at most that mean. */
static void expect_repeats(const struct stream *stream, const struct tally *tally) {
    double size = (double)stream->size;
    double population = (double)tally->population;
    double distinct = -population * expm1(size * log1p(-1 / population));
    double mean = fmax(0, size - distinct) * (double)tally->trials;
    if (stream->kind == RIFFLE_REPLACEMENT)
        ck_assert_double_eq_tol((double)tally->repeats, mean, 5 * sqrt(mean) + 2);
    else
        ck_assert_uint_eq(tally->repeats, 0);
}

/* Drawing without replacement evens the bins out, which only makes a false alarm rarer. */
START_TEST(large_samples_are_fair) {
    const struct stream *stream = &streams[_i];
    struct tally tally = {0};
    run_trials(stream, _i, &tally);
    ck_assert_uint_eq(tally.malformed, 0);
    expect_fair(stream->name, _i, chi_square_p(tally.ages, NULL, COUNT_OF(tally.ages)));
    expect_fair("  pairs", _i, chi_square_p(tally.pairs, NULL, COUNT_OF(tally.pairs)));
    expect_fair("  low bits", _i, chi_square_p(tally.residues, NULL, COUNT_OF(tally.residues)));
    expect_repeats(stream, &tally);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, large_samples_are_fair, 0, COUNT_OF(streams));
}
