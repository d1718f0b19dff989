/* Saved states that are well formed, but break the sampler's invariants. */
#include "core/sliding/sliding.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <stdlib.h>

enum {
    SIZE = 4,
    WINDOW = 100,
    SEEN = 1000,
    STATE_CAPACITY = 1024,
};

/* A head, and one band with two entries. */
enum field {
    UNCHANGED,
    HEAD_BYTES,
    HEAD_LENGTH,
    BAND_COUNT,
    BAND_FIRST,
    BAND_LAST,
    SLOT,
    POSITION,
    LAST_SEEN,
    FIELD_COUNT,
};

static const uint64_t sound_fields[FIELD_COUNT] = {
    [HEAD_BYTES] = 4,  [HEAD_LENGTH] = SIZE, [BAND_COUNT] = 1, [BAND_FIRST] = 901,
    [BAND_LAST] = 996, [SLOT] = 3,           [POSITION] = 950, [LAST_SEEN] = 1010,
};

static const struct change {
    enum field field;
    uint64_t value;
    riffle_status status;
} changes[] = {
    {UNCHANGED, 0, RIFFLE_OK},
    {HEAD_BYTES, UINT64_MAX, RIFFLE_DAMAGED},
    {HEAD_LENGTH, SIZE - 1, RIFFLE_DAMAGED},
    {BAND_COUNT, 0, RIFFLE_DAMAGED},   /* the window is not covered */
    {BAND_FIRST, 902, RIFFLE_DAMAGED}, /* nor here */
    {BAND_FIRST, 1, RIFFLE_OK},
    {BAND_FIRST, 0, RIFFLE_DAMAGED},
    {BAND_LAST, 995, RIFFLE_DAMAGED},
    {BAND_LAST, 997, RIFFLE_DAMAGED},
    {SLOT, 1, RIFFLE_OK},
    {SLOT, 0, RIFFLE_DAMAGED}, /* out of order */
    {SLOT, SIZE, RIFFLE_DAMAGED},
    {POSITION, 996, RIFFLE_OK},
    {POSITION, 997, RIFFLE_DAMAGED},
    {POSITION, 960, RIFFLE_DAMAGED}, /* the other entry's */
    {LAST_SEEN, 949, RIFFLE_DAMAGED},
    {LAST_SEEN, 950 + WINDOW - 1, RIFFLE_OK},
    {LAST_SEEN, 950 + WINDOW, RIFFLE_DAMAGED},
};

static bool append(void *context, const void *data, size_t length) {
    struct saved *saved = context;
    if (saved->length + length > STATE_CAPACITY)
        return false;
    memcpy(saved->data + saved->length, data, length);
    saved->length += length;
    return true;
}

static void encode_entry(struct encoder *out, uint64_t slot, uint64_t position,
                         uint64_t last_seen) {
    encode_u32(out, (uint32_t)slot);
    encode_u64(out, position);
    encode_u64(out, last_seen);
    encode_item(out, (riffle_item){"a longer item", 13, 7});
}

static void encode_fields(struct encoder *out, const uint64_t *fields) {
    encode_u64(out, SEEN);
    encode_u64(out, fields[HEAD_BYTES]);
    encode_u64(out, fields[HEAD_LENGTH]);
    for (uint64_t i = 0; i < fields[HEAD_LENGTH]; i++)
        encode_item(out, (riffle_item){"x", 1, 0});
    encode_u64(out, fields[BAND_COUNT]);
    if (fields[BAND_COUNT] == 0)
        return;
    encode_u64(out, fields[BAND_FIRST]);
    encode_u64(out, fields[BAND_LAST] + (SIZE - fields[HEAD_LENGTH]));
    encode_u64(out, 2);
    encode_entry(out, 1, 960, 1001);
    encode_entry(out, fields[SLOT], fields[POSITION], fields[LAST_SEEN]);
}

START_TEST(each_invariant_is_checked_to_its_edge) {
    uint64_t fields[FIELD_COUNT];
    memcpy(fields, sound_fields, sizeof fields);
    fields[changes[_i].field] = changes[_i].value;

    /* An empty sampler's state ends with `seen`, the head's two counts and the tail's one. */
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_SLIDING, SIZE, WINDOW);
    char data[STATE_CAPACITY];
    struct saved saved = {data, 0};
    ck_assert_int_eq(riffle_save(fixture.sampler, append, &saved), RIFFLE_OK);
    saved.length -= 4 * sizeof(uint64_t);
    struct encoder out = {.sink = append, .context = &saved};
    encode_fields(&out, fields);
    ck_assert(encoder_flush(&out));

    ck_assert_int_eq(fixture_load(&fixture, saved), changes[_i].status);
    if (changes[_i].status == RIFFLE_OK)
        fixture_expect_state(&fixture, saved);
    fixture_close(&fixture);
}
END_TEST

/* Some windows end inside the head, and the largest size has two stripes. */
START_TEST(every_state_that_a_sampler_reaches_loads) {
    static const uint64_t shapes[][2] = {
        {1, 1}, {1, RIFFLE_MAX_WINDOW}, {7, 3}, {7, 8}, {7, 200}, {7, 100000}, {4100, 900000}};
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_SLIDING, shapes[_i][0], shapes[_i][1]);
    for (uint64_t count = 1; count / 4 <= shapes[_i][1] + 1000; count += count) {
        fixture_insert(&fixture, count, 1);
        fixture_insert(&fixture, count / 5, 1);
        struct saved saved = fixture_save(&fixture);
        ck_assert_int_eq(fixture_load(&fixture, saved), RIFFLE_OK);
        fixture_expect_state(&fixture, saved);
        free(saved.data);
    }
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_invariant_is_checked_to_its_edge, 0, COUNT_OF(changes));
    tcase_add_loop_test(tests, every_state_that_a_sampler_reaches_loads, 0, 7);
}
