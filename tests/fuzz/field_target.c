/*
 * The input is a selector, a newline and an item. The fast extraction must agree with a slow one
 * that validates everything, and must be harmless on any other item.
 */
#include "proto/field/selector.h"
#include "proto/json/scan.h"
#include "proto/number.h"
#include "tests/fuzz/target.h"

#include <stdlib.h>

const unsigned FUZZ_QUICK_RUNS = 200000;

static const char *const SEEDS[] = {
    "3\n  GET\t/index.html  200.5e-1 \r last",
    "/ms\n{\"path\":\"/a,]}\\\\\",\"skip\":{\"ms\":1,\"x\":[\"\\\"\"]},\"ms\":12.50,\"ms\":2}",
    "/a/1/b~1c~0\n{ \"a\" : [ {} , { \"b/c~\" : \"caf\\u00e9\" } ] }",
    "/k\n{\"padding to reach past one vector of bytes\":\"................\",\"\\u006b\":null}",
    "-2\na,\"b,\"\"c\" \td, ",
    "a.1.b.c\n{\"a\":[0,\"{\\\"b.c\\\":1}\"]}",
    "/0/\n[{\"\":[true]}]",
    "2\n\"quoted 9007199254740993\\tcolumns\"",
    "\n-1.7976931348623157e308",
};

void fuzz_add_seeds(void) {
    fuzz_seed_all(SEEDS, COUNT_OF(SEEDS));
}

static bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

static bool find_column(struct span *text, uint32_t column) {
    for (size_t start = 0, at = 0; at <= text->length; at++) {
        if (at < text->length && !is_blank(text->data[at]))
            continue;
        if (at > start && --column == 0) {
            *text = (struct span){text->data + start, at - start};
            return true;
        }
        start = at + 1;
    }
    return false;
}

static bool find_column_from_end(struct span *text, uint32_t column) {
    uint32_t count = 0;
    for (size_t at = 0; at < text->length; at++)
        count += !is_blank(text->data[at]) && (at == 0 || is_blank(text->data[at - 1]));
    return column <= count && find_column(text, count - column + 1);
}

static bool take_step(struct span *value, const struct selector *selector,
                      struct selector_step step, struct buffer *scratch) {
    struct span wanted = {selector->names + step.name_offset, step.name_length};
    struct json_cursor cursor = json_open(*value, JSON_DEPTH_CEILING);
    enum json_type type = json_peek(&cursor);
    struct span name;
    if (type == JSON_OBJECT)
        for (json_enter(&cursor); json_next_member(&cursor, &name) && json_value(&cursor, value);)
            if (span_equals(json_unquote(name, scratch), wanted))
                return true;
    if (type == JSON_ARRAY && step.is_index)
        for (json_enter(&cursor); json_next_element(&cursor) && json_value(&cursor, value);)
            if (step.index-- == 0)
                return true;
    return false;
}

static bool find_slowly(struct span *text, const struct selector *selector,
                        struct buffer *scratch) {
    if (selector->is_from_end)
        return find_column_from_end(text, selector->column);
    if (selector->column > 0)
        return find_column(text, selector->column);
    for (uint32_t i = 0; i < selector->step_count; i++)
        if (!take_step(text, selector, selector->steps[i], scratch))
            return false;
    if (selector->step_count > 0 && json_type_of(*text) == JSON_STRING)
        *text = json_unquote(*text, scratch);
    return true;
}

static void require_nearest_double(struct span text) {
    double number = 0;
    if (!decimal_read(text, &number))
        return;
    struct buffer copy = {.allocator = &HEAP};
    buffer_add_span(&copy, text);
    char *end = NULL;
    REQUIRE(strtod(buffer_string(&copy), &end) == number && end == copy.data + copy.length);
    buffer_free(&copy);
}

static void check_item(const struct selector *selector, struct span text, uint8_t tag) {
    struct selector_scratch scratch = selector_scratch_open(&HEAP, NULL);
    struct buffer slow_scratch = {.allocator = &HEAP};
    struct span part;
    riffle_item item = {text.data, (uint32_t)text.length, tag};
    bool found = selector_extract(selector, item, &scratch, &part);
    if (found)
        require_nearest_double(part);
    if (tag == ITEM_LINE && selector->kind < SELECTOR_NAME &&
        (selector->column > 0 || json_is_valid(text))) {
        REQUIRE(found == find_slowly(&text, selector, &slow_scratch));
        REQUIRE(!found || span_equals(part, text));
    }
    buffer_free(&slow_scratch);
    REQUIRE(selector_scratch_close(&scratch, &(struct error){0}));
}

void fuzz_check(struct span input) {
    const char *newline = memchr(input.data, '\n', input.length);
    if (!newline)
        return;
    struct span source = {input.data, (size_t)(newline - input.data)};
    struct selector selector;
    struct error error = {0};
    bool parsed = selector_parse(&selector, source, "field", &error);
    REQUIRE(parsed == (error.code == ERROR_NONE));
    if (!parsed)
        return;
    struct span text = span_after(input, source.length + 1);
    check_item(&selector, text, ITEM_LINE);
    check_item(&selector, text, ITEM_JSONL);
    check_item(&selector, text, ITEM_RECORD);
    check_item(&selector, text, ITEM_CSV);
}
