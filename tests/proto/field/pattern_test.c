#include "proto/field/pattern.h"
#include "tests/core/workers.h"
#include "tests/proto/support/basics.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <sys/prctl.h>

#define LOG_LINE                                                                               \
    "203.0.113.9 - - [02/Jan/2026:03:04:05 +0000] \"GET /api/v1/items/4711?page=2 HTTP/1.1\" " \
    "200 5120 \"-\" \"Mozilla/5.0 (X11; Linux x86_64)\" 0.012"

static struct pattern *compiled(const char *source) {
    struct error error = {0};
    struct pattern *pattern = pattern_compile(span_of(source), &HEAP, &error);
    ck_assert_msg(pattern, "%s", error.message);
    return pattern;
}

/* Lets so many checks pass, and stops the work at the next. */
struct countdown {
    struct interrupt interrupt;
    size_t *checks_left;
};

static bool count_down(const struct interrupt *interrupt, struct error *error) {
    size_t *checks_left = ((const struct countdown *)interrupt)->checks_left;
    REQUIRE(error->code == ERROR_NONE);
    if (*checks_left == 0)
        return error_set(error, ERROR_UNAVAILABLE, "time is up");
    --*checks_left;
    return true;
}

/* Tests the text so many times, or until that fails. */
static enum match repeat_until(const struct interrupt *interrupt, const struct pattern *pattern,
                               struct span text, size_t times, struct error *error) {
    struct matcher *matcher = matcher_create(pattern, interrupt);
    REQUIRE(matcher);
    char *copy = exact_copy(text);
    enum match result = MATCH_NO;
    for (size_t i = 0; i < times && result != MATCH_FAILED; i++)
        result = matcher_test(matcher, (struct span){copy, text.length}, error);
    free(copy);
    matcher_free(matcher);
    return result;
}

static enum match repeat(const struct pattern *pattern, struct span text, size_t times,
                         struct error *error) {
    return repeat_until(NULL, pattern, text, times, error);
}

static void expect_interrupted(const char *source, struct span text, size_t times, size_t checks) {
    struct countdown countdown = {{count_down}, &checks};
    struct pattern *pattern = compiled(source);
    struct error error = {0};
    ck_assert_int_eq(repeat_until(&countdown.interrupt, pattern, text, times, &error),
                     MATCH_FAILED);
    ck_assert_str_eq(error.message, "time is up");
    pattern_free(pattern);
}

static void expect_answer(const char *source, struct span text, size_t times, enum match expected) {
    struct pattern *pattern = compiled(source);
    struct error error = {0};
    ck_assert_msg(repeat(pattern, text, times, &error) == expected, "%.200s: %s", source,
                  error.message);
    pattern_free(pattern);
}

static void expect_given_up(struct pattern *pattern, struct span text, size_t times,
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
        {"0\\x{fffd}2.*\\x{fffd}$", LITERAL("203.0.113.9 - - [02/Jan/20\3772" LOG_LINE "\xe2"),
         MATCH_YES},
        {"a(?C1)b", LITERAL("ab"), MATCH_YES},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_answer(cases[i].source, cases[i].text, 2, cases[i].expected);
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

START_TEST(case_may_be_ignored_in_many_wide_characters) {
    struct buffer source = {.allocator = &HEAP};
    buffer_add_text(&source, "(?i)");
    for (int i = 0; i < 100; i++)
        buffer_add_format(&source, "build-%d 😀|", i);
    buffer_repeat(&source, BYTES("[a-\\x{10ffff}]"), 10);
    expect_answer(buffer_string(&source), BYTES("BUILD-42 😀"), 1, MATCH_YES);
    expect_answer(buffer_string(&source), BYTES("BUILD-42 😁"), 1, MATCH_NO);
    buffer_free(&source);
    expect_answer("(?i)[а-я][一-龥][😀-🙏\\x{1f300}-\\x{1f5ff}][\\x{80}-\\x{10ffff}]", BYTES("Я中😀é"),
                  1, MATCH_YES);
}
END_TEST

static void expect_ordinary_answers(size_t lines_in_item, size_t items) {
    static const struct {
        const char *source;
        enum match expected;
    } cases[] = {
        {"ERROR", MATCH_NO},
        {"(?i)error|warn|fatal", MATCH_NO},
        {".*GET.*timeout", MATCH_NO},
        {"\\d+\\.\\d+\\.\\d+\\.\\d+:99", MATCH_NO},
        {"[\\w.+-]+@[\\w-]+\\.\\w+", MATCH_NO},
        {"\\b(\\w+) \\1\\b", MATCH_NO},
        {"^(?!.*POST)", MATCH_YES},
        {"(\\S+) (\\S+) 5\\d\\d ", MATCH_NO},
        {"(\\w+) .*=\\d{4}", MATCH_NO},
        {"(\\w+) .*=\\d ", MATCH_YES},
    };
    struct buffer text = {.allocator = &HEAP};
    buffer_repeat(&text, BYTES(LOG_LINE), lines_in_item);
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_answer(cases[i].source, buffer_span(&text), items, cases[i].expected);
    buffer_free(&text);
}

START_TEST(ordinary_patterns_are_answered_on_short_and_long_items) {
    expect_ordinary_answers(1, 100000);
    expect_ordinary_answers(100, 5);
}
END_TEST

/* As systemd's MemoryDenyWriteExecute does. Linux before 6.3 cannot, and then the JIT is used. */
static void forbid_machine_code(void) {
    enum {
        SET_MDWE = 65,
        REFUSE_EXEC_GAIN = 1
    };
    (void)prctl(SET_MDWE, (unsigned long)REFUSE_EXEC_GAIN, 0UL, 0UL, 0UL);
}

START_TEST(patterns_work_where_the_jit_is_forbidden) {
    forbid_machine_code();
    expect_ordinary_answers(1, 1000);
    expect_ordinary_answers(100, 1);
    expect_given_up(compiled("^(a+)+$"), BYTES("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!"), 1,
                    "backtracks too much");
}
END_TEST

START_TEST(the_interpreter_answers_where_the_jit_gives_up) {
    struct buffer text = {.allocator = &HEAP};
    buffer_repeat(&text, BYTES("a"), 1 << 20);
    /* The JIT's stack overflows. */
    expect_answer("^(a|b)*$", (struct span){text.data, 50000}, 2, MATCH_YES);
    /* Only the interpreter looks this far ahead for the b that any match needs. */
    expect_answer("(a+)+b", buffer_span(&text), 1, MATCH_NO);
    buffer_free(&text);
}
END_TEST

START_TEST(patterns_that_the_jit_gets_wrong_are_answered_rightly) {
    expect_answer("(?>[ab]+?)\\h", BYTES("bbaa =c"), 1, MATCH_YES);
    expect_answer("(\\d*\\G)*+\\1\\h", BYTES("aaaa 1c=b"), 1, MATCH_NO);
    expect_answer("(.+?){1,2}+\\w", BYTES("éÉ=a "), 1, MATCH_YES);
    expect_answer("\\w+?(*PRUNE)=", BYTES("abc="), 1, MATCH_YES);
    expect_answer("(\\d)*+\\X?(?(1)\\R)", BYTES("1a=b1a1"), 1, MATCH_YES);
    expect_answer("\\h(\\W*+){1,3}?(?1)+?\\w", BYTES("É \n=a=caÉ="), 1, MATCH_YES);
    expect_answer("(?x) (.+?) {1,2}+ \\w", BYTES("éÉ=a "), 1, MATCH_YES);
    expect_answer("(.+?)(?#){1,2}+\\w", BYTES("éÉ=a "), 1, MATCH_YES);
    expect_answer("(.+?)\\E{1,2}+\\w", BYTES("éÉ=a "), 1, MATCH_YES);
    expect_answer("(|.*){0}$", BYTES("a"), 1, MATCH_YES);
    expect_answer("(|.*){0,0}$", BYTES("a"), 1, MATCH_YES);
    expect_answer("(*UCP)[[:graph:]\\s]", BYTES("\t"), 1, MATCH_YES);
    expect_answer("(*UCP)[^[:print:]\\x{f6f6}]", BYTES("\uf6f6"), 1, MATCH_NO);
}
END_TEST

START_TEST(a_repeat_is_tried_again_after_a_shorter_alternative) {
    expect_answer("(0|)\\s*\\d+", BYTES("0"), 1, MATCH_YES);
    expect_answer("(ab|a)\\s*\\w{1,3}", BYTES("ab"), 1, MATCH_YES);
    expect_answer("(https|http)\\s*\\w{0,3}s", BYTES("https"), 1, MATCH_YES);
    expect_answer("x|(ab|a)\\s{0,}b", BYTES("ab"), 1, MATCH_YES);
    expect_answer("(*UCP)(é|)\\s*\\w", BYTES("é"), 1, MATCH_YES);
}
END_TEST

/* Such a pattern is put in groups if it can be. These would swallow the ends, or nest too deep. */
START_TEST(a_pattern_that_cannot_be_nested_is_answered) {
    expect_answer("(ab|a)\\s*\\Qb", BYTES("ab"), 1, MATCH_YES);
    expect_answer("(?x) (ab|a) \\s* b # comment", BYTES("ab"), 1, MATCH_YES);
    struct buffer source = {.allocator = &HEAP};
    buffer_add_text(&source, "(ab|a)\\s*b");
    buffer_repeat(&source, BYTES("("), 250);
    buffer_repeat(&source, BYTES(")"), 250);
    expect_answer(buffer_string(&source), BYTES("ab"), 1, MATCH_YES);
    buffer_free(&source);
}
END_TEST

START_TEST(the_longest_pattern_can_be_nested) {
    struct buffer source = {.allocator = &HEAP};
    buffer_add_text(&source, "(*UCP)(ab|a)\\s*b|");
    buffer_repeat(&source, BYTES("c"), PATTERN_MAX_LENGTH - source.length);
    expect_answer(buffer_string(&source), BYTES("ab"), 1, MATCH_YES);
    buffer_free(&source);
}
END_TEST

START_TEST(backtracking_spread_over_items_is_refused) {
    struct span text = BYTES("aaaaaaaaaaaaaaa!");
    struct pattern *pattern = compiled("(a+)+$");
    ck_assert_int_eq(repeat(pattern, text, 1, &(struct error){0}), MATCH_NO);
    expect_given_up(pattern, text, 1000, "backtracks too much");
}
END_TEST

START_TEST(quick_matches_are_interrupted_between_items) {
    expect_interrupted("GET", BYTES(LOG_LINE), 1, 0);
    expect_interrupted("GET", BYTES(LOG_LINE), 1000, 999);
}
END_TEST

/* Each takes few steps at each start, but reads far in one of them: minutes of work in all. */
START_TEST(a_match_is_interrupted_within_one_item) {
    static const char *const sources[] = {
        "a*+[bc]",  "a{15000}[bc]|b", "(?i)^(a+?)\\1\\d",        "^(*sr:a+?)\\d",
        "\\X*+\\d", "(?<=b.{9000})",  "[\\p{Greek}\\p{L}]*+\\d", "(*NO_JIT)a*+[bc]",
    };
    struct buffer text = {.allocator = &HEAP};
    buffer_repeat(&text, BYTES("a"), 1 << 20);
    expect_interrupted(sources[_i], buffer_span(&text), 1, 10);
    buffer_free(&text);
}
END_TEST

START_TEST(backtracking_is_interrupted_before_it_is_refused) {
    expect_interrupted("^(a+)+$", BYTES("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!"), 1, 10);
}
END_TEST

/* The JIT counts no steps for these, unless a group is the same as the one before it. */
START_TEST(backtracking_among_alternatives_is_interrupted_or_refused) {
    struct buffer source = {.allocator = &HEAP};
    buffer_repeat(&source, BYTES("(.|a|\\w)(a|.|\\w)"), 15);
    buffer_add_text(&source, "\\d");
    struct span text = BYTES("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa");
    expect_interrupted(buffer_string(&source), text, 1, 10);
    expect_given_up(compiled(buffer_string(&source)), text, 1, "backtracks too much");
    buffer_free(&source);
}
END_TEST

START_TEST(one_item_s_memory_is_bounded) {
    struct buffer text = {.allocator = &HEAP};
    buffer_repeat(&text, BYTES("a"), 1 << 20);
    expect_given_up(compiled("^(a|b)*$"), buffer_span(&text), 1, "heap limit");
    buffer_free(&text);
}
END_TEST

static void match_lines(void *pattern, size_t index) {
    (void)index;
    REQUIRE(repeat(pattern, BYTES(LOG_LINE), 1000, &(struct error){0}) == MATCH_YES);
}

START_TEST(threads_share_a_pattern) {
    struct pattern *pattern = compiled("GET");
    struct test_workers threads = {.threads = 4};
    riffle_workers workers = test_workers_of(&threads);
    workers_run(&workers, 4, match_lines, pattern);
    pattern_free(pattern);
}
END_TEST

static enum match match_with(const char *source, const riffle_allocator *allocator,
                             struct error *error) {
    struct pattern *pattern = pattern_compile(span_of(source), allocator, error);
    struct matcher *matcher = pattern ? matcher_create(pattern, NULL) : NULL;
    if (pattern && !matcher)
        error_no_memory(error);
    enum match result = matcher ? matcher_test(matcher, BYTES("ab\377c"), error) : MATCH_FAILED;
    matcher_free(matcher);
    pattern_free(pattern);
    return result;
}

/* A match outlives some failures, since it can do without machine code and can try again. */
START_TEST(each_allocation_may_fail) {
    static const char *const sources[] = {"(a|b)+.c", "(*NO_JIT)(a|b)+.c", "(ab|a)\\s*b"};
    struct counting_allocator counter;
    for (size_t fail_at = 1;; fail_at++) {
        counting_allocator_init(&counter);
        counter.fail_at = fail_at;
        struct error error = {0};
        enum match result = match_with(sources[_i], &counter.allocator, &error);
        ck_assert_uint_eq(counter.bytes, 0);
        if (counter.requests < fail_at) {
            ck_assert_int_eq(result, MATCH_YES);
            break;
        }
        ck_assert(result != MATCH_NO);
        ck_assert_int_eq(error.code, result == MATCH_FAILED ? ERROR_NO_MEMORY : ERROR_NONE);
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, any_bytes_can_be_matched);
    tcase_add_test(tests, a_bad_pattern_is_explained);
    tcase_add_test(tests, case_may_be_ignored_in_many_wide_characters);
    tcase_add_test(tests, ordinary_patterns_are_answered_on_short_and_long_items);
    tcase_add_test(tests, patterns_work_where_the_jit_is_forbidden);
    tcase_add_test(tests, the_interpreter_answers_where_the_jit_gives_up);
    tcase_add_test(tests, patterns_that_the_jit_gets_wrong_are_answered_rightly);
    tcase_add_test(tests, a_repeat_is_tried_again_after_a_shorter_alternative);
    tcase_add_test(tests, a_pattern_that_cannot_be_nested_is_answered);
    tcase_add_test(tests, the_longest_pattern_can_be_nested);
    tcase_add_test(tests, backtracking_spread_over_items_is_refused);
    tcase_add_test(tests, quick_matches_are_interrupted_between_items);
    tcase_add_loop_test(tests, a_match_is_interrupted_within_one_item, 0, 8);
    tcase_add_test(tests, backtracking_is_interrupted_before_it_is_refused);
    tcase_add_test(tests, backtracking_among_alternatives_is_interrupted_or_refused);
    tcase_add_test(tests, one_item_s_memory_is_bounded);
    tcase_add_test(tests, threads_share_a_pattern);
    tcase_add_loop_test(tests, each_allocation_may_fail, 0, 3);
}
