/* What a shrunk sampler holds, and how shrinking fails. Its law is tested in tests/stat. */
#include "core/random/rng.h"
#include "core/sliding/sliding.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdlib.h>

static void shrink(struct fixture *fixture, uint64_t size) {
    riffle_sampler *smaller = NULL;
    ck_assert_int_eq(riffle_shrink(fixture->sampler, size, &smaller), RIFFLE_OK);
    ck_assert_uint_eq(riffle_get_size(smaller), size);
    ck_assert_uint_eq(smaller->seen, fixture->sampler->seen);
    ck_assert_mem_ne(&smaller->config.seed, &fixture->sampler->config.seed, sizeof(riffle_seed));
    riffle_destroy(fixture->sampler);
    fixture->sampler = smaller;
    ck_assert_uint_eq(riffle_get_stats(smaller).memory, fixture->counter.bytes);
}

static bool count_item(void *count, const riffle_pick *pick, double weight) {
    ++*(uint64_t *)count;
    return feed_made(pick) && weight >= 1;
}

static void expect_only_live_items(const struct fixture *fixture) {
    uint64_t count = 0;
    riffle_visit_options all = {.range.last = UINT64_MAX};
    ck_assert_int_eq(riffle_visit(fixture->sampler, &all, count_item, &count), RIFFLE_OK);
    ck_assert_uint_eq(count, riffle_get_stats(fixture->sampler).retained);
}

static uint64_t any_scale(struct rng *rng, unsigned bits) {
    return rng_below(rng, UINT64_C(1) << rng_below(rng, bits + 1));
}

/* Loading checks every invariant of the structure. */
START_TEST(a_shrunk_sampler_of_any_shape_loads_and_goes_on) {
    struct rng rng = rng_keyed(&(riffle_seed){{0}}, 0, (uint64_t)_i, 0, 0);
    for (int shape = 0; shape < 60; shape++) {
        struct fixture fixture;
        uint64_t size = 1 + any_scale(&rng, 14);
        fixture_open(&fixture, RIFFLE_SLIDING, size, 1 + any_scale(&rng, 24));
        fixture.feed.form = (enum form)_i;
        for (int round = 0; round < 4; round++) {
            fixture_insert(&fixture, any_scale(&rng, 14), rng_below(&rng, 8));
            size -= rng_below(&rng, 2) * rng_below(&rng, size);
            shrink(&fixture, size);
            expect_only_live_items(&fixture);
            struct saved saved = fixture_save(&fixture);
            ck_assert_int_eq(fixture_load(&fixture, saved), RIFFLE_OK);
            free(saved.data);
        }
        fixture_close(&fixture);
    }
}
END_TEST

START_TEST(it_holds_no_more_than_it_needs) {
    static const uint64_t sizes[] = {10000, 9000, 4097, 100};
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_SLIDING, sizes[0], RIFFLE_MAX_WINDOW);
    fixture.feed.padding = 100;
    fixture_insert(&fixture, 5000, 99);
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        shrink(&fixture, sizes[i]);
        expect_only_live_items(&fixture);
        riffle_stats stats = riffle_get_stats(fixture.sampler);
        double expected = (double)sizes[i] * (1 + log((double)stats.seen / (double)sizes[i]));
        ck_assert_double_eq_tol((double)stats.retained, expected, 5 * sqrt(expected));
        ck_assert_uint_le(stats.memory, 160 * stats.retained);
    }
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_refused_allocation_changes_nothing) {
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_SLIDING, 8, 1000);
    fixture.feed.padding = 5;
    fixture_insert(&fixture, 30, 50);
    struct saved before = fixture_save(&fixture);
    size_t bytes = fixture.counter.bytes;
    riffle_sampler *smaller = NULL;
    size_t refusals = 0;
    for (;; refusals++) {
        fixture.counter.fail_at = fixture.counter.requests + refusals + 1;
        riffle_status status = riffle_shrink(fixture.sampler, 5, &smaller);
        if (status == RIFFLE_OK)
            break;
        ck_assert(status == RIFFLE_NO_MEMORY && !smaller && fixture.counter.bytes == bytes);
    }
    ck_assert_uint_gt(refusals, 10);
    fixture_expect_state(&fixture, before);
    free(before.data);
    riffle_destroy(smaller);
    fixture_close(&fixture);
}
END_TEST

START_TEST(other_kinds_and_sizes_are_refused) {
    struct fixture fixture;
    fixture_open(&fixture, (riffle_kind)_i, 8, 1000);
    riffle_sampler *smaller = NULL;
    ck_assert_int_eq(riffle_shrink(fixture.sampler, 0, &smaller), RIFFLE_INVALID);
    ck_assert_int_eq(riffle_shrink(fixture.sampler, _i == RIFFLE_SLIDING ? 9 : 4, &smaller),
                     RIFFLE_INVALID);
    ck_assert_ptr_null(smaller);
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_shrunk_sampler_of_any_shape_loads_and_goes_on, 0, FORM_COUNT);
    tcase_add_test(tests, it_holds_no_more_than_it_needs);
    tcase_add_test(tests, a_refused_allocation_changes_nothing);
    tcase_add_loop_test(tests, other_kinds_and_sizes_are_refused, 0, KIND_COUNT);
}
