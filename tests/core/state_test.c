/* Saved state of any kind: damaged, from the future, refused by its sink, or one of several. */
#include "core/state.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <stdlib.h>

enum {
    SIZE = 3,
    MAX_Q = 8,
    FORMAT_OFFSET = 4,
};

static struct saved open_and_save(struct fixture *fixture, riffle_kind kind) {
    fixture_open(fixture, kind, SIZE, 40);
    shrink_thresholds(fixture->sampler);
    fixture->feed.padding = 8;
    fixture_insert(fixture, 25, 2);
    fixture_insert(fixture, 1, 2);
    return fixture_save(fixture);
}

/* From a block of its own that is freed at once, so a sanitizer sees any read past it or later. */
static riffle_status load_copy(struct fixture *fixture, const char *data, size_t length) {
    struct saved copy = {malloc(length + (length == 0)), length};
    if (!copy.data)
        abort();
    memcpy(copy.data, data, length);
    riffle_status status = fixture_load(fixture, copy);
    free(copy.data);
    return status;
}

START_TEST(a_cut_or_lengthened_state_is_damaged) {
    struct fixture fixture;
    struct saved saved = open_and_save(&fixture, _i);
    for (size_t length = 0; length < saved.length; length++)
        ck_assert_int_eq(load_copy(&fixture, saved.data, length), RIFFLE_DAMAGED);
    /* A memory stream ends in a NUL. */
    ck_assert_int_eq(load_copy(&fixture, saved.data, saved.length + 1), RIFFLE_DAMAGED);
    free(saved.data);
    fixture_close(&fixture);
}
END_TEST

static bool answer_is_sound(const struct fixture *fixture, uint64_t w) {
    static char copy[FEED_MAX_PADDING];
    riffle_pick picks[MAX_Q];
    uint64_t count;
    riffle_query query = {.q = min_u64(fixture->config.size, MAX_Q), .w = w};
    if (riffle_sample(fixture->sampler, &query, picks, &count) != RIFFLE_OK || count > query.q)
        return false;
    uint64_t seen = riffle_get_stats(fixture->sampler).seen;
    for (uint64_t i = 0; i < count; i++) {
        if (seen - picks[i].position >= riffle_population(fixture->sampler, w) ||
            picks[i].item.length > sizeof copy)
            return false;
        memcpy(copy, picks[i].item.data, picks[i].item.length);
    }
    return true;
}

/* Queries, inserts, and saves a state that loads again. */
static bool is_safe_to_use(struct fixture *fixture) {
    static const uint64_t batches[] = {0, 1, 30, 300};
    bool any_w = fixture->config.kind == RIFFLE_SLIDING || fixture->config.kind == RIFFLE_WEIGHTED;
    fixture->feed.weight = fixture->config.kind == RIFFLE_WEIGHTED ? fixture->feed.weight : NULL;
    for (size_t i = 0; i < COUNT_OF(batches); i++) {
        bool fits = riffle_get_stats(fixture->sampler).seen + batches[i] <= RIFFLE_MAX_SEEN;
        if ((feed_insert(&fixture->feed, fixture->sampler, batches[i]) == RIFFLE_OK) != fits ||
            !answer_is_sound(fixture, 0) ||
            !answer_is_sound(fixture, any_w ? fixture->config.window / 2 : 0))
            return false;
    }
    struct saved saved = fixture_save(fixture);
    riffle_status status = fixture_load(fixture, saved);
    free(saved.data);
    return status == RIFFLE_OK;
}

START_TEST(a_changed_byte_is_refused_or_harmless) {
    static const uint8_t masks[] = {1, 2, 4, 8, 16, 32, 64, 128, 255};
    struct fixture fixture;
    struct saved saved = open_and_save(&fixture, _i);
    size_t refusals = 0;
    for (size_t i = 0; i < saved.length * COUNT_OF(masks); i++) {
        uint8_t *byte = (uint8_t *)&saved.data[i / COUNT_OF(masks)];
        *byte ^= masks[i % COUNT_OF(masks)];
        riffle_status status = load_copy(&fixture, saved.data, saved.length);
        *byte ^= masks[i % COUNT_OF(masks)];
        if (status == RIFFLE_DAMAGED || status == RIFFLE_NEWER_FORMAT)
            refusals++;
        else if (status != RIFFLE_OK || !is_safe_to_use(&fixture))
            ck_abort_msg("byte %zu, mask %d", i / COUNT_OF(masks), masks[i % COUNT_OF(masks)]);
    }
    ck_assert_uint_gt(refusals, 0);
    ck_assert_uint_lt(fixture.counter.peak_bytes, 16 << 20);
    free(saved.data);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_later_format_is_told_from_damage) {
    struct fixture fixture;
    struct saved saved = open_and_save(&fixture, _i);
    saved.data[FORMAT_OFFSET]++;
    ck_assert_int_eq(fixture_load(&fixture, saved), RIFFLE_NEWER_FORMAT);
    saved.data[0]++;
    ck_assert_int_eq(fixture_load(&fixture, saved), RIFFLE_DAMAGED);
    free(saved.data);
    fixture_close(&fixture);
}
END_TEST

static bool take_one_piece(void *calls, const void *data, size_t length) {
    (void)data;
    (void)length;
    return ++*(int *)calls < 2;
}

START_TEST(a_sink_that_refuses_is_not_called_again) {
    struct fixture fixture;
    int calls = 0;
    fixture_open(&fixture, _i, 1000, 5000);
    fixture_insert(&fixture, 8000, 1);
    ck_assert_int_eq(riffle_save(fixture.sampler, take_one_piece, &calls), RIFFLE_CANCELLED);
    ck_assert_int_eq(calls, 2);
    fixture_close(&fixture);
}
END_TEST

START_TEST(states_can_follow_each_other) {
    struct fixture fixtures[KIND_COUNT];
    struct saved states[KIND_COUNT];
    struct encoder out = {0}; /* its buffer holds them all */
    for (size_t i = 0; i < KIND_COUNT; i++) {
        states[i] = open_and_save(&fixtures[i], i);
        state_encode(fixtures[i].sampler, &out);
        riffle_destroy(fixtures[i].sampler);
    }
    struct decoder in = {.rest = {(char *)out.buffer, out.used}};
    for (size_t i = 0; i < KIND_COUNT; i++) {
        ck_assert_int_eq(state_decode(&in, &fixtures[i].config, &fixtures[i].sampler), RIFFLE_OK);
        fixture_expect_state(&fixtures[i], states[i]);
        free(states[i].data);
        fixture_close(&fixtures[i]);
    }
    ck_assert(!in.failed && in.rest.length == 0);
    ck_assert_int_eq(state_decode(&in, &(riffle_config){0}, &fixtures[0].sampler), RIFFLE_DAMAGED);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_cut_or_lengthened_state_is_damaged, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_changed_byte_is_refused_or_harmless, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_later_format_is_told_from_damage, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_sink_that_refuses_is_not_called_again, 0, KIND_COUNT);
    tcase_add_test(tests, states_can_follow_each_other);
}
