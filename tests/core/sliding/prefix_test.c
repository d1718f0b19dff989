/* Prefixes are kept with their items, and change nothing else. */
#include "core/random/rng.h"
#include "tests/core/fixture.h"
#include "tests/core/sliding/tuning.h"
#include "tests/support/suite.h"

enum {
    SIZE = 300,
    WINDOW = 50000,
    MAX_COUNT = 4096,
    MAX_LENGTH = 20,
    TAG = 3,
};

static const char TEXT[MAX_LENGTH] = "twenty bytes of text";

static uint64_t prefix_at(uint64_t position) {
    return ~position;
}

static riffle_item item_at(uint64_t position) {
    return (riffle_item){TEXT, (uint32_t)(position % (MAX_LENGTH + 1)), TAG};
}

/* Lasts until the next call. */
static struct minibatch next_batch(const struct fixture *fixture, uint64_t count, bool prefixed) {
    static riffle_item items[MAX_COUNT];
    static uint64_t prefixes[MAX_COUNT];
    struct minibatch batch = {.count = count, .items = items};
    batch.prefixes = prefixed ? prefixes : NULL;
    for (uint64_t i = 0; i < count; i++) {
        items[i] = item_at(fixture->sampler->seen + 1 + i);
        prefixes[i] = prefix_at(fixture->sampler->seen + 1 + i);
        batch.bytes += items[i].length;
    }
    return batch;
}

static void insert(struct fixture *fixture, struct minibatch batch) {
    ck_assert_int_eq(insert_prepare(fixture->sampler, &batch), RIFFLE_OK);
    insert_publish(fixture->sampler);
    insert_finish(fixture->sampler);
}

static bool has_its_prefix(void *context, const riffle_pick *pick, double weight) {
    (void)context;
    (void)weight;
    uint64_t prefix = prefix_at(pick->position);
    uint32_t length = item_at(pick->position).length;
    const char *data = pick->item.data;
    return pick->item.tag == (TAG | TAG_PREFIXED) && pick->item.length == PREFIX_BYTES + length &&
           memcmp(data, &prefix, PREFIX_BYTES) == 0 &&
           memcmp(data + PREFIX_BYTES, TEXT, length) == 0;
}

static bool pick_alike(const riffle_sampler *a, const riffle_sampler *b) {
    riffle_pick picks[2][SIZE];
    uint64_t count = 0;
    riffle_sample(a, &(riffle_query){.q = SIZE}, picks[0], &count);
    riffle_sample(b, &(riffle_query){.q = SIZE}, picks[1], &count);
    bool alike = count > 0 && riffle_get_stats(a).retained == riffle_get_stats(b).retained;
    for (uint64_t i = 0; i < count; i++)
        alike &= picks[0][i].position == picks[1][i].position;
    return alike;
}

/* In the second run it is bytes that cause the folds. */
START_TEST(prefixes_change_no_pick) {
    struct fixture fixtures[2];
    for (size_t i = 0; i < 2; i++) {
        fixture_open(&fixtures[i], RIFFLE_SLIDING, SIZE, WINDOW);
        if (_i == 1)
            sliding_of(fixtures[i].sampler)->params.head_max_bytes = 5 * SIZE * MAX_LENGTH / 2;
    }
    struct rng rng = rng_keyed(&fixtures[0].config.seed, 0, 0, 0, 0);
    for (int round = 0; round < 300; round++) {
        uint64_t count = 1 + rng_below(&rng, MAX_COUNT >> rng_below(&rng, 8));
        for (size_t i = 0; i < 2; i++)
            insert(&fixtures[i], next_batch(&fixtures[i], count, i == 1));
        ck_assert(pick_alike(fixtures[0].sampler, fixtures[1].sampler));
        riffle_visit_options all = {.range.last = UINT64_MAX};
        ck_assert_int_eq(riffle_visit(fixtures[1].sampler, &all, has_its_prefix, NULL), RIFFLE_OK);
    }
    fixture_close(&fixtures[0]);
    fixture_close(&fixtures[1]);
}
END_TEST

/* A minibatch that stays in the head, and one that folds at once. */
START_TEST(the_estimate_of_memory_allows_for_them) {
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_SLIDING, SIZE, WINDOW);
    uint64_t count = _i == 0 ? 3 * SIZE : MAX_COUNT;
    struct minibatch plain = next_batch(&fixture, count, false);
    struct minibatch prefixed = next_batch(&fixture, count, true);
    uint64_t estimate = insert_memory(fixture.sampler, &prefixed);
    ck_assert_uint_ge(estimate,
                      insert_memory(fixture.sampler, &plain) + (uint64_t)2 * SIZE * PREFIX_BYTES);
    size_t before = fixture.counter.bytes;
    insert(&fixture, prefixed);
    ck_assert_uint_ge(estimate, (fixture.counter.peak_bytes - before) * 9 / 10);
    fixture_close(&fixture);
}
END_TEST

START_TEST(other_kinds_refuse_them) {
    struct fixture fixture;
    fixture_open(&fixture, (riffle_kind)_i, SIZE, WINDOW);
    struct minibatch batch = next_batch(&fixture, 1, true);
    ck_assert_int_eq(insert_prepare(fixture.sampler, &batch), RIFFLE_INVALID);
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, prefixes_change_no_pick, 0, 2);
    tcase_add_loop_test(tests, the_estimate_of_memory_allows_for_them, 0, 2);
    tcase_add_loop_test(tests, other_kinds_refuse_them, FIRST_RESERVOIR_KIND, END_RESERVOIR_KIND);
}
