/* Format 1, written out here field by field, so that a change to it fails. */
#include "core/weighted/store.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

enum {
    SIZE = 3,
    SEEN = 30,
};

struct stored {
    uint64_t position; /* 0 ends the list */
    uint64_t key;
};

struct example {
    uint64_t folded;
    uint64_t capacity;
    struct stored buffers[GENERATIONS][4];
};

static const struct example valid = {25, 4, {{{3, 7}, {25, 0}}, {{26, 7}, {30, KEY_NONE - 1}}}};

static const struct example invalid[] = {
    {31, 2, {{{3, 7}}}},            /* folded in the future */
    {25, 3, {{{3, 7}}}},            /* room out of proportion */
    {25, 1, {{{3, 7}, {4, 7}}}},    /* too little room */
    {25, 4, {{{4, 7}, {3, 7}}}},    /* out of order */
    {25, 4, {{{4, 7}, {4, 7}}}},    /* twice */
    {25, 2, {{{26, 7}}}},           /* too new for its buffer */
    {25, 2, {{{3, 7}}, {{25, 7}}}}, /* too old for its buffer */
    {25, 2, {{{3, 7}}, {{31, 7}}}}, /* unseen */
    {25, 2, {{{3, KEY_NONE}}}},     /* not a key */
    {25, 0, {{{0}}, {{26, 7}}}},    /* young, where no young buffer would be */
};

/* The state is small enough to stay in the encoder's buffer. */
static struct saved encode_example(struct encoder *out, const struct example *example) {
    const uint64_t numbers[] = {SIZE, 100, 0, 0, 0, 0, SEEN, example->folded, example->capacity};
    encode_bytes(out, "RIFL\1\0\0\0\4\0\0\0", 12);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        encode_u64(out, numbers[i]);
    for (size_t i = 0; i < GENERATIONS; i++) {
        const struct stored *end = example->buffers[i];
        while (end->position > 0)
            end++;
        encode_u64(out, (uint64_t)(end - example->buffers[i]));
        for (const struct stored *entry = example->buffers[i]; entry < end; entry++) {
            encode_u64(out, entry->position);
            encode_u64(out, entry->key);
            encode_item(out, (riffle_item){"abc", (uint32_t)(entry->position % 3), 9});
        }
    }
    return (struct saved){(char *)out->buffer, out->used};
}

START_TEST(format_1_loads_and_the_older_of_equal_keys_wins) {
    struct fixture fixture;
    struct encoder out = {0};
    struct saved state = encode_example(&out, &valid);
    fixture_open(&fixture, RIFFLE_WEIGHTED, 1, 1);
    ck_assert_int_eq(fixture_load(&fixture, state), RIFFLE_OK);
    fixture_expect_state(&fixture, state);
    riffle_pick picks[SIZE];
    uint64_t count;
    ck_assert_int_eq(riffle_sample(fixture.sampler, &(riffle_query){.q = SIZE}, picks, &count),
                     RIFFLE_OK);
    ck_assert(count == 3 && picks[0].position == 25 && picks[1].position == 3 &&
              picks[2].position == 26);
    fixture_close(&fixture);
}
END_TEST

START_TEST(an_inconsistent_state_is_refused) {
    struct fixture fixture;
    struct encoder out = {0};
    fixture_open(&fixture, RIFFLE_WEIGHTED, 1, 1);
    ck_assert_int_eq(fixture_load(&fixture, encode_example(&out, &invalid[_i])), RIFFLE_DAMAGED);
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, format_1_loads_and_the_older_of_equal_keys_wins);
    tcase_add_loop_test(tests, an_inconsistent_state_is_refused, 0, COUNT_OF(invalid));
}
