#include "core/codec.h"
#include "tests/support/suite.h"

enum {
    LONG_BYTES = 3 * ENCODER_BUFFER_BYTES
};

struct tape {
    char data[2 * LONG_BYTES];
    size_t length;
    size_t calls;
    bool refuses;
};

static bool record(void *context, const void *data, size_t length) {
    struct tape *tape = context;
    memcpy(tape->data + tape->length, data, length);
    tape->length += length;
    tape->calls++;
    return !tape->refuses;
}

START_TEST(numbers_are_little_endian) {
    struct tape tape = {0};
    struct encoder out = {.sink = record, .context = &tape};
    encode_u8(&out, 0xf1);
    encode_u32(&out, 0xf5040302);
    encode_u64(&out, 0xfd0c0b0a09080706);
    ck_assert(encoder_flush(&out));
    ck_assert_uint_eq(tape.length, 13);
    ck_assert_mem_eq(tape.data, "\xf1\x02\x03\x04\xf5\x06\x07\x08\x09\x0a\x0b\x0c\xfd", 13);

    struct decoder in = {.rest = {tape.data, tape.length}};
    ck_assert_uint_eq(decode_u8(&in), 0xf1);
    ck_assert_uint_eq(decode_u32(&in), 0xf5040302);
    ck_assert_uint_eq(decode_u64(&in), 0xfd0c0b0a09080706);
    ck_assert(!in.failed);
}
END_TEST

START_TEST(an_item_longer_than_the_buffer_keeps_its_place) {
    static char text[LONG_BYTES] = "long";
    struct tape tape = {0};
    struct encoder out = {.sink = record, .context = &tape};
    encode_item(&out, (riffle_item){text, LONG_BYTES, 7});
    encode_item(&out, (riffle_item){NULL, 0, 9});
    ck_assert(encoder_flush(&out));

    struct decoder in = {.rest = {tape.data, tape.length}};
    riffle_item item = decode_item(&in);
    ck_assert(item.length == LONG_BYTES && item.tag == 7);
    ck_assert_mem_eq(item.data, text, LONG_BYTES);
    item = decode_item(&in);
    ck_assert(item.length == 0 && item.tag == 9 && in.rest.length == 0 && !in.failed);
}
END_TEST

START_TEST(a_sink_that_refuses_is_not_called_again) {
    struct tape tape = {.refuses = true};
    struct encoder out = {.sink = record, .context = &tape};
    for (int i = 0; i < LONG_BYTES; i++)
        encode_u8(&out, 1);
    ck_assert(!encoder_flush(&out));
    ck_assert_uint_eq(tape.calls, 1);
}
END_TEST

START_TEST(decoding_past_the_end_fails_for_good) {
    struct decoder in = {.rest = span_of("abc")};
    ck_assert_uint_eq(decode_u32(&in), 0);
    ck_assert_uint_eq(decode_u8(&in), 0);
    ck_assert(!decoder_require(&in, true));
}
END_TEST

START_TEST(a_count_must_fit_what_follows) {
    struct span input = {"\2\0\0\0\0\0\0\0abcde", 13};
    ck_assert_uint_eq(decode_count(&(struct decoder){.rest = input}, 2), 2);
    struct decoder in = {.rest = input};
    ck_assert_uint_eq(decode_count(&in, 3), 0);
    ck_assert(in.failed);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, numbers_are_little_endian);
    tcase_add_test(tests, an_item_longer_than_the_buffer_keeps_its_place);
    tcase_add_test(tests, a_sink_that_refuses_is_not_called_again);
    tcase_add_test(tests, decoding_past_the_end_fails_for_good);
    tcase_add_test(tests, a_count_must_fit_what_follows);
}
