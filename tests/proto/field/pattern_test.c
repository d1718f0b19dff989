#include "proto/field/pattern.h"
#include "tests/core/workers.h"
#include "tests/proto/support/basics.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

#include <stdlib.h>

#define LOG_LINE                                                                               \
    "203.0.113.9 - - [02/Jan/2026:03:04:05 +0000] \"GET /api/v1/items/4711?page=2 HTTP/1.1\" " \
    "200 5120 \"-\" \"Mozilla/5.0 (X11; Linux x86_64)\" 0.012"

static struct pattern *compiled(const char *source) {
    struct error error = {0};
    struct pattern *pattern = pattern_compile(span_of(source), &HEAP, &error);
    ck_assert_msg(pattern, "%s", error.message);
    return pattern;
}

/* Tests the text so many times, or until that fails. */
static enum match repeat(struct pattern *pattern, struct span text, size_t times,
                         struct error *error) {
    struct matcher *matcher = matcher_create(pattern);
    REQUIRE(matcher);
    char *copy = exact_copy(text);
    enum match result = MATCH_NO;
    for (size_t i = 0; i < times && result != MATCH_FAILED; i++)
        result = matcher_test(matcher, (struct span){copy, text.length}, error);
    free(copy);
    matcher_free(matcher);
    return result;
}

static void expect_spent(struct pattern *pattern, struct span text, size_t times,
                         const char *words) {
    struct error error = {0};
    ck_assert_int_eq(repeat(pattern, text, times, &error), MATCH_FAILED);
    ck_assert_int_eq(error.code, ERROR_TOO_LARGE);
    ck_assert_msg(strstr(error.message, words), "%s", error.message);
    pattern_free(pattern);
}

START_TEST(any_bytes_can_be_matched) {
    static const struct {
        const char *source;
        struct span text;
        enum match expected;
    } cases[] = {
        {"\" [25]\\d\\d ", LITERAL(LOG_LINE), MATCH_YES},
        {"^GET", LITERAL(LOG_LINE), MATCH_NO},
        {"", LITERAL(""), MATCH_YES},
        {"(?i)^CAFÉ.$", LITERAL("café☕"), MATCH_YES},
        {"(a)(b)\\2", LITERAL("abb"), MATCH_YES},
        {"^a\\x00.b$", LITERAL("a\0\0b"), MATCH_YES},
        {"ERROR.*timeout", LITERAL("ERROR caf\xe9 timeout"), MATCH_YES},
        {"^\\x{fffd}é\\x{fffd}$", LITERAL("\xffé\xe2\x98"), MATCH_YES},
        {"é", LITERAL("\xe9"), MATCH_NO},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct pattern *pattern = compiled(cases[i].source);
        enum match got = repeat(pattern, cases[i].text, 2, &(struct error){0});
        ck_assert_msg(got == cases[i].expected, "%s", cases[i].source);
        pattern_free(pattern);
    }
}
END_TEST

static void expect_refused(struct span source, const char *words) {
    struct error error = {0};
    ck_assert_ptr_null(pattern_compile(source, &HEAP, &error));
    ck_assert_msg(strstr(error.message, words), "%s", error.message);
}

START_TEST(a_bad_pattern_is_explained) {
    static const char too_long[PATTERN_MAX_LENGTH + 1];
    expect_refused(BYTES("a(b"), "at offset 3, after \"a(b\": missing closing parenthesis");
    expect_refused(BYTES("☕☕☕☕☕☕☕☕☕["), "after \"☕☕☕☕☕☕☕[\": missing terminating ]");
    expect_refused(BYTES("é\xff"), "UTF-8 error");
    expect_refused(BYTES("\\C"), "\\C");
    expect_refused((struct span){too_long, sizeof too_long}, "at most 4096 bytes");
}
END_TEST

/* A thousandth of the default budget for a thousandth of a million lines. */
START_TEST(ordinary_patterns_fit_a_million_lines) {
    static const char *const sources[] = {
        "ERROR",
        "(?i)error|warn|fatal",
        ".*GET.*timeout",
        "\\d+\\.\\d+\\.\\d+\\.\\d+:99",
        "[\\w.+-]+@[\\w-]+\\.\\w+",
        "\\b(\\w+) \\1\\b",
        "^(?!.*POST)",
        "(\\S+) (\\S+) 5\\d\\d ",
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        struct pattern *pattern = compiled(sources[i]);
        pattern_set_budget(pattern, (struct pattern_budget){PATTERN_TOTAL_WORK / 1000, 0});
        enum match got = repeat(pattern, BYTES(LOG_LINE), 1000, &(struct error){0});
        ck_assert_msg(got != MATCH_FAILED, "%s", sources[i]);
        pattern_free(pattern);
    }
}
END_TEST

START_TEST(the_default_budget_ends_backtracking_spread_over_items) {
    struct span text = BYTES("aaaaaaaaaaaaaaa!");
    struct pattern *pattern = compiled("(a+)+$");
    ck_assert_int_eq(repeat(pattern, text, 1, &(struct error){0}), MATCH_NO);
    expect_spent(pattern, text, 1000, "backtracks too much");
}
END_TEST

/* Each takes few steps at each start, but reads far in one of them. */
START_TEST(bytes_read_within_one_step_count) {
    static const char *const sources[] = {
        "a*+[bc]",   "a{15000}|b",    "(?i)^(a+?)\\1\\d",        "^(*sr:a+?)\\d",
        "\\X{2}\\d", "(?<=b.{9000})", "[\\p{Greek}\\p{L}]*+\\d",
    };
    struct buffer text = {.allocator = &HEAP};
    buffer_repeat(&text, BYTES("a"), 20000);
    text.data[10000] = '!';
    struct pattern *pattern = compiled(sources[_i]);
    pattern_set_budget(pattern, (struct pattern_budget){PATTERN_TOTAL_WORK, 1000000});
    expect_spent(pattern, buffer_span(&text), 1, "backtracks too much");
    buffer_free(&text);
}
END_TEST

START_TEST(one_item_s_memory_is_bounded) {
    struct buffer text = {.allocator = &HEAP};
    buffer_repeat(&text, BYTES("a"), 1 << 20);
    expect_spent(compiled("^(a|b)*$"), buffer_span(&text), 1, "heap limit");
    buffer_free(&text);
}
END_TEST

static void match_lines(void *pattern, size_t index) {
    (void)index;
    REQUIRE(repeat(pattern, BYTES(LOG_LINE), 1000, &(struct error){0}) == MATCH_YES);
}

START_TEST(threads_share_a_pattern_and_its_budget) {
    struct pattern *pattern = compiled("GET");
    uint64_t line_work = sizeof LOG_LINE + 150; /* between one and two times the truth */
    pattern_set_budget(pattern, (struct pattern_budget){4000 * line_work, 0});
    struct test_workers threads = {.threads = 4};
    riffle_workers workers = test_workers_of(&threads);
    workers_run(&workers, 4, match_lines, pattern);
    expect_spent(pattern, BYTES(LOG_LINE), 4000, "more work than one query may do");
}
END_TEST

static enum match match_with(const riffle_allocator *allocator, struct error *error) {
    struct pattern *pattern = pattern_compile(BYTES("(a|b)+.c"), allocator, error);
    struct matcher *matcher = pattern ? matcher_create(pattern) : NULL;
    if (pattern && !matcher)
        error_no_memory(error);
    enum match result = matcher ? matcher_test(matcher, BYTES("ab\377c"), error) : MATCH_FAILED;
    matcher_free(matcher);
    pattern_free(pattern);
    return result;
}

START_TEST(each_allocation_may_fail) {
    struct counting_allocator counter;
    for (size_t fail_at = 1;; fail_at++) {
        counting_allocator_init(&counter);
        counter.fail_at = fail_at;
        struct error error = {0};
        enum match result = match_with(&counter.allocator, &error);
        ck_assert_uint_eq(counter.bytes, 0);
        if (counter.requests < fail_at) {
            ck_assert_int_eq(result, MATCH_YES);
            break;
        }
        ck_assert(result == MATCH_FAILED && error.code == ERROR_NO_MEMORY);
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, any_bytes_can_be_matched);
    tcase_add_test(tests, a_bad_pattern_is_explained);
    tcase_add_test(tests, ordinary_patterns_fit_a_million_lines);
    tcase_add_test(tests, the_default_budget_ends_backtracking_spread_over_items);
    tcase_add_loop_test(tests, bytes_read_within_one_step_count, 0, 7);
    tcase_add_test(tests, one_item_s_memory_is_bounded);
    tcase_add_test(tests, threads_share_a_pattern_and_its_budget);
    tcase_add_test(tests, each_allocation_may_fail);
}
