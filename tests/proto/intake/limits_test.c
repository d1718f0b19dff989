/* Records, max_item and max_batch. */
#include "core/random/rng.h"
#include "tests/proto/intake/expect.h"
#include "tests/support/suite.h"

#define RECORDS(size) .config.format = PAYLOAD_RECORDS, .config.record_size = size

enum {
    MIB = 1024 * 1024
};

static const struct example OF_RECORDS[] = {
    {GIVES("", ""), RECORDS(3)},
    {GIVES("ab\n\r\n\0", "ab\n|\r\n\0|"), RECORDS(3)},
    {GIVES("\xef\xbb\xbf\x1f\x8b\x08", "\xef\xbb\xbf|\x1f\x8b\x08|"), RECORDS(3)},
    {GIVES("\x1f\x8b\x08", "\x1f|\x8b|\x08|"), RECORDS(1)},
    {GIVES("abcd", "abc|"), RECORDS(3), REFUSED("the last record has only 1")},
    {GIVES("abc", "abc|"), RECORDS(3), .config.max_item = 3},
    {GIVES("abc", ""), RECORDS(3), .config.max_item = 2, TOO_LARGE("max_item (2 bytes)")},
    {GIVES("abc", ""), RECORDS(0), REFUSED("record_size")},
    {GIVES("abc", ""), RECORDS(3), .config.charset = "latin1", REFUSED("leave out charset")},
};

START_TEST(records_are_cut_by_length_alone) {
    expect_pushed_and_streamed(OF_RECORDS[_i]);
}
END_TEST

/* As a stream gives them, with a max_item of 4. */
static const struct example LONG_LINES[] = {
    {GIVES("1234\n1234\r\n1234", "1234|1234|1234|")},
    {GIVES("123\r\r\n123\r", "123\r|123\r|")},
    {GIVES("12345\n", ""), .too_long = 1},
    {GIVES("a\n12345", "a|"), .too_long = 1},
    {GIVES("a\n1234\r", "a|"), .too_long = 1},
    {GIVES("a\n1234\r\r\nb", "a|b|"), .too_long = 1},
    {GIVES("a\n123456789012345678901234567890\r\nb\n12345\n123456\nc", "a|b|c|"), .too_long = 3},
    {GIVES("\n\xe9\xe9\n\xe9\xe9x", "\xc3\xa9\xc3\xa9|"), .config.charset = "latin1",
     .too_long = 1},
};

START_TEST(a_long_line_is_skipped_in_a_stream_and_refuses_a_push) {
    struct example example = LONG_LINES[_i];
    example.config.max_item = 4;
    example.config.streaming = true;
    expect_example(example);
    example.config.streaming = false;
    if (example.too_long > 0)
        example =
            (struct example){example.payload, .config = example.config, TOO_LARGE("(4 bytes)")};
    expect_example(example);
}
END_TEST

START_TEST(the_refusal_shows_the_line) {
    expect_example((struct example){
        GIVES("ok\nab\x1b"
              "defgh\n",
              ""),
        .config.max_item = 5, TOO_LARGE("after 3 bytes of text (\"ab?de\") is over max_item")});
    expect_example((struct example){GIVES("one\rtwo\rthree", ""), .config.max_item = 9,
                                    TOO_LARGE("CR but no LF")});
}
END_TEST

START_TEST(max_batch_limits_only_a_push) {
    expect_pushed_and_streamed((struct example){GIVES("a\n\nb", "a|b|"), .config.max_batch = 4});
    expect_example((struct example){GIVES("a\n\nb", "a|b|"), {.max_batch = 3, .streaming = true}});
    expect_example(
        (struct example){GIVES("a\n\nb", ""), .config.max_batch = 3, TOO_LARGE("max_batch (3 ")});
    expect_with_cuts(
        (struct example){GIVES("", ""), {.max_batch = 3, .expected_bytes = 4}, TOO_LARGE("(3 ")},
        (struct cuts){0});
}
END_TEST

static void add_line(struct example *example, struct buffer *text, struct buffer *items,
                     size_t length, char letter) {
    char *line = memset(buffer_reserve(text, length), letter, length);
    text->length += length;
    if (length > example->config.max_item) {
        example->too_long++;
    } else if (length > 0) {
        buffer_add(items, line, length);
        buffer_add_text(items, "|");
    }
    buffer_add_text(text, letter % 2 ? "\n" : "\r\n");
}

/* Lines from empty to several blocks long, with many right at the limit. */
START_TEST(lines_of_all_lengths_cross_blocks_intact) {
    static const uint64_t LIMITS[] = {100, 5000, 300000, MIB};
    struct rng rng = rng_keyed(&(riffle_seed){{3}}, (uint64_t)_i, 0, 0, 0);
    struct example example = {.config = {.max_item = LIMITS[_i / 2], .streaming = _i % 2}};
    uint64_t longest = example.config.max_item + (example.config.streaming ? 2 : 0);
    struct buffer text = {.allocator = &HEAP};
    struct buffer items = {.allocator = &HEAP};
    while (text.length < 3 * MIB) {
        uint64_t length = rng_below(&rng, 1 + (longest >> rng_below(&rng, 20)));
        if (rng_below(&rng, 8) == 0)
            length = longest - rng_below(&rng, 4);
        add_line(&example, &text, &items, length, (char)('a' + rng_below(&rng, 26)));
    }
    example.payload = buffer_span(&text);
    example.items = buffer_span(&items);
    for (size_t i = 0, size = 777; size < 4 * MIB; i++, size *= 5)
        expect_with_cuts(example,
                         (struct cuts){.size = size, .direct = i % 2, .flush = i % 3 == 0});
    buffer_free(&text);
    buffer_free(&items);
}
END_TEST

START_TEST(records_of_any_size_cross_blocks_intact) {
    static const size_t SIZES[] = {7, 4097, 300001};
    struct buffer data = {.allocator = &HEAP};
    struct buffer items = {.allocator = &HEAP};
    for (size_t i = 0; data.length < MIB || i % SIZES[_i] != 0; i++) {
        char byte = (char)(i % 251);
        buffer_add(&data, &byte, 1);
        buffer_add(&items, (char[]){byte, '|'}, (i + 1) % SIZES[_i] == 0 ? 2 : 1);
    }
    struct example example = {buffer_span(&data), buffer_span(&items), RECORDS(SIZES[_i])};
    for (int i = 0; i < 4; i++) {
        example.config.streaming = i / 2;
        expect_with_cuts(example, (struct cuts){.size = 99999, .direct = i % 2});
    }
    buffer_free(&data);
    buffer_free(&items);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, records_are_cut_by_length_alone, 0, COUNT_OF(OF_RECORDS));
    tcase_add_loop_test(tests, a_long_line_is_skipped_in_a_stream_and_refuses_a_push, 0,
                        COUNT_OF(LONG_LINES));
    tcase_add_test(tests, the_refusal_shows_the_line);
    tcase_add_test(tests, max_batch_limits_only_a_push);
    tcase_add_loop_test(tests, lines_of_all_lengths_cross_blocks_intact, 0, 8);
    tcase_add_loop_test(tests, records_of_any_size_cross_blocks_intact, 0, 3);
}
