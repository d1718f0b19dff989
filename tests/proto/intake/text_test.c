/* Lines as people have them. */
#include "proto/item.h"
#include "tests/proto/intake/expect.h"
#include "tests/support/suite.h"

static const struct example LINES[] = {
    {GIVES("", "")},
    {GIVES("one\ntwo\n", "one|two|")},
    {GIVES("one\r\ntwo\r\n", "one|two|")},
    {GIVES("no final\nnewline", "no final|newline|")},
    {GIVES("x", "x|")},
    {GIVES("\n\r\n\n", "")},
    {GIVES("\n\none\n\r\n\r\ntwo\r\n\n", "one|two|")},
    {GIVES(" \n\t\n", " |\t|")},
    {GIVES("a\rb\n\r\r\nc\r", "a\rb|\r|c\r|")},
    {GIVES("nul\0inside\n\0\n", "nul\0inside|\0|")},
    {GIVES("caf\xe9\n\xff\xc0\x80\n", "caf\xe9|\xff\xc0\x80|")},
    {GIVES("caf\xc3\xa9 \xf0\x9f\x8e\xb2\n", "caf\xc3\xa9 \xf0\x9f\x8e\xb2|")},
    /* These only start like a mark or a magic number. */
    {GIVES("\xef\xbb", "\xef\xbb|")},
    {GIVES("\xef\xbb\n\xbf", "\xef\xbb|\xbf|")},
    {GIVES("\x1f\x8b\n", "\x1f\x8b|")},
    {GIVES("BZh91AY&S\nPK", "BZh91AY&S|PK|")},
    {GIVES("\xff", "\xff|")},
};

static const struct example MARKS[] = {
    {GIVES("\xef\xbb\xbf", "")},
    {GIVES("\xef\xbb\xbfone\r\ntwo", "one|two|")},
    {GIVES("\xef\xbb\xbf\none", "one|")},
    {GIVES("one\n\xef\xbb\xbftwo", "one|\xef\xbb\xbftwo|")},
    {GIVES("\xff\xfe", "")},
    {GIVES("\xff\xfeh\0\xe9\0\r\0\n\0x\0", "h\xc3\xa9|x|")},
    {GIVES("\xfe\xff\0h\0\xe9\0\r\0\n\0x", "h\xc3\xa9|x|")},
    {GIVES("\xff\xfe\x3c\xd8\xb2\xdf\n\0", "\xf0\x9f\x8e\xb2|")},
    {GIVES("\xff\xfe\x0a\x01\x0d\x0a", "\xc4\x8a\xe0\xa8\x8d|")}, /* units that hold an LF byte */
    {GIVES("\xff\xfe\0\x01", "\xc4\x80|")},
    {GIVES("\xff\xfe\0\0h\0\0\0\n\0\0\0", "h|")},
    {GIVES("\0\0\xfe\xff\0\0\0h", "h|")},
    {GIVES("\xff\xfeh\0\n\0i\0\n", "h|"), REFUSED("truncated character after 8 bytes")},
    {GIVES("\xff\xfeh\0\n\0\x3c\xd8x\0", "h|"), REFUSED("UTF-16LE: it has an invalid sequence")},
};

static const struct example CHARSETS[] = {
    {GIVES("caf\xe9\n", "caf\xc3\xa9|"), .config.charset = "ISO-8859-1"},
    {GIVES("\x80 5", "\xe2\x82\xac 5|"), .config.charset = "windows-1252"},
    {GIVES("\x93\xfa\x96\x7b\r\n", "\xe6\x97\xa5\xe6\x9c\xac|"), .config.charset = "shift_jis"},
    {GIVES("\x1b$BF|\x1b(B\nx", "\xe6\x97\xa5|x|"), .config.charset = "iso-2022-jp"},
    {GIVES("\x88\x89\x25\xa7", "hi|x|"), .config.charset = "ibm037"},
    {GIVES("\x84\x31\x95\x33hi", "hi|"), .config.charset = "gb18030"},
    {GIVES("\xe0", "\xd7\x90|"), .config.charset = "cp1255"}, /* held back for an accent */
    {GIVES("h\0\n\0i\0", "h|i|"), .config.charset = "utf-16le"},
    {GIVES("\xfe\xff\0h", "h|"), .config.charset = "utf-16"},
    {GIVES("\xef\xbb\xbf\xc3\xa9", "\xc3\xa9|"), .config.charset = "latin1"},
    {GIVES("caf\xe9", "caf\xe9|"), .config.charset = "UTF-8"},
    {GIVES("h\0i\0", ""), .config.charset = "UTF-16", REFUSED("add le or be")},
    {GIVES("ok\nno\x81\n", "ok|"), .config.charset = "cp1252", REFUSED("after 5 bytes")},
    {GIVES("x", ""), .config.charset = "klingon", REFUSED("unknown charset \"klingon\"")},
    {GIVES("x", ""), .config.charset = "ascii//IGNORE", REFUSED("unknown charset")},
};

static const struct example MISTAKES[] = {
    {GIVES("h\0i\0\n\0", "h\0i\0|\0|"), .warning = "UTF-16 without a byte-order mark"},
    {GIVES("one\rtwo\r", "one\rtwo\r|"), .warning = "CR but no LF"},
    {GIVES("\xfd\x37zXZ\0...", ""), REFUSED("xz")},
    {GIVES("BZh91AY&SY...", ""), REFUSED("bzip2")},
    {GIVES("PK\x03\x04...", ""), REFUSED("zip")},
    {GIVES("\x04\x22\x4d\x18...", ""), REFUSED("lz4")},
    {GIVES("7z\xbc\xaf\x27\x1c...", ""), REFUSED("7z")},
};

START_TEST(lines_become_items) {
    expect_pushed_and_streamed(LINES[_i]);
}
END_TEST

START_TEST(a_byte_order_mark_names_the_charset) {
    expect_pushed_and_streamed(MARKS[_i]);
}
END_TEST

START_TEST(a_named_charset_is_converted) {
    expect_pushed_and_streamed(CHARSETS[_i]);
}
END_TEST

START_TEST(a_likely_mistake_is_named) {
    expect_pushed_and_streamed(MISTAKES[_i]);
}
END_TEST

START_TEST(a_tar_archive_is_named) {
    char payload[] = {[0] = 'f', [257] = 'u', 's', 't', 'a', 'r', [299] = '|'};
    expect_example((struct example){.payload = {payload, sizeof payload - 1},
                                    .items = {payload, sizeof payload},
                                    .warning = "tar archive"});
}
END_TEST

START_TEST(a_reset_adds_no_half_line) {
    expect_example(
        (struct example){GIVES("one\ntwo\r", "one|"), .config.streaming = true, .reset = true});
    expect_example((struct example){GIVES("one\ntwo\n", ""), .reset = true});
}
END_TEST

START_TEST(items_are_tagged_with_their_format) {
    static const uint8_t TAGS[] = {[PAYLOAD_LINES] = ITEM_LINE,
                                   [PAYLOAD_JSONL] = ITEM_JSONL,
                                   [PAYLOAD_RECORDS] = ITEM_RECORD,
                                   [PAYLOAD_JSON] = ITEM_JSON};
    struct pouring pouring = {.config = {.format = (enum payload_format)_i, .record_size = 2}};
    struct poured poured = pour(pouring, BYTES("12"));
    ck_assert_str_eq(buffer_string(&poured.items), "12|");
    ck_assert_uint_eq(poured.tag, TAGS[_i]);
    buffer_free(&poured.items);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, lines_become_items, 0, COUNT_OF(LINES));
    tcase_add_loop_test(tests, a_byte_order_mark_names_the_charset, 0, COUNT_OF(MARKS));
    tcase_add_loop_test(tests, a_named_charset_is_converted, 0, COUNT_OF(CHARSETS));
    tcase_add_loop_test(tests, a_likely_mistake_is_named, 0, COUNT_OF(MISTAKES));
    tcase_add_test(tests, a_tar_archive_is_named);
    tcase_add_test(tests, a_reset_adds_no_half_line);
    tcase_add_loop_test(tests, items_are_tagged_with_their_format, 0, PAYLOAD_JSON + 1);
}
