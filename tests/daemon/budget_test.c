/* A small budget, which makes keys smaller many times over. */
#include "core/random/rng.h"
#include "daemon/snapshot/encoding.h"
#include "daemon/snapshot/snapshot.h"
#include "tests/daemon/subject.h"
#include "tests/support/harness/harness.h"

#define COMMON_KEY "info\t200\tserved"
#define ERROR_KEY "error\t500\tfailed"

enum {
    BUDGET = 2 << 20,
    BATCH_ITEMS = 500,
    ITEMS_PER_ERROR = 100,
};

static struct subject *create(uint64_t budget, uint64_t seed) {
    struct subject *subject = subject_create((struct spec){
        RIFFLE_SLIDING, 10, UINT64_C(1) << 40, .by = "auto", .max_keys = 32, .budget = budget});
    subject->state.seed = riffle_seed_from(seed); /* for the keys */
    return subject;
}

/* The same for the same number. Lengths vary, so that memory depends on what is drawn. */
static const char *batch_of(uint64_t number, uint64_t max_padding) {
    static const char *const MESSAGES[] = {"served", "served", "served", "served", "hit", "miss"};
    riffle_seed seed = riffle_seed_from(number);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    struct buffer items = scratch_buffer();
    for (int i = 0; i < BATCH_ITEMS; i++) {
        const char *message = MESSAGES[rng_below(&rng, COUNT_OF(MESSAGES))];
        if (i % ITEMS_PER_ERROR == 0)
            buffer_add_text(&items, ",'level=error status=500 msg=failed");
        else
            buffer_add_format(&items, ",'level=info status=200 msg=%s", message);
        buffer_add_format(&items, " n=%0*d'", (int)rng_below(&rng, max_padding), i);
    }
    return text("[%.*s]", SPAN_ARGS(span_after(buffer_span(&items), 1)));
}

static void push(struct subject *subject, const char *items) {
    ck_assert_int_eq(subject_push(subject, items, NULL), ERROR_NONE);
}

static const riffle_sampler *core_of(const struct subject *subject, const char *key) {
    return keyed_part_of(map_find(&subject->state.keys, span_of(key)))->part.core;
}

static bool add_to_digest(void *digest, const void *data, size_t length) {
    uint64_t *sum = digest;
    *sum = *sum * 31 + snapshot_checksum((struct span){data, length});
    return true;
}

/* Of the keys' samples, in any order. */
static uint64_t digest_of(const struct subject *subject) {
    uint64_t sum = 0;
    for (struct map_entry *entry = NULL; (entry = map_next(&subject->state.keys, entry));) {
        uint64_t digest = 0;
        riffle_save(keyed_part_of(entry)->part.core, add_to_digest, &digest);
        sum += digest;
    }
    return sum;
}

/* In the second run, items become four times as long half way. */
START_TEST(it_uses_most_of_the_budget_and_holds_errors_whole) {
    enum {
        BATCHES = 200
    };
    struct subject *subject = create(BUDGET, 1);
    uint64_t sum = 0;
    for (uint64_t i = 0; i < BATCHES; i++) {
        push(subject, batch_of(i, _i && i > BATCHES / 2 ? 800 : 100));
        uint64_t memory = state_summarize(&subject->state).stats.memory;
        REQUIRE(max_u64(memory, subject->counter.bytes) <= BUDGET, "batch %" PRIu64 " went over",
                i);
        sum += memory;
    }
    ck_assert_uint_gt(sum / BATCHES, BUDGET / 2);
    riffle_range all = {0, BATCHES * BATCH_ITEMS};
    ck_assert_uint_eq(riffle_get_stats(core_of(subject, ERROR_KEY)).retained,
                      BATCHES * BATCH_ITEMS / ITEMS_PER_ERROR);
    ck_assert(riffle_max_weight(core_of(subject, ERROR_KEY), all) == 1);
    ck_assert(riffle_max_weight(core_of(subject, COMMON_KEY), all) > 10);
    subject_free(subject);
}
END_TEST

START_TEST(sizes_do_not_depend_on_what_was_drawn) {
    struct subject *one = create(BUDGET / 8, 1);
    struct subject *other = create(BUDGET / 8, 2);
    for (uint64_t i = 0; i < 40; i++) {
        push(one, batch_of(i, 200));
        push(other, batch_of(i, 200));
        ck_assert_uint_eq(riffle_get_size(core_of(one, COMMON_KEY)),
                          riffle_get_size(core_of(other, COMMON_KEY)));
    }
    ck_assert_uint_lt(riffle_get_size(core_of(one, COMMON_KEY)), 100);
    ck_assert_uint_ne(digest_of(one), digest_of(other));
    subject_free(one);
    subject_free(other);
}
END_TEST

START_TEST(restarts_change_nothing) {
    struct subject *unbroken = create(BUDGET / 2, 1);
    struct subject *restarted = create(BUDGET / 2, 1);
    for (uint64_t i = 0; i < 40; i++) {
        push(unbroken, batch_of(i, 100));
        push(restarted, batch_of(i, 100));
        ck_assert_uint_eq(digest_of(restarted), digest_of(unbroken));
        struct span saved = subject_save(restarted);
        subject_free(restarted);
        restarted = subject_load(saved);
    }
    subject_free(unbroken);
    subject_free(restarted);
}
END_TEST

START_TEST(a_push_that_cannot_shrink_its_keys_changes_nothing) {
    struct subject *model = create(BUDGET / 8, 1);
    uint64_t size = state_first_key_size(&model->state);
    struct span saved = {0};
    const char *items = NULL;
    uint64_t before = 0;
    for (uint64_t i = 0; i == 0 || riffle_get_size(core_of(model, COMMON_KEY)) == size; i++) {
        saved = subject_save(model);
        before = digest_of(model);
        push(model, items = batch_of(i, 100));
    }
    size_t refusals = 0;
    for (size_t number = 1, failed = true; failed; number++) {
        struct subject *subject = subject_load(saved);
        subject->counter.fail_at = subject->counter.requests + number;
        enum error_code code = subject_push(subject, items, NULL);
        failed = atomic_exchange(&subject->counter.fail_at, 0) <= subject->counter.requests;
        if (code != ERROR_NONE) {
            REQUIRE(code == ERROR_NO_MEMORY && digest_of(subject) == before, "at %zu", number);
            refusals++;
            push(subject, items);
        }
        ck_assert_uint_eq(digest_of(subject), digest_of(model));
        subject_free(subject);
    }
    ck_assert_uint_gt(refusals, 20);
    subject_free(model);
}
END_TEST

static void damage(struct sampler_state *state, int how) {
    struct keyed_part *keyed = keyed_part_of(map_find(&state->keys, span_of(ERROR_KEY)));
    uint64_t *const NUMBERS[] = {&state->covered_after,
                                 &state->unprefixed,
                                 &keyed->unprefixed,
                                 &keyed->last_position,
                                 &keyed->alias_values->at[0].after,
                                 &state->census.made,
                                 &state->spec.budget,
                                 &keyed->last_position};
    *NUMBERS[how] = how < 5 ? BATCH_ITEMS + 1 : how < 7 ? 1 : BATCH_ITEMS / 2;
}

START_TEST(a_snapshot_whose_keys_disagree_is_refused) {
    struct subject *subject = create(BUDGET, 1);
    push(subject, batch_of(0, 10));
    damage(&subject->state, _i);
    struct decoder in = {.rest = subject_save(subject)};
    state_free(&subject->state);
    ck_assert_int_eq(snapshot_decode_body(&subject->state, SNAPSHOT_FORMAT, &in), RIFFLE_DAMAGED);
    subject_free(subject);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, it_uses_most_of_the_budget_and_holds_errors_whole, 0, 2);
    tcase_add_test(tests, sizes_do_not_depend_on_what_was_drawn);
    tcase_add_test(tests, restarts_change_nothing);
    tcase_add_test(tests, a_push_that_cannot_shrink_its_keys_changes_nothing);
    tcase_add_loop_test(tests, a_snapshot_whose_keys_disagree_is_refused, 0, 8);
}
