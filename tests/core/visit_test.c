/* What riffle_visit() gives for ranges of every shape. Its laws are tested in tests/stat. */
#include "core/random/rng.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdlib.h>

enum {
    SIZE = 50,
    WINDOW = 9000,
    SEEN = 20000,
};

static const riffle_range EVERYTHING = {0, UINT64_MAX};

struct tally {
    riffle_range range;
    double max_weight;
    double weights[SEEN + 1]; /* summed for each position */
    uint64_t count;
    uint64_t cancel_at;
};

static bool add_to_tally(void *context, const riffle_pick *pick, double weight) {
    struct tally *tally = context;
    if (!feed_made(pick) || pick->position <= tally->range.after ||
        pick->position > min_u64(tally->range.last, SEEN) || weight < 1 ||
        weight > tally->max_weight)
        ck_abort_msg("a wrong item, position or weight");
    tally->weights[pick->position] += weight;
    return ++tally->count != tally->cancel_at;
}

static riffle_status visit_into(struct tally *tally, const struct fixture *fixture,
                                riffle_visit_options options) {
    tally->range = options.range;
    tally->max_weight =
        fmax(riffle_max_weight(fixture->sampler, options.range), options.min_weight);
    return riffle_visit(fixture->sampler, &options, add_to_tally, tally);
}

static bool same_weights(const struct tally *a, const struct tally *b) {
    for (size_t i = 0; i <= SEEN; i++)
        if (a->weights[i] != b->weights[i])
            return false;
    return true;
}

static void open_filled(struct fixture *fixture, int kind, enum form form) {
    fixture_open(fixture, (riffle_kind)kind, SIZE, WINDOW);
    shrink_thresholds(fixture->sampler);
    fixture->feed.form = form;
    fixture_insert(fixture, SEEN / 500, 500);
}

START_TEST(the_parts_of_a_range_add_up_to_it) {
    struct fixture fixture;
    open_filled(&fixture, _i / FORM_COUNT, (enum form)(_i % FORM_COUNT));
    struct tally *whole = calloc(2, sizeof *whole);
    struct tally *parts = whole + 1;
    ck_assert_int_eq(visit_into(whole, &fixture, (riffle_visit_options){.range = EVERYTHING}),
                     RIFFLE_OK);
    ck_assert_uint_ge(whole->count, SIZE);
    for (uint64_t i = 0; i <= SEEN - riffle_population(fixture.sampler, 0); i++)
        if (whole->weights[i] > 0)
            ck_abort_msg("an item from outside the window");

    struct rng rng = rng_keyed(&fixture.config.seed, 0, (uint64_t)_i, 0, 0);
    for (riffle_range range = {0}; range.last < SEEN;) {
        range = (riffle_range){range.last, range.last + rng_below(&rng, 1U << rng_below(&rng, 10))};
        visit_into(parts, &fixture, (riffle_visit_options){.range = range});
    }
    ck_assert(same_weights(whole, parts));
    free(whole);
    fixture_close(&fixture);
}
END_TEST

START_TEST(every_pick_of_a_sliding_sampler_is_visited) {
    struct fixture fixture;
    open_filled(&fixture, RIFFLE_SLIDING, FORM_LISTED);
    static struct tally tally;
    visit_into(&tally, &fixture, (riffle_visit_options){.range = EVERYTHING});
    for (uint64_t w = SIZE; w <= WINDOW; w += w / 8) {
        riffle_pick picks[SIZE];
        fixture_sample(&fixture, (riffle_query){.q = SIZE, .w = w}, picks);
        for (size_t i = 0; i < SIZE; i++) {
            double weight = tally.weights[picks[i].position];
            ck_assert(weight == 1 || weight == (double)(SEEN + 1 - picks[i].position) / SIZE);
        }
    }
    ck_assert(riffle_max_weight(fixture.sampler, EVERYTHING) == (double)WINDOW / SIZE);
    ck_assert(riffle_max_weight(fixture.sampler, (riffle_range){SEEN - SIZE, SEEN}) == 1);
    fixture_close(&fixture);
}
END_TEST

START_TEST(thinning_follows_its_seed) {
    struct fixture fixture;
    open_filled(&fixture, _i, FORM_RECORDS);
    struct tally *tallies = calloc(3, sizeof *tallies);
    riffle_visit_options options = {.range = EVERYTHING};
    options.min_weight = 2 * riffle_max_weight(fixture.sampler, EVERYTHING);
    for (size_t i = 0; i < 3; i++) {
        options.seed = riffle_seed_from(i / 2);
        visit_into(&tallies[i], &fixture, options);
    }
    ck_assert(same_weights(&tallies[0], &tallies[1]) && !same_weights(&tallies[0], &tallies[2]));
    free(tallies);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_visitor_can_cancel_at_any_item) {
    struct fixture fixture;
    open_filled(&fixture, _i, FORM_RUNS);
    static struct tally tally;
    riffle_status status = RIFFLE_CANCELLED;
    for (tally.cancel_at = 1; status == RIFFLE_CANCELLED; tally.cancel_at++) {
        tally.count = 0;
        status = visit_into(&tally, &fixture, (riffle_visit_options){.range = EVERYTHING});
        ck_assert_uint_eq(tally.count, tally.cancel_at - (status == RIFFLE_OK));
    }
    fixture_close(&fixture);
}
END_TEST

START_TEST(empty_ranges_and_samplers_give_nothing) {
    static const riffle_range ranges[] = {
        {0, 0}, {7, 7}, {9, 2}, {10, UINT64_MAX}, {UINT64_MAX, UINT64_MAX}};
    static struct tally tally;
    struct fixture fixture;
    fixture_open(&fixture, (riffle_kind)_i, 2, WINDOW);
    visit_into(&tally, &fixture, (riffle_visit_options){.range = EVERYTHING});
    fixture_insert(&fixture, 10, 1);
    for (size_t i = 0; i < COUNT_OF(ranges); i++) {
        ck_assert_int_eq(visit_into(&tally, &fixture, (riffle_visit_options){.range = ranges[i]}),
                         RIFFLE_OK);
        ck_assert(tally.count == 0 && tally.max_weight == 1);
    }
    fixture_close(&fixture);
}
END_TEST

START_TEST(weighted_samplers_and_unsound_weights_are_refused) {
    static const double weights[] = {-1, (double)NAN, (double)INFINITY, 0};
    static struct tally tally;
    struct fixture fixture;
    open_filled(&fixture, weights[_i] == 0 ? RIFFLE_WEIGHTED : RIFFLE_SLIDING, FORM_CALLBACK);
    riffle_visit_options options = {.range = EVERYTHING, .min_weight = weights[_i]};
    ck_assert_int_eq(visit_into(&tally, &fixture, options), RIFFLE_INVALID);
    ck_assert_uint_eq(tally.count, 0);
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_parts_of_a_range_add_up_to_it, 0, RIFFLE_WEIGHTED * FORM_COUNT);
    tcase_add_test(tests, every_pick_of_a_sliding_sampler_is_visited);
    tcase_add_loop_test(tests, thinning_follows_its_seed, 0, RIFFLE_WEIGHTED);
    tcase_add_loop_test(tests, a_visitor_can_cancel_at_any_item, 0, RIFFLE_WEIGHTED);
    tcase_add_loop_test(tests, empty_ranges_and_samplers_give_nothing, 0, RIFFLE_WEIGHTED);
    tcase_add_loop_test(tests, weighted_samplers_and_unsound_weights_are_refused, 0, 4);
}
