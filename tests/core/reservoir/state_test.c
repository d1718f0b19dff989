/* Format 1, written out here field by field, so that a change to it fails. */
#include "core/reservoir/reservoir.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <stdlib.h>

enum {
    SIZE = 2,
    WINDOW = 5,
};

struct stored {
    uint64_t position; /* 0 ends the list */
    const char *text;
    uint8_t tag;
};

struct example {
    riffle_kind kind;
    uint64_t seen;
    struct stored reservoirs[2][SIZE + 2];
};

#define LONG_TEXT "too long to be kept in the entry"

static const struct example valid[] = {
    {.kind = RIFFLE_INFINITE},
    {RIFFLE_INFINITE, 9, {{{9, LONG_TEXT, 3}, {1, "", 0}}}},
    {RIFFLE_FIXED, 3, {{{3, "c", 0}, {1, "a", 0}}}},
    {RIFFLE_FIXED, 6, {{{5, "e", 0}, {1, "a", 0}}, {{6, "f", 0}}}},
    {RIFFLE_FIXED, 10, {{{0}}, {{10, "j", 0}, {6, "f", 0}}}},
    {RIFFLE_REPLACEMENT, 1, {{{1, "a", 0}}}},
    {RIFFLE_REPLACEMENT, 3, {{{2, LONG_TEXT, 1}, {2, LONG_TEXT, 1}}}},
};

static const struct example invalid[] = {
    {RIFFLE_INFINITE, 9, {{{1, "too few", 0}}}},
    {RIFFLE_INFINITE, 9, {{{1, "too", 0}, {2, "many", 0}, {3, "items", 0}}}},
    {RIFFLE_INFINITE, 9, {{{1, LONG_TEXT, 0}, {10, "unseen", 0}}}},
    {RIFFLE_INFINITE, 9, {{{4, "twice", 0}, {4, "twice", 0}}}},
    {RIFFLE_FIXED, 6, {{{5, "e", 0}, {6, "in the next bucket", 0}}, {{6, "f", 0}}}},
    {RIFFLE_FIXED, 6, {{{5, "e", 0}, {1, "a", 0}}, {{5, "in the last bucket", 0}}}},
    {RIFFLE_FIXED, 6, {{{6, "swapped", 0}}, {{5, "e", 0}, {1, "a", 0}}}},
    {RIFFLE_FIXED, 3, {{{3, "c", 0}, {1, "a", 0}}, {{2, "before the first bucket", 0}}}},
    {RIFFLE_REPLACEMENT, 2, {{{2, "not whole", 0}, {2, "not whole", 0}}}},
    {RIFFLE_REPLACEMENT, 3, {{{2, "other", 0}, {2, "bytes", 0}}}},
    {RIFFLE_REPLACEMENT, 3, {{{2, LONG_TEXT, 0}, {2, "too long", 0}}}},
    {RIFFLE_REPLACEMENT, 3, {{{2, "other tag", 0}, {2, "other tag", 1}}}},
};

static void encode_reservoir(struct encoder *out, const struct stored *entries) {
    uint64_t count = 0;
    while (entries[count].position > 0)
        count++;
    encode_u64(out, count);
    for (uint64_t i = 0; i < count; i++) {
        encode_u64(out, entries[i].position);
        encode_u32(out, (uint32_t)strlen(entries[i].text));
        encode_u8(out, entries[i].tag);
        encode_bytes(out, entries[i].text, strlen(entries[i].text));
    }
}

/* The state is small enough to stay in the encoder's buffer. */
static struct saved encode_example(struct encoder *out, const struct example *example) {
    encode_bytes(out, "RIFL", 4);
    encode_u32(out, 1);
    encode_u32(out, example->kind);
    encode_u64(out, SIZE);
    encode_u64(out, example->kind == RIFFLE_FIXED ? WINDOW : 0);
    encode_bytes(out, &(riffle_seed){{0}}, sizeof(riffle_seed));
    encode_u64(out, example->seen);
    encode_reservoir(out, example->reservoirs[0]);
    if (example->kind == RIFFLE_FIXED)
        encode_reservoir(out, example->reservoirs[1]);
    return (struct saved){(char *)out->buffer, out->used};
}

START_TEST(format_1_loads_and_saves_unchanged) {
    struct fixture fixture;
    struct encoder out = {0};
    struct saved state = encode_example(&out, &valid[_i]);
    fixture_open(&fixture, RIFFLE_INFINITE, 1, 0);
    ck_assert_int_eq(fixture_load(&fixture, state), RIFFLE_OK);
    struct saved again = fixture_save(&fixture);
    ck_assert_uint_eq(again.length, state.length);
    ck_assert_mem_eq(again.data, state.data, state.length);
    free(again.data);
    fixture_insert(&fixture, 1, 20);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_state_that_no_stream_leads_to_is_refused) {
    struct fixture fixture;
    struct encoder out = {0};
    fixture_open(&fixture, RIFFLE_INFINITE, 1, 0);
    ck_assert_int_eq(fixture_load(&fixture, encode_example(&out, &invalid[_i])), RIFFLE_DAMAGED);
    fixture_close(&fixture);
}
END_TEST

/* The bytes that the sampler needs if it stores each item once. */
static size_t least_memory(const riffle_sampler *sampler) {
    const struct entry_table *table = reservoir_table(sampler, 0);
    size_t bytes = sizeof(struct reservoir_sampler) + table->count * sizeof(struct reservoir_entry);
    for (size_t i = 0; i < table->count; i++) {
        size_t first = 0;
        while (table->entries[first].position != table->entries[i].position)
            first++;
        bytes += first == i ? sizeof(struct shared_bytes) + table->entries[i].length : 0;
    }
    return bytes;
}

START_TEST(an_item_in_many_places_is_stored_once) {
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_REPLACEMENT, 500, 0);
    fixture.feed.padding = 1000;
    fixture_insert(&fixture, 300, 3);
    size_t bytes = fixture.counter.bytes;
    ck_assert_uint_eq(bytes, least_memory(fixture.sampler));
    ck_assert_uint_lt(bytes, 450000);

    struct saved saved = fixture_save(&fixture);
    ck_assert_int_eq(fixture_load(&fixture, saved), RIFFLE_OK);
    free(saved.data);
    ck_assert_uint_eq(fixture.counter.bytes, bytes);
    fixture_insert(&fixture, 100, 3);
    ck_assert_uint_eq(fixture.counter.bytes, least_memory(fixture.sampler));
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, format_1_loads_and_saves_unchanged, 0, COUNT_OF(valid));
    tcase_add_loop_test(tests, a_state_that_no_stream_leads_to_is_refused, 0, COUNT_OF(invalid));
    tcase_add_test(tests, an_item_in_many_places_is_stored_once);
}
