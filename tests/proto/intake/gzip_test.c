#include "tests/proto/intake/expect.h"
#include "tests/support/suite.h"

enum {
    MIB = 1024 * 1024,
    CHECKSUM_FROM_END = 8,
};

static struct buffer packed = {.allocator = &HEAP};
static struct buffer plain = {.allocator = &HEAP};

static void free_buffers(void) {
    buffer_free(&packed);
    buffer_free(&plain);
}

/* With Content-Encoding, and recognised without it. */
static void expect_of_packed(struct example example) {
    example.payload = buffer_span(&packed);
    for (int declared = 0; declared < 2; declared++) {
        example.config.compression = declared ? COMPRESSION_GZIP : COMPRESSION_NONE;
        expect_pushed_and_streamed(example);
    }
}

static const struct example CONTENTS[] = {
    {GIVES("", "")},
    {GIVES("one\r\n\ntwo", "one|two|")},
    {GIVES("\xef\xbb\xbfone\n", "one|")},
    {GIVES("\xff\xfeh\0\n\0i\0", "h|i|")},
    {GIVES("caf\xe9", "caf\xc3\xa9|"), .config.charset = "latin1"},
    {GIVES("PK\x03\x04...", ""), REFUSED("zip")},
};

START_TEST(the_content_is_read_as_if_sent_plain) {
    struct span content = CONTENTS[_i].payload;
    buffer_add_gzip(&packed, content);
    expect_of_packed(CONTENTS[_i]);

    packed.length = 0;
    for (size_t i = 0; i < content.length; i += 2)
        buffer_add_gzip(&packed, (struct span){content.data + i, min_u64(2, content.length - i)});
    expect_of_packed(CONTENTS[_i]);
}
END_TEST

START_TEST(a_file_from_gzip_is_read) {
    buffer_add_span(&packed, BYTES("\x1f\x8b\x08\x08\0\0\0\0\0\x03name.log\0"
                                   "\x4b\xe4\x4a\xe2\x02\0\x97\x2a\x57\x18\x04\0\0\0"));
    expect_of_packed((struct example){.items = BYTES("a|b|")});
}
END_TEST

START_TEST(empty_members_and_padding_are_passed_over) {
    buffer_add_gzip(&packed, BYTES(""));
    buffer_add_gzip(&packed, BYTES("one\n"));
    buffer_add_span(&packed, BYTES("\0\0\0"));
    buffer_add_gzip(&packed, BYTES("two\n"));
    buffer_add_span(&packed, BYTES("\0\0"));
    expect_of_packed((struct example){.items = BYTES("one|two|")});
}
END_TEST

START_TEST(every_truncation_is_refused) {
    buffer_add_gzip(&packed, BYTES("a line that never ends"));
    while (--packed.length >= 3)
        expect_of_packed((struct example){REFUSED("truncated")});
}
END_TEST

START_TEST(a_wrong_checksum_is_refused) {
    buffer_add_gzip(&packed, BYTES("one\ntwo"));
    packed.data[packed.length - CHECKSUM_FROM_END] ^= 1;
    expect_of_packed((struct example){.items = BYTES("one|"), REFUSED("incorrect data check")});
}
END_TEST

START_TEST(no_flipped_bit_garbles_a_push) {
    buffer_add_gzip(&packed, BYTES("one\ntwo\none\ntwo\n"));
    unsigned char *bytes = (unsigned char *)packed.data;
    for (size_t bit = 0; bit < 8 * packed.length; bit++) {
        bytes[bit / 8] ^= 1U << bit % 8;
        struct poured poured =
            pour((struct pouring){.config.compression = COMPRESSION_GZIP}, buffer_span(&packed));
        if (poured.error.code != ERROR_BAD_REQUEST)
            ck_assert_str_eq(buffer_string(&poured.items), "one|two|one|two|");
        buffer_free(&poured.items);
        bytes[bit / 8] ^= 1U << bit % 8;
    }
}
END_TEST

START_TEST(what_is_not_just_gzip_is_named) {
    expect_pushed_and_streamed((struct example){
        GIVES("plain\n", ""), .config.compression = COMPRESSION_GZIP, REFUSED("but is not")});

    buffer_add_gzip(&plain, BYTES("one\n"));
    buffer_add_gzip(&packed, buffer_span(&plain));
    expect_of_packed((struct example){REFUSED("twice")});

    packed.length = 0;
    buffer_add_span(&packed, buffer_span(&plain));
    buffer_add_text(&packed, "more\n");
    expect_of_packed((struct example){.items = BYTES("one|"), REFUSED("other data follows")});
}
END_TEST

START_TEST(json_and_records_are_inflated) {
    buffer_add_gzip(&packed, BYTES("[1,22]"));
    struct example example = {buffer_span(&packed), BYTES("1|22|"), .config.format = PAYLOAD_JSON};
    expect_example(example);
    example.config =
        (struct intake_config){PAYLOAD_RECORDS, .record_size = 3, .compression = COMPRESSION_GZIP};
    example.items = BYTES("[1,|22]|");
    expect_pushed_and_streamed(example);
}
END_TEST

START_TEST(max_batch_counts_inflated_bytes) {
    buffer_add_gzip(&packed, BYTES("one\n"));
    struct example example = {buffer_span(&packed), BYTES("one|"),
                              .config = {.compression = COMPRESSION_GZIP, .max_batch = 4}};
    expect_example(example);
    example.config.max_batch = 3;
    expect_example((struct example){example.payload, .config = example.config, TOO_LARGE("(3 ")});
}
END_TEST

/* zlib can hold output back when a piece fills just as the input runs out. */
START_TEST(output_of_any_length_is_complete) {
    for (size_t length = 32 * 1024 - 2; length < 33 * 1024; length += 129) {
        packed.length = plain.length = 0;
        buffer_repeat(&plain, BYTES("x"), length);
        buffer_add_gzip(&packed, buffer_span(&plain));
        buffer_add_text(&plain, "|");
        struct example example = {.payload = buffer_span(&packed), .items = buffer_span(&plain)};
        expect_with_cuts(example, (struct cuts){.size = 1});
        expect_with_cuts(example, (struct cuts){0});
    }
}
END_TEST

START_TEST(a_bomb_takes_little_memory) {
    buffer_repeat(&plain, BYTES("xxxxxxxx"), MIB / 8);
    buffer_add_gzip(&packed, buffer_span(&plain));
    plain.length = 0;
    buffer_repeat(&plain, buffer_span(&packed), 32);

    static const struct {
        struct intake_config config;
        const char *message;
    } CASES[] = {{{.max_item = MIB}, "max_item"},
                 {{.format = PAYLOAD_JSON, .max_batch = MIB}, "max_batch"},
                 {{.streaming = true}, ""}};
    struct poured poured = pour((struct pouring){.config = CASES[_i].config}, buffer_span(&plain));
    ck_assert_ptr_nonnull(strstr(poured.error.message, CASES[_i].message));
    ck_assert_uint_eq(poured.too_long, CASES[_i].config.streaming);
    ck_assert_uint_eq(poured.count, 0);
    ck_assert_uint_lt(poured.peak_bytes, 2 * MIB);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, free_buffers);
    tcase_add_loop_test(tests, the_content_is_read_as_if_sent_plain, 0, COUNT_OF(CONTENTS));
    tcase_add_test(tests, a_file_from_gzip_is_read);
    tcase_add_test(tests, empty_members_and_padding_are_passed_over);
    tcase_add_test(tests, every_truncation_is_refused);
    tcase_add_test(tests, a_wrong_checksum_is_refused);
    tcase_add_test(tests, no_flipped_bit_garbles_a_push);
    tcase_add_test(tests, what_is_not_just_gzip_is_named);
    tcase_add_test(tests, json_and_records_are_inflated);
    tcase_add_test(tests, max_batch_counts_inflated_bytes);
    tcase_add_test(tests, output_of_any_length_is_complete);
    tcase_add_loop_test(tests, a_bomb_takes_little_memory, 0, 3);
}
