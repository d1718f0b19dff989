/* The exact law of successive sampling: over every ordered outcome, and in large streams. */
#include "core/weighted/store.h"
#include "tests/core/feed.h"
#include "tests/stat/chi_square.h"
#include "tests/support/suite.h"

#include <float.h>

enum {
    MAX_Q = 3,
    MAX_W = 9,
    MAX_CELLS = MAX_W * MAX_W * MAX_W,
    TRIALS = 20000,
};

/* By position, over and over. Whole numbers stay exact when they are scaled to subnormals. */
static const double pattern[] = {3, 1, 0, 7, 2, 2, 12, 1, 5, 0, 4};

static const struct trial {
    const char *name;
    uint64_t size;
    uint64_t window;
    uint64_t batches[10];
    uint64_t q;
    uint64_t w;
    double scale;
} trials[] = {
    {"one minibatch", 3, 100, {7}, 3, 7, 1},
    {"single items", 2, 100, {1, 1, 1, 1, 1, 1, 1, 1, 1}, 2, 9, 1},
    {"size 1", 1, 100, {2, 1, 5, 1}, 1, 8, 1},
    {"w below size", 4, 100, {3, 4, 1}, 3, 3, 1},
    {"w at size", 3, 100, {2, 3, 3}, 3, 3, 1},
    {"w above size", 3, 100, {2, 3, 4}, 3, 4, 1},
    {"ragged", 3, 100, {1, 13, 2, 1, 5, 1, 2}, 3, 8, 1},
    {"at the window's edge", 2, 6, {6, 7, 1, 2, 1}, 2, 6, 1},
    {"window below size", 5, 3, {2, 4, 2}, 3, 3, 1},
    {"scaled by 1e-300", 3, 100, {4, 1, 6, 2}, 3, 7, 1e-300},
    {"scaled by 1e300", 3, 100, {4, 1, 6, 2}, 3, 7, 1e300},
    {"near the largest double", 2, 100, {4, 1, 6, 2}, 2, 9, DBL_MAX / 16},
    {"the smallest subnormals", 3, 100, {4, 1, 6, 2}, 3, 7, DBL_TRUE_MIN},
    {"partly subnormal", 2, 100, {4, 1, 6, 2}, 2, 9, DBL_MIN / 4},
};

static double scale = 1;

static double plain_weight(uint64_t position) {
    return pattern[position % COUNT_OF(pattern)];
}

static double scaled_weight(uint64_t position) {
    return scale * plain_weight(position);
}

/* Fills the picks, and adds to *dropped the items of positive weight that the sampler let go. */
static uint64_t play(const struct trial *trial, uint64_t seed, riffle_pick *picks,
                     uint64_t *dropped) {
    riffle_config config = {RIFFLE_WEIGHTED, trial->size, trial->window,
                            .seed = riffle_seed_from(seed)};
    riffle_sampler *sampler;
    if (riffle_create(&config, &sampler) != RIFFLE_OK)
        ck_abort();
    weighted_of(sampler)->young_limit = trial->size;
    struct feed feed = {.form = seed % FORM_COUNT, .run_length = 2, .weight = scaled_weight};
    bool sound = true;
    for (size_t i = 0; trial->batches[i] > 0; i++)
        sound &= feed_insert(&feed, sampler, trial->batches[i]) == RIFFLE_OK;
    riffle_query query = {.q = trial->q, .w = trial->w};
    uint64_t count = 0;
    if (!sound || riffle_sample(sampler, &query, picks, &count) != RIFFLE_OK || count != trial->q)
        ck_abort_msg("%s gave no full answer", trial->name);
    riffle_stats stats = riffle_get_stats(sampler);
    for (uint64_t position = 1; position <= min_u64(stats.seen, 100); position++)
        *dropped += plain_weight(position) > 0;
    *dropped -= stats.retained;
    riffle_destroy(sampler);
    return stats.seen;
}

/* An outcome's digits in base w are its picks' ages less 1, with the first pick lowest. */
static double chance_of(const struct trial *trial, uint64_t seen, size_t outcome) {
    double weights[MAX_W];
    double left = 0;
    for (size_t i = 0; i < trial->w; i++)
        left += weights[i] = plain_weight(seen - i);
    double chance = 1;
    for (size_t i = 0; i < trial->q; i++, outcome /= trial->w) {
        double *weight = &weights[outcome % trial->w];
        chance *= *weight / left;
        left -= *weight;
        *weight = 0;
    }
    return chance;
}

/* Against the law of the window that ends `shift` items after the true one. */
static double law_p(const struct trial *trial, uint64_t seed, uint64_t shift) {
    uint64_t counts[MAX_CELLS] = {0};
    uint64_t seen = 0;
    uint64_t dropped = 0;
    scale = trial->scale;
    for (uint64_t i = 0; i < stat_trials(TRIALS); i++) {
        riffle_pick picks[MAX_Q];
        seen = play(trial, seed << 32 | i, picks, &dropped);
        size_t outcome = 0;
        for (size_t place = trial->q; place-- > 0;) {
            if (seen - picks[place].position >= trial->w)
                return 0;
            outcome = outcome * trial->w + (seen - picks[place].position);
        }
        counts[outcome]++;
    }
    ck_assert_uint_gt(dropped, 0);
    double chances[MAX_CELLS];
    size_t cells = 1;
    for (size_t i = 0; i < trial->q; i++)
        cells *= trial->w;
    for (size_t i = 0; i < cells; i++)
        chances[i] = chance_of(trial, seen + shift, i);
    return chi_square_p(counts, chances, cells);
}

START_TEST(every_ordered_outcome_has_its_exact_chance) {
    expect_fair(trials[_i].name, _i, law_p(&trials[_i], _i, 0));
}
END_TEST

START_TEST(weights_that_are_off_by_one_item_are_caught) {
    static const struct trial trial = {"shifted weights", 2, 100, {7}, 2, 3, 1};
    expect_biased(trial.name, 1, law_p(&trial, 1, 1));
}
END_TEST

/* Of so many items, a few picks are as good as independent. */
START_TEST(large_streams_are_drawn_by_weight_at_every_age) {
    enum {
        BINS = 10,
        BIN_ITEMS = 1100 * COUNT_OF(pattern),
        Q = 100,
    };
    static const struct trial trial = {
        .size = Q, RIFFLE_MAX_WINDOW, {9000, 100000, 90, 30000, 60}, Q, BINS * BIN_ITEMS};
    uint64_t counts[BINS][COUNT_OF(pattern)] = {0};
    double chances[BINS][COUNT_OF(pattern)];
    double total = 0;
    scale = 1;
    for (uint64_t i = 0; i < stat_trials(200); i++) {
        riffle_pick picks[Q];
        uint64_t seen = play(&trial, 3 * i + FORM_CALLBACK, picks, &(uint64_t){0});
        for (size_t j = 0; j < Q; j++)
            counts[(seen - picks[j].position) / BIN_ITEMS][picks[j].position % COUNT_OF(pattern)]++;
    }
    for (size_t i = 0; i < COUNT_OF(pattern); i++)
        total += BINS * pattern[i];
    for (size_t bin = 0; bin < BINS; bin++)
        for (size_t i = 0; i < COUNT_OF(pattern); i++)
            chances[bin][i] = pattern[i] / total;
    expect_fair("large", 0,
                chi_square_p((uint64_t *)counts, (double *)chances, BINS * COUNT_OF(pattern)));
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_ordered_outcome_has_its_exact_chance, 0, COUNT_OF(trials));
    tcase_add_test(tests, weights_that_are_off_by_one_item_are_caught);
    tcase_add_test(tests, large_streams_are_drawn_by_weight_at_every_age);
}
