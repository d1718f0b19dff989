/* Compares insert_memory() with the true peak of each insert, on seeded samplers and streams. */
#include "core/random/rng.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <math.h>

enum {
    SHAPES = 100,
    STREAM_MAX_BYTES = 10 << 20,

    /* An estimate may be off by this much more than its ratio allows. */
    SLACK_BYTES = 8 << 10,
    SLACK_ITEMS = 8,
    WEIGHTED_SLACK_BYTES = 64 << 10, /* one more item can start a chunk of this size */
};

static const double LOWEST_RATIO = 0.7;
static const double HIGHEST_RATIO = 1.5;

static double unit_at(uint64_t position) {
    struct rng rng = rng_keyed(&(riffle_seed){{0}}, 0, position, 0, 0);
    return rng_unit(&rng);
}

static double similar_weight(uint64_t position) {
    return (double)(1 + position % 5);
}

static double heavy_tailed_weight(uint64_t position) {
    return pow(unit_at(position), -3);
}

static double mostly_zero_weight(uint64_t position) {
    return unit_at(position) < 0.05;
}

static double rising_weight(uint64_t position) {
    return exp((double)position / 5000 - 600);
}

static double falling_weight(uint64_t position) {
    return exp(600 - (double)position / 5000);
}

static const struct stream {
    riffle_kind kind;
    double (*weight)(uint64_t position);
} streams[] = {
    {RIFFLE_SLIDING, NULL},
    {RIFFLE_FIXED, NULL},
    {RIFFLE_INFINITE, NULL},
    {RIFFLE_REPLACEMENT, NULL},
    {RIFFLE_WEIGHTED, similar_weight},
    {RIFFLE_WEIGHTED, heavy_tailed_weight},
    {RIFFLE_WEIGHTED, mostly_zero_weight},
    {RIFFLE_WEIGHTED, rising_weight},
    {RIFFLE_WEIGHTED, falling_weight},
};

static uint64_t log_uniform(struct rng *rng, uint64_t low, uint64_t high) {
    return (uint64_t)((double)low * pow((double)(high + 1) / (double)low, 1 - rng_unit(rng)));
}

/* Opens a sampler and a feed of a random shape, and returns the generator for further choices. */
static struct rng open_shape(struct fixture *fixture, int stream, uint64_t shape) {
    static const enum form forms[] = {FORM_RUNS, FORM_LISTED, FORM_RUNS, FORM_LISTED, FORM_RECORDS};
    struct rng rng = rng_keyed(&(riffle_seed){{0}}, 1, (uint64_t)stream, shape, 0);
    uint64_t size = log_uniform(&rng, 1, 30000);
    fixture_open(fixture, streams[stream].kind, size, log_uniform(&rng, size / 2 + 1, 10000000));
    fixture->feed.weight = streams[stream].weight;
    fixture->feed.form = forms[rng_below(&rng, COUNT_OF(forms))];
    fixture->feed.padding = (uint32_t)log_uniform(&rng, 1, 3000) - 1;
    fixture->feed.run_length = log_uniform(&rng, 4, 5000);
    fixture->feed.rate = rng_below(&rng, 2) ? log_uniform(&rng, 1, 1000000) : 0;
    return rng;
}

struct measurement {
    double estimate;
    double peak;
};

static struct measurement measure_insert(struct fixture *fixture, uint64_t count) {
    struct feed_batch batch;
    feed_open(&batch, &fixture->feed, riffle_get_stats(fixture->sampler).seen, count);
    size_t before = fixture->counter.bytes;
    size_t requests = fixture->counter.requests;
    uint64_t fetches = fixture->feed.fetches;
    fixture->counter.peak_bytes = before;
    uint64_t estimate = insert_memory(fixture->sampler, &batch.minibatch);
    if (fixture->counter.requests != requests || fixture->feed.fetches != fetches)
        ck_abort_msg("the estimate allocated memory or read an item");
    if (insert_prepare(fixture->sampler, &batch.minibatch) != RIFFLE_OK)
        ck_abort_msg("the insert failed");
    insert_publish(fixture->sampler);
    insert_finish(fixture->sampler);
    feed_close(&batch, true);
    return (struct measurement){(double)estimate, (double)(fixture->counter.peak_bytes - before)};
}

struct totals {
    uint64_t large; /* inserts whose estimate or peak is above the slack */
    uint64_t too_high;
    double estimates;
    double peaks;
};

static void measure_shape(int stream, uint64_t shape, struct totals *totals) {
    struct fixture fixture;
    struct rng rng = open_shape(&fixture, stream, shape);
    uint64_t item_bytes = fixture.feed.padding + 16;
    double slack = (double)(SLACK_ITEMS * item_bytes) +
                   (fixture.feed.weight ? WEIGHTED_SLACK_BYTES : SLACK_BYTES);
    uint64_t length = min_u64(100 * fixture.config.size + 2000, STREAM_MAX_BYTES / item_bytes);
    uint64_t longest = log_uniform(&rng, length / 200 + 1, length);
    while (riffle_get_stats(fixture.sampler).seen < length) {
        struct measurement insert = measure_insert(&fixture, log_uniform(&rng, 1, longest));
        if (insert.estimate < LOWEST_RATIO * insert.peak - slack)
            ck_abort_msg("shape %d: estimated %.0f bytes of %.0f", (int)shape, insert.estimate,
                         insert.peak);
        totals->large += fmax(insert.estimate, insert.peak) > slack;
        totals->too_high += insert.estimate > HIGHEST_RATIO * insert.peak + slack;
        totals->estimates += insert.estimate;
        totals->peaks += insert.peak;
    }
    fixture_close(&fixture);
}

/*
 * No estimate may be too low. A few must be too high: where the draws or the items' exact lengths
 * decide whether a table or a block is allocated, the estimate includes it.
 */
START_TEST(the_estimate_is_close_to_the_true_peak) {
    struct totals totals = {0};
    for (uint64_t shape = 0; shape < SHAPES; shape++)
        measure_shape(_i, shape, &totals);
    ck_assert_uint_ge(totals.large, SHAPES / 2);
    ck_assert_uint_le(totals.too_high, totals.large / (streams[_i].weight ? 20 : 100));
    ck_assert_double_eq_tol(totals.estimates / totals.peaks, 1.05, 0.15);
}
END_TEST

/* Up to `size` items are kept as they are. One more makes all `size` draws at once. */
START_TEST(the_estimate_covers_the_first_draws_of_a_large_replacement_sampler) {
    static const uint64_t size = 1000000;
    static const uint64_t counts[][2] = {{1, size}, {size, 1}, {size + 1, 1}, {3 * size, size}};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        struct fixture fixture;
        fixture_open(&fixture, RIFFLE_REPLACEMENT, size, 0);
        fixture.feed.form = _i;
        fixture.feed.padding = 20;
        for (size_t j = 0; j < COUNT_OF(counts[i]); j++) {
            struct measurement insert = measure_insert(&fixture, counts[i][j]);
            ck_assert_double_eq_tol(insert.estimate, insert.peak, insert.peak / 10 + 256);
        }
        fixture_close(&fixture);
    }
}
END_TEST

START_TEST(the_estimate_does_not_depend_on_the_seed) {
    for (uint64_t shape = 0; shape < SHAPES; shape++) {
        struct fixture fixture;
        struct rng rng = open_shape(&fixture, _i, shape);
        struct feed_batch batch;
        uint64_t longest = STREAM_MAX_BYTES / (fixture.feed.padding + 16);
        feed_open(&batch, &fixture.feed, 0, log_uniform(&rng, 1, longest));
        uint64_t expected = insert_memory(fixture.sampler, &batch.minibatch);
        for (int i = 0; i < 5; i++) {
            riffle_sampler *other;
            fixture.config.seed = rng_seed(&rng);
            ck_assert_int_eq(riffle_create(&fixture.config, &other), RIFFLE_OK);
            ck_assert_uint_eq(insert_memory(other, &batch.minibatch), expected);
            riffle_destroy(other);
        }
        feed_close(&batch, false);
        fixture_close(&fixture);
    }
}
END_TEST

START_TEST(an_empty_or_invalid_minibatch_needs_no_memory) {
    struct fixture fixture;
    fixture_open(&fixture, _i, 10, 100);
    ck_assert_uint_eq(insert_memory(fixture.sampler, &(struct minibatch){0}), 0);
    ck_assert_uint_eq(insert_memory(fixture.sampler, &(struct minibatch){.count = 5}), 0);
    fixture_close(&fixture);
}
END_TEST

/* The estimate comes before insert_prepare() has checked the weights. */
START_TEST(any_weights_give_a_sane_estimate) {
    static const double extremes[] = {0, 5e-324, 1e308, -1, (double)INFINITY, (double)NAN};
    struct fixture fixture;
    struct feed_batch batch;
    fixture_open(&fixture, RIFFLE_WEIGHTED, 10, 100000);
    fixture.feed.form = FORM_LISTED;
    fixture_insert(&fixture, 50, 10);
    feed_open(&batch, &fixture.feed, 500, 1000);
    for (size_t pair = 0; pair < COUNT_OF(extremes) * COUNT_OF(extremes); pair++) {
        for (size_t i = 0; i < 1000; i++)
            batch.weights[i] =
                extremes[i < 488 ? pair / COUNT_OF(extremes) : pair % COUNT_OF(extremes)];
        ck_assert_uint_lt(insert_memory(fixture.sampler, &batch.minibatch), 1 << 20);
    }
    feed_close(&batch, false);
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_estimate_is_close_to_the_true_peak, 0, COUNT_OF(streams));
    tcase_add_loop_test(tests, the_estimate_covers_the_first_draws_of_a_large_replacement_sampler,
                        FORM_RUNS, FORM_LISTED + 1);
    tcase_add_loop_test(tests, the_estimate_does_not_depend_on_the_seed, 0, COUNT_OF(streams));
    tcase_add_loop_test(tests, an_empty_or_invalid_minibatch_needs_no_memory, 0, KIND_COUNT);
    tcase_add_test(tests, any_weights_give_a_sane_estimate);
}
