#include "proto/field/selector.h"
#include "tests/proto/support/basics.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

#include <stdlib.h>

#define RFC_6901                                                                \
    "{\"foo\":[\"bar\",\"baz\"],\"\":0,\"a/b\":1,\"i\\\\j\":5,\"k\\\"l\":6,\" " \
    "\":7,\"m~n\":8,\"~1\":9}"

static const struct {
    enum item_format tag;
    const char *item;
    const char *field;
    const char *expected; /* NULL if it is missing */
} CASES[] = {
    {ITEM_JSON, RFC_6901, "", RFC_6901},
    {ITEM_JSON, RFC_6901, "/foo", "[\"bar\",\"baz\"]"},
    {ITEM_JSON, RFC_6901, "/foo/1", "baz"},
    {ITEM_JSON, RFC_6901, "/", "0"},
    {ITEM_JSON, RFC_6901, "/a~1b", "1"},
    {ITEM_JSON, RFC_6901, "/i\\j", "5"},
    {ITEM_JSON, RFC_6901, "/k\"l", "6"},
    {ITEM_JSON, RFC_6901, "/ ", "7"},
    {ITEM_JSON, RFC_6901, "/m~0n", "8"},
    {ITEM_JSON, RFC_6901, "/~01", "9"},
    {ITEM_JSON, RFC_6901, "/foo/2", NULL},
    {ITEM_JSON, RFC_6901, "/foo/01", NULL},
    {ITEM_JSON, RFC_6901, "/foo/-", NULL},
    {ITEM_JSON, RFC_6901, "/foo/4294967296", NULL},
    {ITEM_JSON, RFC_6901, "/foo/0/0", NULL},
    {ITEM_JSON, RFC_6901, "/FOO", NULL},
    {ITEM_JSON, "{\"0\":9007199254740993}", "/0", "9007199254740993"},
    {ITEM_JSON, "{\"a\":1,\"a\":2}", "/a", "1"},
    {ITEM_JSON, "{\"b\":\"a\",\"c\":{\"a\":1},\"ab\":2,\"a\":null}", "/a", "null"},
    {ITEM_JSON, "{\"b\":{},\"a\":1}", "/b/a", NULL},
    {ITEM_JSON, "{\"a\":\"b\",\"c\":1}", "/a\":\"b\",\"c", NULL},
    {ITEM_JSON, "[[],1]", "/0/0", NULL},
    {ITEM_LINE, " { \"\\u0061b\" : \"caf\\u00e9\" } ", "/ab", "café"},
    {ITEM_JSON, "\"{\\\"a\\\":\\\"x\\\\ty\\\"}\"", "/a", "x\ty"},

    /* Broken lines. */
    {ITEM_JSONL, "{\"a\":1,\"b\":\"cut sh", "/a", NULL},
    {ITEM_JSONL, "{\"a\":12ms}", "/a", NULL},
    {ITEM_JSONL, "{\"a\":\"\xff\"}", "/a", NULL},
    {ITEM_JSONL, "{\"a\":\"\\u12\"}", "/a", NULL},
    {ITEM_JSONL, "{\"a\":}", "/a", NULL},
    {ITEM_JSONL, "{\"b\":NaN,\"c\":\"\xff\",\"a\":1}", "/a", "1"},
    {ITEM_LINE, "[1] started", "/0", NULL},
    {ITEM_LINE, "", "/a", NULL},

    /* Columns, and whole items. */
    {ITEM_LINE, "  GET \t/a  200", "1", "GET"},
    {ITEM_LINE, "  GET \t/a  200", "3", "200"},
    {ITEM_LINE, "  GET \t/a  200 ", "4", NULL},
    {ITEM_LINE, "a", "99999999999999999999", NULL},
    {ITEM_LINE, "", "1", NULL},
    {ITEM_LINE, "\"a b\"", "2", "b\""},
    {ITEM_JSON, "\"a\\tb\\nc\"", "2", "b"},
    {ITEM_JSON, "3.10", "1", "3.10"},
    {ITEM_JSONL, " \"a\\\"\" ", "", "a\""},
    {ITEM_JSONL, "\"a\" b", "", "\"a\" b"},
    {ITEM_RECORD, "\xff\x01 x", "2", "x"},
};

static struct selector parsed(const char *field) {
    struct selector selector;
    struct error error = {0};
    ck_assert_msg(selector_parse(&selector, span_of(field), "field", &error), "%s", error.message);
    return selector;
}

START_TEST(fields_are_found_or_missing) {
    struct selector_scratch scratch = selector_scratch_open(&HEAP, NULL);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct selector selector = parsed(CASES[i].field);
        struct span bytes = span_of(CASES[i].item);
        char *copy = exact_copy(bytes);
        riffle_item item = {copy, (uint32_t)bytes.length, CASES[i].tag};
        struct span text = BYTES("");
        bool found = selector_extract(&selector, item, &scratch, &text);
        ck_assert_msg(CASES[i].expected ? found && span_is(text, CASES[i].expected) : !found,
                      "%s of %s gave %.*s", CASES[i].field, CASES[i].item, SPAN_ARGS(text));
        free(copy);
    }
    ck_assert(selector_scratch_close(&scratch, &(struct error){0}));
}
END_TEST

static void expect_refused(struct span field, const char *words) {
    struct selector selector = {.column = 7};
    struct error error = {0};
    ck_assert(!selector_parse(&selector, field, "by", &error));
    ck_assert(error.code == ERROR_BAD_REQUEST && selector.column == 7);
    ck_assert_msg(strstr(error.message, words), "%s", error.message);
}

START_TEST(a_bad_field_is_explained) {
    expect_refused(BYTES("1.5"), "by must be a name such as status, a JSON Pointer");
    expect_refused(BYTES("--1"), "it is \"--1\"");
    expect_refused(BYTES("-0"), "columns count from 1");
    expect_refused(BYTES("0"), "columns count from 1");
    expect_refused(BYTES("/a~2"), "bare ~ at byte 3");
    expect_refused(BYTES("/a~"), "bare ~ at byte 3");
    char text[SELECTOR_MAX_LENGTH + 2] = "/";
    memset(text + 1, 'a', SELECTOR_MAX_LENGTH - 1);
    ck_assert_uint_eq(parsed(text).steps[0].name_length, SELECTOR_MAX_LENGTH - 1);
    expect_refused((struct span){text, SELECTOR_MAX_LENGTH + 1}, "at most 255 bytes");
    memset(text, '/', SELECTOR_MAX_STEPS);
    ck_assert_uint_eq(parsed(text).step_count, SELECTOR_MAX_STEPS);
    text[SELECTOR_MAX_STEPS] = '/';
    expect_refused(span_of(text), "at most 32 levels");
}
END_TEST

START_TEST(only_escapes_need_memory_and_a_failure_is_reported_at_the_close) {
    struct counting_allocator counter;
    counting_allocator_init(&counter);
    counter.fail_at = 1;
    struct selector_scratch scratch = selector_scratch_open(&counter.allocator, NULL);
    struct selector selector = parsed("/0");
    riffle_item escaped = {"[\"a\\u0000\"]", 11, ITEM_JSON};
    struct span text;
    ck_assert(selector_extract(NULL, escaped, &scratch, &text));
    ck_assert_ptr_eq(text.data, escaped.data);
    ck_assert(!selector_extract(&selector, escaped, &scratch, &text));
    ck_assert(!selector_extract(&selector, escaped, &scratch, &text));
    struct error error = {0};
    ck_assert(!selector_scratch_close(&scratch, &error));
    ck_assert_int_eq(error.code, ERROR_NO_MEMORY);

    scratch = selector_scratch_open(&counter.allocator, NULL);
    ck_assert(selector_extract(&selector, escaped, &scratch, &text));
    ck_assert(span_equals(text, BYTES("a\0")));
    ck_assert(selector_scratch_close(&scratch, &(struct error){0}));
    ck_assert_uint_eq(counter.bytes, 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, fields_are_found_or_missing);
    tcase_add_test(tests, a_bad_field_is_explained);
    tcase_add_test(tests, only_escapes_need_memory_and_a_failure_is_reported_at_the_close);
}
