#include "tests/proto/intake/expect.h"
#include "tests/support/suite.h"

enum {
    KIB = 1024,
    MIB = 1024 * 1024,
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
    expect_pushed_and_streamed(example);
    example.config.compression = COMPRESSION_ZSTD;
    expect_pushed_and_streamed(example);
}

START_TEST(frames_are_joined_and_skippable_ones_passed_over) {
    buffer_add_span(&packed, BYTES("\x53*M\x18\3\0\0\0abc"));
    buffer_add_zstd(&packed, BYTES("\xef\xbb\xbfone\ntw"));
    buffer_add_zstd(&packed, BYTES(""));
    buffer_add_span(&packed, BYTES("\x50*M\x18\0\0\0\0"));
    buffer_add_zstd(&packed, BYTES("o\n"));
    expect_of_packed((struct example){.items = BYTES("one|two|")});
}
END_TEST

START_TEST(every_truncation_is_refused) {
    buffer_add_zstd(&packed, BYTES("a line that never ends"));
    while (--packed.length >= 4)
        expect_of_packed((struct example){REFUSED("zstd data is truncated")});
}
END_TEST

START_TEST(no_flipped_bit_garbles_a_push) {
    buffer_add_zstd(&packed, BYTES("one\ntwo\none\ntwo\n"));
    unsigned char *bytes = (unsigned char *)packed.data;
    for (size_t bit = 0; bit < 8 * packed.length; bit++) {
        bytes[bit / 8] ^= 1U << bit % 8;
        struct poured poured =
            pour((struct pouring){.config.compression = COMPRESSION_ZSTD}, buffer_span(&packed));
        if (poured.error.code == ERROR_NONE)
            ck_assert_str_eq(buffer_string(&poured.items), "one|two|one|two|");
        buffer_free(&poured.items);
        bytes[bit / 8] ^= 1U << bit % 8;
    }
}
END_TEST

START_TEST(what_is_not_just_zstd_is_named) {
    static const struct span OTHERS[] = {LITERAL("plain\n"),
                                         LITERAL("\x27\xb5\x2f\xfd\0\x88 of version 0.7")};
    for (size_t i = 0; i < COUNT_OF(OTHERS); i++)
        expect_pushed_and_streamed((struct example){
            OTHERS[i], .config.compression = COMPRESSION_ZSTD, REFUSED("said to be zstd")});
    buffer_add_zstd(&packed, BYTES("one\ntwo"));
    packed.data[packed.length - 1] ^= 1;
    expect_of_packed((struct example){.items = BYTES("one|"), REFUSED("checksum")});
    packed.data[packed.length - 1] ^= 1;
    buffer_add_text(&packed, "more\n");
    expect_of_packed((struct example){.items = BYTES("one|"), REFUSED("other data follows")});

    buffer_add_gzip(&plain, BYTES("one\n"));
    packed.length = 0;
    buffer_add_zstd(&packed, buffer_span(&plain));
    expect_of_packed((struct example){REFUSED("twice")});
}
END_TEST

/* The sixth byte gives the window, and a last block with "a" follows. */
START_TEST(the_window_is_limited_and_counted) {
    buffer_add_span(&packed, BYTES("\x28\xb5\x2f\xfd\0\x68\x09\0\0a"));
    struct poured poured = pour((struct pouring){0}, buffer_span(&packed));
    ck_assert_str_eq(buffer_string(&poured.items), "a|");
    ck_assert(poured.peak_bytes > 8 * MIB && poured.peak_bytes < 9 * MIB);
    buffer_free(&poured.items);
    packed.data[5]++;
    expect_of_packed((struct example){TOO_LARGE("window of over 8 MiB")});
}
END_TEST

START_TEST(output_of_any_length_is_complete) {
    for (size_t length = 32 * KIB; length < 300 * KIB; length += 32 * KIB) {
        packed.length = plain.length = 0;
        buffer_repeat(&plain, BYTES("x"), length + (size_t)_i - 1);
        buffer_add_zstd(&packed, buffer_span(&plain));
        buffer_add_text(&plain, "|");
        struct example example = {.payload = buffer_span(&packed), .items = buffer_span(&plain)};
        expect_with_cuts(example, (struct cuts){.size = 1});
        expect_with_cuts(example, (struct cuts){0});
    }
}
END_TEST

START_TEST(a_bomb_is_unpacked_a_little_at_a_time) {
    buffer_repeat(&plain, BYTES("xxxxxxx\n"), MIB);
    buffer_add_zstd(&packed, buffer_span(&plain));
    struct poured poured = pour((struct pouring){.config.streaming = true}, buffer_span(&packed));
    ck_assert_uint_eq(poured.count, MIB);
    ck_assert_uint_lt(poured.largest_list_bytes, MIB);
    buffer_free(&poured.items);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, free_buffers);
    tcase_add_test(tests, frames_are_joined_and_skippable_ones_passed_over);
    tcase_add_test(tests, every_truncation_is_refused);
    tcase_add_test(tests, no_flipped_bit_garbles_a_push);
    tcase_add_test(tests, what_is_not_just_zstd_is_named);
    tcase_add_test(tests, the_window_is_limited_and_counted);
    tcase_add_loop_test(tests, output_of_any_length_is_complete, 0, 3);
    tcase_add_test(tests, a_bomb_is_unpacked_a_little_at_a_time);
}
