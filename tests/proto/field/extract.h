/* For tables of items, fields and the values that they must give. */
#ifndef TESTS_PROTO_FIELD_EXTRACT_H
#define TESTS_PROTO_FIELD_EXTRACT_H

#include "proto/field/selector.h"
#include "tests/proto/support/basics.h"
#include "tests/support/suite.h"

#include <stdlib.h>

static inline struct selector selector_of(struct span field) {
    struct selector selector;
    struct error error = {0};
    ck_assert_msg(selector_parse(&selector, field, "field", &error), "%s", error.message);
    return selector;
}

/* `expected` is "field=value", or only the field if that must be missing. */
static inline void expect_field(riffle_item item, struct selector_scratch *scratch,
                                struct span expected) {
    const char *sign = memchr(expected.data, '=', expected.length);
    struct span field = {expected.data, sign ? (size_t)(sign - expected.data) : expected.length};
    struct selector selector = selector_of(field);
    struct span text = BYTES("nothing");
    bool found = selector_extract(&selector, item, scratch, &text);
    ck_assert_msg(sign ? found && span_equals(text, span_after(expected, field.length + 1))
                       : !found,
                  "wanted %.*s but got %.*s from %.*s", SPAN_ARGS(expected), SPAN_ARGS(text),
                  (int)item.length, (const char *)item.data);
}

/* The same for a list with | between its entries. */
static inline void expect_fields(struct span bytes, enum item_format tag,
                                 const struct field_context *context, const char *expected) {
    struct selector_scratch scratch = selector_scratch_open(&HEAP, context);
    char *copy = exact_copy(bytes);
    while (*expected != '\0') {
        struct span entry = {expected, strcspn(expected, "|")};
        expect_field((riffle_item){copy, (uint32_t)bytes.length, tag}, &scratch, entry);
        expected += entry.length + (expected[entry.length] == '|');
    }
    free(copy);
    ck_assert(selector_scratch_close(&scratch, &(struct error){0}));
}

struct line_case {
    const char *line;
    const char *expected;
};

static inline void expect_cases(const struct line_case *cases, size_t count) {
    for (size_t i = 0; i < count; i++)
        expect_fields(span_of(cases[i].line), ITEM_LINE, NULL, cases[i].expected);
}

#endif
