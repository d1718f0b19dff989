/* Untuned samplers on long streams, on both sides of each threshold in the code. */
#include "core/sliding/sliding.h"
#include "tests/core/feed.h"
#include "tests/core/workers.h"
#include "tests/stat/chi_square.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define TWO_TO(power) (UINT64_C(1) << (power))
#define WIDE RIFFLE_MAX_WINDOW

enum {
    PICKS = 60000,
    MAX_TRIALS = 300,
    CELLS = 64,
    SIDE = 8, /* of a square of cells */
    VIEWS = 4,
};

struct stream {
    const char *name;
    enum form form;
    uint64_t size;
    uint64_t window;
    uint64_t batches[4];
    uint64_t rounds; /* of all those minibatches */
    uint32_t padding;
    uint64_t paces[2]; /* of even and of odd rounds */
};

/* At size 100 the head folds at 3200 items, or at 800 from a callback. */
static const struct stream streams[] = {
    {"single records, just before a fold", FORM_RECORDS, 100, WIDE, {1}, 3199, 0, {0}},
    {"single records, just after it", FORM_RECORDS, 100, WIDE, {1}, 3200, 0, {0}},
    {"records around folding at once",
     FORM_RECORDS,
     100,
     WIDE,
     {1599, 1600, 3199, 3201},
     2,
     0,
     {0}},
    {"records too long for an entry", FORM_RECORDS, 100, 9000, {5000, 77, 900}, 2, 1, {0}},
    {"records too long to keep many", FORM_RECORDS, 100, WIDE, {1600, 300}, 2, 300, {0}},
    {"records that fold by bytes", FORM_RECORDS, 100, WIDE, {41}, 20, 9000, {0}},
    {"single callbacks", FORM_CALLBACK, 100, 2000, {1}, 2500, 0, {0}},
    {"callbacks around folding at once", FORM_CALLBACK, 100, 20000, {400, 399, 1}, 12, 0, {0}},
    {"callbacks around a band's end",
     FORM_CALLBACK,
     100,
     WIDE,
     {1599, 1600, 25599, 25600},
     1,
     0,
     {0}},
    {"callbacks around a second band",
     FORM_CALLBACK,
     100,
     WIDE,
     {3199, 3200, 102399, 102400},
     1,
     0,
     {0}},
    {"runs around folding at once", FORM_RUNS, 100, WIDE, {6400, 6399}, 1, 0, {0}},
    {"runs held and copied", FORM_RUNS, 100, 7000, {1000, 30, 700, 3}, 6, 0, {0}},
    {"runs at a slow rate", FORM_RUNS, 100, WIDE, {399, 1, 799, 800}, 3, 0, {1, 1}},
    {"runs at a fast rate", FORM_RUNS, 100, WIDE, {9599, 1, 3000}, 2, 0, {99999, 99999}},
    {"runs at a changing rate", FORM_RUNS, 100, WIDE, {3000, 50}, 5, 0, {99999, 700}},
    {"lists at a changing rate", FORM_LISTED, 100, WIDE, {30, 399, 400, 1}, 6, 0, {99999, 1}},
    {"a window of twice the size", FORM_RUNS, 1000, 2000, {700, 1, 2001}, 3, 0, {0}},
    {"the smallest head", FORM_RECORDS, 4, 3000, {127, 1, 128, 30}, 12, 0, {0}},
    {"one stripe", FORM_CALLBACK, 4096, 400000, {300000, 9000, 70000}, 2, 0, {0}},
    {"two stripes", FORM_CALLBACK, 4097, 400000, {300000, 9000, 70000}, 2, 0, {0}},
    {"a serial query, of runs", FORM_RUNS, 16383, WIDE, {400000}, 3, 0, {0}},
    {"a parallel query, of records", FORM_RECORDS, 16384, WIDE, {900000, 100000}, 2, 0, {0}},
    {"wider stripes", FORM_CALLBACK, 262145, WIDE, {2400000, 1500000}, 1, 0, {0}},
    {"past 2^31", FORM_CALLBACK, 100, WIDE, {TWO_TO(31) - 1, 2, 900}, 1, 0, {0}},
    {"past 2^32", FORM_CALLBACK, 100, TWO_TO(32) + 1, {TWO_TO(31) + 1, 999999999}, 2, 0, {0}},
    {"past 2^53", FORM_CALLBACK, 100, WIDE, {TWO_TO(53) - 1, 2, TWO_TO(51)}, 1, 0, {0}},
    {"ages near 2^53 in one slot", FORM_CALLBACK, 1, WIDE, {TWO_TO(53)}, 1, 0, {0}},
    {"to 2^62", FORM_CALLBACK, 100, 5000, {TWO_TO(62) - 3000, 1900, 300, 800}, 1, 0, {0}},
};

/* One way of asking, and its answers so far. */
struct view {
    uint64_t w;
    bool replace;
    uint64_t ages[CELLS];
    uint64_t residues[SIDE]; /* of ages, which rounding would skew */
    uint64_t pairs[CELLS];   /* of neighbours' ages */
    uint64_t places[CELLS];  /* age against place in the answer */
    uint64_t repeats;
};

struct survey {
    const struct stream *stream;
    struct test_workers pool;
    struct view views[VIEWS];
    riffle_pick *picks;
    uint64_t *positions;
    uint64_t malformed;
};

static uint64_t stream_length(const struct stream *stream) {
    uint64_t round = 0;
    for (size_t i = 0; i < COUNT_OF(stream->batches); i++)
        round += stream->batches[i];
    return round * stream->rounds;
}

static size_t bin_of(uint64_t value, uint64_t range, size_t bins) {
    return (size_t)((uint128)value * bins / range) % bins;
}

static int ascending(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static void ask(struct survey *survey, const riffle_sampler *sampler, struct view *view) {
    uint64_t q = survey->stream->size;
    uint64_t seen = stream_length(survey->stream);
    uint64_t count = 0;
    riffle_query query = {.q = q, .w = view->w, .replace = view->replace};
    riffle_status status = riffle_sample(sampler, &query, survey->picks, &count);
    survey->malformed += status != RIFFLE_OK || count != q;
    for (size_t i = 0; i < count; i++) {
        uint64_t newer = survey->positions[i] = seen - survey->picks[i].position;
        survey->malformed += newer >= view->w || !feed_made(&survey->picks[i]);
        size_t row = bin_of(newer, view->w, SIDE) * SIDE;
        view->ages[bin_of(newer, view->w, CELLS)]++;
        view->residues[newer % SIDE]++;
        view->places[row + bin_of(i, q, SIDE)]++;
        if (i % 2 == 1)
            view->pairs[row + bin_of(survey->positions[i - 1], view->w, SIDE)]++;
    }
    qsort(survey->positions, count, sizeof *survey->positions, ascending);
    for (size_t i = 1; i < count; i++)
        view->repeats += survey->positions[i] == survey->positions[i - 1];
}

static void run_trial(struct survey *survey, uint64_t seed) {
    const struct stream *stream = survey->stream;
    riffle_config config = {RIFFLE_SLIDING, stream->size, stream->window, riffle_seed_from(seed),
                            .workers = test_workers_of(&survey->pool)};
    riffle_sampler *sampler = NULL;
    survey->malformed += riffle_create(&config, &sampler) != RIFFLE_OK;
    struct feed feed = {stream->form, stream->padding, .run_length = 500};
    for (size_t i = 0; i < stream->rounds * COUNT_OF(stream->batches); i++) {
        uint64_t count = stream->batches[i % COUNT_OF(stream->batches)];
        feed.rate = stream->paces[i / COUNT_OF(stream->batches) % 2];
        survey->malformed += count > 0 && feed_insert(&feed, sampler, count) != RIFFLE_OK;
    }
    for (size_t i = 0; i < VIEWS; i++)
        ask(survey, sampler, &survey->views[i]);
    riffle_destroy(sampler);
}

/* The share of the numbers below `range` that fall in a bin. */
static double bin_share(uint64_t range, size_t bin, size_t bins) {
    uint128 first = ((uint128)range * bin + bins - 1) / bins;
    uint128 end = ((uint128)range * (bin + 1) + bins - 1) / bins;
    return (double)(end - first) / (double)range;
}

static double pairs_share(const struct view *view, size_t cell) {
    double first = bin_share(view->w, cell / SIDE, SIDE);
    double second = bin_share(view->w, cell % SIDE, SIDE);
    double taken = view->replace ? 0 : 1 / (double)view->w;
    return first * (second - (cell / SIDE == cell % SIDE ? taken : 0)) / (1 - taken);
}

/* Drawing without replacement evens the bins out, which only makes a false alarm rarer. */
static void judge(const struct view *view, uint64_t q, uint64_t seed) {
    double ages[CELLS];
    double residues[SIDE];
    double pairs[CELLS];
    double places[CELLS];
    for (size_t i = 0; i < CELLS; i++) {
        uint64_t congruent = (view->w + SIDE - 1 - i % SIDE) / SIDE;
        ages[i] = bin_share(view->w, i, CELLS);
        residues[i % SIDE] = (double)congruent / (double)view->w;
        pairs[i] = pairs_share(view, i);
        places[i] = bin_share(view->w, i / SIDE, SIDE) * bin_share(q, i % SIDE, SIDE);
    }
    expect_fair("  ages", seed, chi_square_p(view->ages, ages, CELLS));
    expect_fair("  low bits", seed, chi_square_p(view->residues, residues, SIDE));
    expect_fair("  places", seed, chi_square_p(view->places, places, CELLS));
    if (q > 1)
        expect_fair("  pairs", seed, chi_square_p(view->pairs, pairs, CELLS));
}

/* Independent draws repeat at a known rate, with a variance of at most that mean. */
static void judge_repeats(const struct view *view, uint64_t q, uint64_t trials) {
    double w = (double)view->w;
    double mean = fmax(0, (double)q + w * expm1((double)q * log1p(-1 / w))) * (double)trials;
    if (view->replace)
        ck_assert_double_eq_tol((double)view->repeats, mean, 5 * sqrt(mean) + 2);
    else
        ck_assert_uint_eq(view->repeats, 0);
}

START_TEST(large_samples_are_fair) {
    const struct stream *stream = &streams[_i];
    uint64_t size = stream->size;
    uint64_t all = min_u64(stream_length(stream), stream->window);
    uint64_t most = all - all / 5;
    uint64_t young = min_u64(max_u64(20 * size, CELLS), all - all / 3);
    struct survey survey = {stream, .pool.threads = 2,
                            .views = {{.w = all}, {.w = most}, {.w = young}, {.w = most, true}},
                            .picks = calloc(size, sizeof(riffle_pick)),
                            .positions = calloc(size, sizeof(uint64_t))};
    ck_assert(survey.picks && survey.positions);
    uint64_t trials = stat_trials(size < 100 ? PICKS / 12 : min_u64(PICKS / size + 1, MAX_TRIALS));
    for (uint64_t trial = 0; trial < trials; trial++)
        run_trial(&survey, (uint64_t)_i << 32 | trial);
    free(survey.picks);
    free(survey.positions);

    (void)puts(stream->name);
    ck_assert_uint_eq(survey.malformed, 0);
    ck_assert_int_eq(survey.pool.tasks > 0, size > 4096);
    for (size_t i = 0; i < VIEWS; i++) {
        judge(&survey.views[i], size, _i);
        judge_repeats(&survey.views[i], size, trials);
    }
}
END_TEST

enum {
    TAIL_SIZE = 5000,
    TAIL_WINDOW = 100000000,
};

/* Counts live entries by the log of their age, and by slot against track. */
static void count_live(const struct sliding *sliding, uint64_t *ages, uint64_t *slots) {
    uint64_t seen = sliding->sampler.seen;
    double youngest = (double)head_length(&sliding->head);
    for (size_t i = 0; i < sliding->tail.count * stripe_total(&sliding->params); i++) {
        size_t number = i / sliding->tail.count;
        const struct stripe *stripe =
            &sliding->tail.bands[i % sliding->tail.count]->stripes[number];
        for (size_t j = 0; j < stripe->entry_count; j++) {
            const struct band_entry *entry = &stripe->entries[j];
            if (entry->last_seen < seen)
                continue;
            uint64_t age = seen - entry->position + 1;
            uint64_t slot = stripe_first(&sliding->params, number) + entry_slot(entry);
            ages[(size_t)(CELLS * log(((double)age - 0.5) / youngest) /
                          log(TAIL_WINDOW / youngest))]++;
            slots[bin_of(slot, TAIL_SIZE, SIDE) * SIDE +
                  bin_of(age % TAIL_SIZE, TAIL_SIZE, SIDE)]++;
        }
    }
}

/* The invariant itself, which shows young ages far more sharply than a query of the window does. */
START_TEST(an_item_is_live_with_chance_size_over_age_in_a_uniform_slot) {
    riffle_config config = {RIFFLE_SLIDING, TAIL_SIZE, TAIL_WINDOW, .seed = riffle_seed_from(1)};
    riffle_sampler *sampler;
    ck_assert_int_eq(riffle_create(&config, &sampler), RIFFLE_OK);
    struct feed feed = {.form = FORM_CALLBACK};
    for (uint64_t count = TAIL_WINDOW; count > TAIL_SIZE; count -= count / 3)
        ck_assert_int_eq(feed_insert(&feed, sampler, count), RIFFLE_OK);

    uint64_t ages[CELLS] = {0};
    uint64_t slots[CELLS] = {0};
    count_live(sliding_of(sampler), ages, slots);
    double mean = TAIL_SIZE * log(TAIL_WINDOW / (double)head_length(&sliding_of(sampler)->head));
    double live = 0;
    for (size_t i = 0; i < CELLS; i++)
        live += (double)ages[i];
    ck_assert_double_eq_tol(live, mean, 5 * sqrt(mean));
    expect_fair("live ages", 1, chi_square_p(ages, NULL, CELLS));
    expect_fair("live slots", 1, chi_square_p(slots, NULL, CELLS));
    riffle_destroy(sampler);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, large_samples_are_fair, 0, COUNT_OF(streams));
    tcase_add_test(tests, an_item_is_live_with_chance_size_over_age_in_a_uniform_slot);
}
