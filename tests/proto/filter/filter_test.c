/* Limits, `match`, interrupts and lack of memory. */
#include "proto/filter/glob.h"
#include "proto/filter/program.h"
#include "tests/proto/filter/trial.h"
#include "tests/support/counting_allocator.h"

static const struct {
    const char *start;
    const char *repeated;
    const char *middle;
    const char *closing; /* repeated as often */
    size_t limit;
    const char *message;
} LIMITS[] = {
    {"", "a", "", "", WHERE_MAX_LENGTH, "at most 4096 bytes long"},
    {"", "(", "a", ")", WHERE_MAX_DEPTH, "at most 32 levels of parentheses"},
    {"", "a ", "", "", WHERE_MAX_TERMS, "at most 256 terms"},
    {"n in (", "1,", "1)", "", WHERE_MAX_TERMS - 1, "at most 256 terms"},
    {"", "a~b ", "", "", WHERE_MAX_REGEXES, "at most 8 regular expressions"},
    {"a:", "?", "", "", GLOB_MAX_LENGTH, "at most 256 bytes in a glob"},
};

static struct error error_of(struct span where) {
    struct error error = {0};
    filter_free(filter_compile(&(struct filter_source){.where = where}, &HEAP, &error));
    return error;
}

static struct error error_of_repeats(int row, size_t count) {
    struct buffer where = {.allocator = &HEAP};
    buffer_add_text(&where, LIMITS[row].start);
    buffer_repeat(&where, span_of(LIMITS[row].repeated), count);
    buffer_add_text(&where, LIMITS[row].middle);
    buffer_repeat(&where, span_of(LIMITS[row].closing), count);
    struct error error = error_of(buffer_span(&where));
    buffer_free(&where);
    return error;
}

START_TEST(each_limit_is_named) {
    ck_assert_int_eq(error_of_repeats(_i, LIMITS[_i].limit).code, ERROR_NONE);
    struct error error = error_of_repeats(_i, LIMITS[_i].limit + 1);
    ck_assert_int_eq(error.code, ERROR_TOO_LARGE);
    ck_assert_msg(strstr(error.message, LIMITS[_i].message), "%s", error.message);
}
END_TEST

START_TEST(where_is_text) {
    ck_assert_int_eq(error_of(BYTES("a\0b")).code, ERROR_BAD_REQUEST);
    ck_assert_int_eq(error_of(BYTES("a\xFF")).code, ERROR_BAD_REQUEST);
}
END_TEST

START_TEST(match_has_room_beside_the_largest_where) {
    struct buffer where = {.allocator = &HEAP};
    for (int i = 0; i < WHERE_MAX_TERMS; i++)
        buffer_add_format(&where, "!f%d%s1 ", i % WHERE_MAX_FIELDS,
                          i < WHERE_MAX_REGEXES ? "~" : "=");
    struct pattern *match = pattern_compile(span_of("^x"), &HEAP, &(struct error){0});
    struct trial trial = trial_open_source(
        (struct filter_source){.where = buffer_span(&where), .match = match}, NULL);
    ck_assert_int_eq(trial_test(&trial, "x f31=2"), MATCH_YES);
    ck_assert_int_eq(trial_test(&trial, "x f31=1"), MATCH_NO);
    ck_assert_int_eq(trial_test(&trial, "y f31=2"), MATCH_NO);
    trial_close(&trial);
    pattern_free(match);

    buffer_add_text(&where, "another=1");
    ck_assert(strstr(error_of(buffer_span(&where)).message, "at most 32 fields"));
    buffer_free(&where);
}
END_TEST

static bool know_value(void *context, const struct selector *selector, struct span *value) {
    ck_assert_ptr_nonnull(selector);
    *value = span_of(context);
    return true;
}

START_TEST(match_is_one_more_term_whose_field_is_not_listed) {
    struct error error = {0};
    struct selector field;
    ck_assert(selector_parse(&field, span_of("c"), "field", &error));
    struct pattern *match = pattern_compile(span_of("^1?$"), &HEAP, &error);
    struct trial trial = trial_open_source(
        (struct filter_source){span_of("a=1 or \"b b\"=1 or a=2"), match, &field}, NULL);
    ck_assert_int_eq(trial_test(&trial, "a=1 c=1"), MATCH_YES);
    ck_assert_int_eq(trial_test(&trial, "a=1 c=2"), MATCH_NO);
    ck_assert_int_eq(trial_test(&trial, "a=1"), MATCH_NO);
    ck_assert_int_eq(filter_decide(trial.tester, know_value, "1", &error), FILTER_ALL_PASS);
    ck_assert_int_eq(filter_decide(trial.tester, know_value, "2", &error), FILTER_NONE_PASS);
    size_t count = 0;
    const struct filter_field *fields = filter_fields(trial.filter, &count);
    ck_assert_uint_eq(count, 2);
    ck_assert_str_eq(fields[0].name, "a");
    ck_assert_str_eq(fields[1].name, "b b");
    trial_close(&trial);

    trial = trial_open_source((struct filter_source){.match = match}, NULL);
    ck_assert_int_eq(trial_test(&trial, "\"1\""), MATCH_YES);
    ck_assert_int_eq(filter_decide(trial.tester, know_value, "1", &error), FILTER_UNDECIDED);
    trial_close(&trial);
    pattern_free(match);
}
END_TEST

static bool stop(const struct interrupt *interrupt, struct error *error) {
    (void)interrupt;
    return error_set(error, ERROR_UNAVAILABLE, "stopped");
}

START_TEST(every_kind_of_term_can_be_interrupted) {
    static const char *const FILTERS[] = {"word", "a=1", "not a~x"};
    struct interrupt interrupt = {stop};
    struct trial trial =
        trial_open_source((struct filter_source){.where = span_of(FILTERS[_i])}, &interrupt);
    for (int i = 0; i < 10000 && trial_test(&trial, "a=2") != MATCH_FAILED; i++)
        continue;
    ck_assert_str_eq(trial.error.message, "stopped");
    trial_close(&trial);
}
END_TEST

START_TEST(a_failed_regex_decides_nothing) {
    struct interrupt interrupt = {stop};
    struct trial trial =
        trial_open_source((struct filter_source){.where = span_of("not a~x")}, &interrupt);
    ck_assert_int_eq(filter_decide(trial.tester, know_value, "1", &trial.error), FILTER_UNDECIDED);
    ck_assert_int_eq(trial.error.code, ERROR_UNAVAILABLE);
    trial_close(&trial);
}
END_TEST

/* The item passes, unless the error is set. */
static struct error try_with(const riffle_allocator *allocator) {
    struct error error = {0};
    struct filter_source source = {.where = span_of("m~'^\\w \"' n in (1, 2) \"\u00e9 \\\"\"")};
    struct filter *filter = filter_compile(&source, allocator, &error);
    struct filter_tester *tester = filter ? filter_tester_create(filter, NULL) : NULL;
    struct selector_scratch scratch = selector_scratch_open(allocator, NULL);
    riffle_item item = item_of("{\"n\":2,\"m\":\"a \\\"\",\"o\":\"\\u00c9 \\\"\"}");
    enum match match = tester ? filter_test(tester, item, &scratch, &error) : MATCH_FAILED;
    if (filter && !tester)
        error_no_memory(&error);
    selector_scratch_close(&scratch, &error);
    ck_assert(match == MATCH_YES || error.code == ERROR_NO_MEMORY);
    filter_tester_free(tester);
    filter_free(filter);
    return error;
}

START_TEST(any_allocation_may_fail) {
    struct counting_allocator counter;
    counting_allocator_init(&counter);
    ck_assert_int_eq(try_with(&counter.allocator).code, ERROR_NONE);
    for (size_t request = counter.requests; request > 0; request--) {
        counting_allocator_init(&counter);
        counter.fail_at = request;
        try_with(&counter.allocator);
        ck_assert_uint_eq(counter.bytes, 0);
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_limit_is_named, 0, COUNT_OF(LIMITS));
    tcase_add_test(tests, where_is_text);
    tcase_add_test(tests, match_has_room_beside_the_largest_where);
    tcase_add_test(tests, match_is_one_more_term_whose_field_is_not_listed);
    tcase_add_loop_test(tests, every_kind_of_term_can_be_interrupted, 0, 3);
    tcase_add_test(tests, a_failed_regex_decides_nothing);
    tcase_add_test(tests, any_allocation_may_fail);
}
