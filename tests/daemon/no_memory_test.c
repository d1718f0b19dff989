/* Pushes, questions and loads, with each of their allocations refused in turn. */
#include "daemon/snapshot/encoding.h"
#include "daemon/snapshot/snapshot.h"
#include "tests/daemon/subject.h"
#include "tests/support/harness/harness.h"

enum {
    MAX_KEYS = 10, /* more than a map's first buckets */
    ROUNDS = 7,
};

static const struct spec SPECS[] = {
    {RIFFLE_SLIDING, 2, 500, .by = "/k", .max_keys = MAX_KEYS},
    {RIFFLE_FIXED, 2, 7, .by = "/k", .max_keys = MAX_KEYS},
    {RIFFLE_INFINITE, 2, .by = "/k", .max_keys = MAX_KEYS},
    {RIFFLE_REPLACEMENT, 2, .by = "/k", .max_keys = MAX_KEYS},
    {RIFFLE_WEIGHTED, 2, 500, .by = "/k", .max_keys = MAX_KEYS, .weight = "/w"},
    {RIFFLE_SLIDING, 2, 500, .by = "k", .max_keys = MAX_KEYS, .time = "t", .multiline = "auto"},
    {RIFFLE_SLIDING, 2, 500, .by = "k,j", .max_keys = MAX_KEYS, .budget = 256 << 10},
};

/* Each round has old keys and new, until they overflow. The escape makes reading them allocate. */
static const char *items_of(int round) {
    struct buffer items = scratch_buffer();
    buffer_add_text(&items, "[{'w':1}");
    for (int i = 0; i < 90; i++)
        buffer_add_format(&items, ",{'k':'\\t%d','w':%d,'t':%" PRIu64 "}",
                          i % 3 ? 0 : i / 3 % (2 * round + 2), i % 5,
                          wall_ms - 900 + 10 * (uint64_t)i);
    return text("%.*s]", SPAN_ARGS(buffer_span(&items)));
}

static void fail_request(struct subject *subject, size_t number) {
    subject->counter.fail_at = subject->counter.requests + number;
}

/* Lets all later requests through. */
static bool has_failed(struct subject *subject) {
    return atomic_exchange(&subject->counter.fail_at, 0) <= subject->counter.requests;
}

static const char *all_that_shows(struct subject *subject) {
    const char *last = spec_takes_any_w(&subject->state.spec) ? "'last':'2500ms'," : "";
    return text("%s %s %zu producers", subject_ask(subject, "sample", text("%s'q':2", last)),
                subject_ask(subject, "sample", text("%s'per_key':true", last)),
                subject->state.producers.count);
}

/* Returns false once `number` is past the push's last allocation. */
static bool push_with_failure(struct span state, int round, size_t number, const char *before,
                              const char *after) {
    struct subject *subject = subject_load(state);
    const char *items = items_of(round);
    fail_request(subject, number);
    enum error_code code = subject_push(subject, items, text("p%d", round));
    bool failed = has_failed(subject);
    if (code != ERROR_NONE) {
        REQUIRE(failed && code == ERROR_NO_MEMORY, "it was refused as %s", error_name(code));
        const char *shown = all_that_shows(subject);
        REQUIRE(strcmp(shown, before) == 0, "allocation %zu left %s", number, shown);
        REQUIRE(subject_push(subject, items, text("p%d", round)) == ERROR_NONE, "the retry failed");
    }
    const char *shown = all_that_shows(subject);
    REQUIRE(strcmp(shown, after) == 0, "allocation %zu led to %s, not %s", number, shown, after);
    subject_free(subject);
    return failed;
}

START_TEST(a_push_enters_every_key_or_none) {
    struct subject *model = subject_create(SPECS[_i]);
    for (int round = 0; round < ROUNDS; round++, wall_ms += 1000, boot_ms += 1000) {
        struct span state = subject_save(model);
        const char *before = all_that_shows(model);
        ck_assert_int_eq(subject_push(model, items_of(round), text("p%d", round)), ERROR_NONE);
        const char *after = all_that_shows(model);
        size_t number = 1;
        while (push_with_failure(state, round, number, before, after))
            number++;
        ck_assert_uint_gt(number, 5);
    }
    ck_assert(state_has_refused_keys(&model->state));
    subject_free(model);
}
END_TEST

static const struct {
    size_t spec;
    const char *op;
    const char *fields;
} QUESTIONS[] = {
    {0, "sample", "'per_key':true,'last':'1m','replace':true"},
    {0, "sample", "'key':'nobody','match':'a'"},
    {1, "sample", "'per_key':true,'field':'/k','match':'[01]$'"},
    {2, "estimate", "'per_key':true,'field':'/w'"},
    {3, "estimate", "'field':'/k'"},
    {3, "sample", "'per_key':true,'match':'k'"},
    {4, "sample", "'per_key':true,'match':'3'"},
};

START_TEST(a_question_is_answered_in_full_or_refused) {
    struct subject *subject = subject_create(SPECS[QUESTIONS[_i].spec]);
    ck_assert_int_eq(subject_push(subject, items_of(1), NULL), ERROR_NONE);
    ck_assert_int_eq(subject_push(subject, "[{'k':'single','w':1}]", NULL), ERROR_NONE);
    const char *full = subject_ask(subject, QUESTIONS[_i].op, QUESTIONS[_i].fields);
    EXPECT_OK(full);
    size_t refusals = 0;
    bool failed = true;
    for (size_t number = 1; failed; number++) {
        fail_request(subject, number);
        const char *reply = subject_ask(subject, QUESTIONS[_i].op, QUESTIONS[_i].fields);
        failed = has_failed(subject);
        REQUIRE(reply ? strcmp(reply, full) == 0 : failed, "allocation %zu gave %s", number,
                reply ? reply : "no reply");
        refusals += !reply;
    }
    ck_assert_uint_gt(refusals, 5);
    subject_free(subject);
}
END_TEST

START_TEST(an_item_that_is_drawn_often_is_copied_once) {
    enum {
        ITEM_BYTES = 50000
    };
    struct subject *subject = subject_create((struct spec){RIFFLE_REPLACEMENT, .size = 1000});
    const char *filler = text_repeat("x", ITEM_BYTES).data;
    ck_assert_int_eq(subject_push(subject, text("['a %s','b %s']", filler, filler), NULL),
                     ERROR_NONE);
    const char *reply = subject_ask(subject, "estimate", "'field':1");
    EXPECT(reply, "{'examined':1000,'distinct':2}");
    ck_assert_uint_lt(subject->counter.peak_bytes, (size_t)20 * ITEM_BYTES);
    subject_free(subject);
}
END_TEST

START_TEST(a_load_without_memory_does_not_blame_the_snapshot) {
    struct subject *subject = subject_create(SPECS[_i]);
    ck_assert_int_eq(subject_push(subject, items_of(ROUNDS), "p"), ERROR_NONE);
    struct span state = subject_save(subject);
    bool failed = true;
    for (size_t number = 1; failed; number++) {
        state_free(&subject->state);
        fail_request(subject, number);
        struct decoder in = {.rest = state};
        riffle_status status = snapshot_decode_body(&subject->state, SNAPSHOT_FORMAT, &in);
        failed = has_failed(subject);
        ck_assert_int_eq(status, failed ? RIFFLE_NO_MEMORY : RIFFLE_OK);
    }
    subject_free(subject);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, a_push_enters_every_key_or_none, 0, COUNT_OF(SPECS));
    tcase_add_loop_test(tests, a_question_is_answered_in_full_or_refused, 0, COUNT_OF(QUESTIONS));
    tcase_add_test(tests, an_item_that_is_drawn_often_is_copied_once);
    tcase_add_loop_test(tests, a_load_without_memory_does_not_blame_the_snapshot, 0,
                        COUNT_OF(SPECS));
}
