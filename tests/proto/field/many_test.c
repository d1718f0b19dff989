/* Seeded records, written in each format and read back, several fields at a time. */
#include "proto/json/write.h"
#include "tests/proto/field/extract.h"
#include "tests/support/counting_allocator.h"

enum {
    FIELD_COUNT = SELECTOR_MAX_AT_ONCE,
    MAX_VALUE_BYTES = 400, /* together they outgrow the scratch's first chunk */
    ROUNDS = 500,
};

static const char COLUMNS[] = "a,b,c,d,e,f,g,h";

struct record {
    char bytes[FIELD_COUNT][MAX_VALUE_BYTES];
    struct span values[FIELD_COUNT];
};

static size_t random_below(uint64_t *state, size_t bound) {
    *state = *state * UINT64_C(6364136223846793005) + 1;
    return (size_t)(*state >> 33) % bound;
}

static void fill_record(struct record *record, uint64_t seed) {
    static const char ALPHABET[] = "abh=  \"\"\\,;:{}[]'\t\n7";
    for (size_t i = 0; i < FIELD_COUNT; i++) {
        size_t length = random_below(&seed, random_below(&seed, 2) ? 8 : MAX_VALUE_BYTES);
        for (size_t j = 0; j < length; j++)
            record->bytes[i][j] = ALPHABET[random_below(&seed, strlen(ALPHABET))];
        record->values[i] = (struct span){record->bytes[i], length};
    }
}

static void write_cell(struct buffer *out, struct span value) {
    buffer_add_text(out, "\"");
    for (size_t i = 0; i < value.length; i++)
        buffer_repeat(out, (struct span){value.data + i, 1}, value.data[i] == '"' ? 2 : 1);
    buffer_add_text(out, "\"");
}

static const struct {
    enum item_format tag;
    const char *start, *before_key, *after_key, *between, *end; /* a row has no keys */
} FORMATS[] = {
    {ITEM_JSON, "{", "\"", "\": ", ",", "}"},
    {ITEM_LINE, "", "", "=", " ", ""},
    {ITEM_LINE, "<14>shop[1]: {", "\"", "\":", ", ", "}"},
    {ITEM_LINE, "::1 - - [09/Feb/2025:08:15:00 +0100] \"-\" 400 0 \"-\" \"-\" ", "", "=", " ", ""},
    {ITEM_CSV, "", NULL, NULL, ",", ""},
    {ITEM_CSV_SEMICOLON, "", NULL, NULL, ";", ""},
    {ITEM_TSV, "", NULL, NULL, "\t", ""},
};

static riffle_item write_record(struct buffer *out, const struct record *record, size_t format) {
    out->length = 0;
    buffer_add_text(out, FORMATS[format].start);
    for (size_t i = 0; i < FIELD_COUNT; i++) {
        if (FORMATS[format].before_key) {
            buffer_add_format(out, "%s%c%s", FORMATS[format].before_key, COLUMNS[2 * i],
                              FORMATS[format].after_key);
            json_write_string(out, record->values[i]);
        } else {
            write_cell(out, record->values[i]);
        }
        buffer_add_text(out, i + 1 < FIELD_COUNT ? FORMATS[format].between : FORMATS[format].end);
    }
    return (riffle_item){out->data, (uint32_t)out->length, FORMATS[format].tag};
}

/* Returns whether all the values came back. Otherwise, none may have. */
static bool read_back(riffle_item item, const struct record *record,
                      struct selector_scratch *scratch) {
    struct selector selectors[FIELD_COUNT];
    const struct selector *pointers[FIELD_COUNT];
    for (size_t i = 0; i < FIELD_COUNT; i++) {
        selectors[i] = selector_of((struct span){&COLUMNS[2 * i], 1});
        pointers[i] = &selectors[i];
    }
    struct span texts[FIELD_COUNT];
    selector_extract_many(pointers, FIELD_COUNT, item, scratch, texts);
    for (size_t i = 0; i < FIELD_COUNT; i++)
        REQUIRE(texts[0].data ? texts[i].data && span_equals(texts[i], record->values[i])
                              : !texts[i].data);
    return texts[0].data != NULL;
}

static const struct field_context CONTEXT = {.columns = LITERAL(COLUMNS)};

START_TEST(what_is_written_is_read_back_and_memory_is_reused) {
    struct counting_allocator counter;
    counting_allocator_init(&counter);
    struct selector_scratch scratch = selector_scratch_open(&counter.allocator, &CONTEXT);
    struct buffer line = {.allocator = &HEAP};
    struct record record;
    for (uint64_t seed = 0; seed < ROUNDS; seed++) {
        fill_record(&record, seed);
        for (size_t format = 0; format < COUNT_OF(FORMATS); format++)
            ck_assert(read_back(write_record(&line, &record, format), &record, &scratch));
    }
    ck_assert_uint_le(counter.requests, 10);
    ck_assert(selector_scratch_close(&scratch, &(struct error){0}));
    ck_assert_uint_eq(counter.bytes, 0);
    buffer_free(&line);
}
END_TEST

START_TEST(without_memory_all_is_missing_and_the_close_says_so) {
    struct buffer line = {.allocator = &HEAP};
    struct record record;
    for (uint64_t seed = 0; seed < ROUNDS; seed++) {
        struct counting_allocator counter;
        counting_allocator_init(&counter);
        counter.fail_at = 1 + seed % 2;
        struct selector_scratch scratch = selector_scratch_open(&counter.allocator, &CONTEXT);
        fill_record(&record, seed);
        riffle_item item = write_record(&line, &record, seed % COUNT_OF(FORMATS));
        bool was_read = read_back(item, &record, &scratch);
        ck_assert(selector_scratch_close(&scratch, &(struct error){0}) == was_read);
        ck_assert_uint_eq(counter.bytes, 0);
    }
    buffer_free(&line);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, what_is_written_is_read_back_and_memory_is_reused);
    tcase_add_test(tests, without_memory_all_is_missing_and_the_close_says_so);
}
