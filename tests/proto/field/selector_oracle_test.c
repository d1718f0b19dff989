/* Seeded documents and lines, long enough that every kind of byte falls on a block's edge. */
#include "core/random/rng.h"
#include "proto/field/locate.h"
#include "proto/field/selector.h"
#include "tests/proto/support/basics.h"
#include "tests/support/suite.h"

#include <cJSON.h>
#include <stdlib.h>

enum {
    DOCUMENTS = 4000,
    MAX_DEPTH = 3,
};

/* Few, so that names repeat within an object and appear as values too. */
static const struct {
    const char *json;
    const char *name;
    const char *step;
} NAMES[] = {
    {"\"a\"", "a", "a"},
    {"\"ab\"", "ab", "ab"},
    {"\"\\u0061\"", "a", "a"},
    {"\"a\\u0062\"", "ab", "ab"},
    {"\"\"", "", ""},
    {"\"1\"", "1", "1"},
    {"\"\\\\\"", "\\", "\\"},
    {"\"\\\"]\"", "\"]", "\"]"},
    {"\"é\\/~\"", "é/~", "é~1~0"},
};

static struct rng rng;
static struct selector_scratch scratch;

#define ANY_OF(array) (array)[rng_below(&rng, COUNT_OF(array))]

static void begin(void) {
    riffle_seed seed = riffle_seed_from(1);
    rng = rng_keyed(&seed, 0, 0, 0, 0);
    scratch = selector_scratch_open(&HEAP, NULL);
}

static void add_token(struct buffer *out, const char *token) {
    static const char *const spaces[] = {"", "", "", " ", "\t\n "};
    buffer_add_text(out, token);
    buffer_add_text(out, ANY_OF(spaces));
}

static void add_scalar(struct buffer *out) {
    static const char *const words[] = {"true", "null", "0", "-12.5e3"};
    static const char *const pieces[] = {"\\\\", "\\\"", "{", "]", ",", ":", "a", "é", "some text"};
    uint64_t roll = rng_below(&rng, 3);
    if (roll < 2) {
        add_token(out, roll ? ANY_OF(words) : ANY_OF(NAMES).json);
        return;
    }
    buffer_add_text(out, "\"");
    for (uint64_t count = rng_below(&rng, 30); count > 0; count--)
        buffer_add_text(out, ANY_OF(pieces));
    add_token(out, "\"");
}

/* NOLINTNEXTLINE(misc-no-recursion): it ends at MAX_DEPTH */
static void add_container(struct buffer *out, int depth) {
    bool is_object = rng_below(&rng, 3);
    add_token(out, is_object ? "{" : "[");
    for (uint64_t count = rng_below(&rng, 7); count > 0; count--) {
        if (is_object) {
            add_token(out, ANY_OF(NAMES).json);
            add_token(out, ":");
        }
        if (depth < MAX_DEPTH && rng_below(&rng, 3) == 0)
            add_container(out, depth + 1);
        else
            add_scalar(out);
        add_token(out, count > 1 ? "," : "");
    }
    add_token(out, is_object ? "}" : "]");
}

static struct selector parsed(struct buffer *field) {
    struct selector selector;
    REQUIRE(selector_parse(&selector, buffer_span(field), "field", &(struct error){0}));
    buffer_free(field);
    return selector;
}

/* Makes a pointer, and moves *node along it. */
static struct selector any_pointer(const cJSON **node) {
    struct buffer field = {.allocator = &HEAP};
    do {
        if (cJSON_IsArray(*node)) {
            int index = (int)rng_below(&rng, 6);
            buffer_add_format(&field, "/%d", index);
            *node = cJSON_GetArrayItem(*node, index);
        } else {
            size_t choice = rng_below(&rng, COUNT_OF(NAMES));
            buffer_add_format(&field, "/%s", NAMES[choice].step);
            *node = cJSON_GetObjectItemCaseSensitive(*node, NAMES[choice].name);
        }
    } while (*node && rng_below(&rng, (*node)->child ? 2 : 8) == 0);
    return parsed(&field);
}

/* Leaves `found` as a string, or returns NULL if the field is missing. */
static const char *extract(const struct selector *selector, struct span line,
                           struct buffer *found) {
    char *copy = exact_copy(line);
    struct span text = BYTES("");
    riffle_item item = {copy, (uint32_t)line.length, ITEM_LINE};
    bool present = selector_extract(selector, item, &scratch, &text);
    found->length = 0;
    buffer_add_span(found, text);
    free(copy);
    return present ? buffer_string(found) : NULL;
}

static bool is_text_of(const cJSON *node, const char *text) {
    if (!node || !text)
        return !node && !text;
    if (cJSON_IsString(node))
        return strcmp(text, node->valuestring) == 0;
    /* cJSON_Compare() is confused by repeated names. */
    cJSON *value = cJSON_Parse(text);
    char *got = cJSON_PrintUnformatted(value);
    char *expected = cJSON_PrintUnformatted(node);
    bool same = got && strcmp(got, expected) == 0;
    cJSON_free(got);
    cJSON_free(expected);
    cJSON_Delete(value);
    return same;
}

START_TEST(pointers_agree_with_cjson) {
    begin();
    struct buffer document = {.allocator = &HEAP};
    struct buffer found = {.allocator = &HEAP};
    size_t hits = 0;
    for (int i = 0; i < DOCUMENTS; i++) {
        document.length = 0;
        add_container(&document, 1);
        cJSON *root = cJSON_Parse(buffer_string(&document));
        REQUIRE(root);
        for (int j = 0; j < 20; j++) {
            const cJSON *node = root;
            struct selector selector = any_pointer(&node);
            if (!is_text_of(node, extract(&selector, buffer_span(&document), &found)))
                ck_abort_msg("pointer %d of document %d", j, i);
            hits += node != NULL;
        }
        cJSON_Delete(root);
    }
    ck_assert_uint_gt(hits, 4 * DOCUMENTS);
    buffer_free(&document);
    buffer_free(&found);
    ck_assert(selector_scratch_close(&scratch, &(struct error){0}));
}
END_TEST

/* A sanitizer sees any read outside the exact copy. */
START_TEST(damaged_documents_are_read_within_bounds) {
    begin();
    struct buffer document = {.allocator = &HEAP};
    struct buffer found = {.allocator = &HEAP};
    for (int i = 0; i < DOCUMENTS; i++) {
        document.length = 0;
        add_container(&document, 1);
        cJSON *root = cJSON_Parse(buffer_string(&document));
        for (int j = 0; j < 10; j++) {
            const cJSON *node = root;
            struct selector selector = any_pointer(&node);
            document.data[rng_below(&rng, document.length)] = ANY_OF("\"\\{}[],:u\xff");
            struct span line = {document.data, 1 + rng_below(&rng, document.length)};
            document.data[line.length - 1] = document.data[0] == '[' ? ']' : '}';
            extract(&selector, line, &found);
            REQUIRE(found.length < line.length);
        }
        cJSON_Delete(root);
    }
    buffer_free(&document);
    buffer_free(&found);
    ck_assert(selector_scratch_close(&scratch, &(struct error){0}));
}
END_TEST

/* Long rows of backslashes cross the edges of blocks at every place, and with either parity. */
START_TEST(every_instruction_set_finds_a_name_after_any_escapes) {
    begin();
    struct buffer document = {.allocator = &HEAP};
    for (size_t trial = 0; trial < (size_t)5 * DOCUMENTS; trial++) {
        document.length = 0;
        buffer_add_format(&document, "{%*s\"x\":\"", (int)(trial % 70), "");
        for (uint64_t rows = rng_below(&rng, 4); rows > 0; rows--) {
            uint64_t length = rng_below(&rng, trial % 2 ? 5 : 140);
            for (uint64_t i = 0; i < length; i++)
                buffer_add_text(&document, "\\");
            buffer_add_text(&document, length % 2 ? "\"" : rows > 1 ? "}" : "");
        }
        buffer_add_text(&document, "\",\"y\":[{\"k\":0}],\"k\":1}");
        struct span text = {exact_copy(buffer_span(&document)), document.length};
        const char *value = text.data + text.length - strlen("1}");
        REQUIRE(locate_member(text, text.data, span_of("k"), &scratch.store.spare) == value);
        REQUIRE(locate_member_portably(text, text.data, span_of("k"), &scratch.store.spare) ==
                value);
        free((void *)text.data);
    }
    buffer_free(&document);
    ck_assert(selector_scratch_close(&scratch, &(struct error){0}));
}
END_TEST

START_TEST(columns_agree_with_strtok) {
    begin();
    struct buffer found = {.allocator = &HEAP};
    for (size_t trial = 0; trial < 5 * DOCUMENTS; trial++) {
        static const char bytes[] = {' ', '\t', 'a', 'b', 'c', '"', '\xa0', '\x01'};
        char line[200] = {0};
        size_t length = trial % sizeof line;
        for (size_t i = 0; i < length; i++)
            line[i] = ANY_OF(bytes);
        struct selector selector = {.kind = SELECTOR_COLUMN,
                                    .column = 1 + (uint32_t)rng_below(&rng, 2 + length / 4)};
        const char *got = extract(&selector, span_of(line), &found);
        char *rest;
        const char *expected = strtok_r(line, " \t", &rest);
        for (uint32_t i = 1; i < selector.column && expected; i++)
            expected = strtok_r(NULL, " \t", &rest);
        REQUIRE(expected ? got && strcmp(got, expected) == 0 : !got);
    }
    buffer_free(&found);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, pointers_agree_with_cjson);
    tcase_add_test(tests, damaged_documents_are_read_within_bounds);
    tcase_add_test(tests, every_instruction_set_finds_a_name_after_any_escapes);
    tcase_add_test(tests, columns_agree_with_strtok);
}
