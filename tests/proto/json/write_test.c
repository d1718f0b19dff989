#include "proto/json/scan.h"
#include "proto/json/utf8.h"
#include "proto/json/write.h"
#include "tests/proto/json/text.h"

#include <cJSON.h>

static const struct {
    struct span text;
    const char *written;
    bool exact;
} STRINGS[] = {
    {TEXT_INIT(""), "\"\"", true},
    {TEXT_INIT("a\0b\x1F\x7F/"), "\"a\\u0000b\\u001f\x7F/\"", true},
    {TEXT_INIT("\"\\\b\f\n\r\t"), "\"\\\"\\\\\\b\\f\\n\\r\\t\"", true},
    {TEXT_INIT("é€😀\uFFFD"), "\"é€😀\uFFFD\"", true},
    {TEXT_INIT("caf\xE9!"), "\"caf\uFFFD!\"", false},
    {TEXT_INIT("\xF0\x9F\x98"), "\"\uFFFD\"", false},
    {TEXT_INIT("\xE2\x82\""), "\"\uFFFD\\\"\"", false},
    {TEXT_INIT("\xC0\xAF"), "\"\uFFFD\uFFFD\"", false},
    {TEXT_INIT("\xED\xA0\x80"), "\"\uFFFD\uFFFD\uFFFD\"", false},
    {TEXT_INIT("\xF4\x90\x80\x80"), "\"\uFFFD\uFFFD\uFFFD\uFFFD\"", false},
};

START_TEST(strings_are_escaped_or_replaced) {
    struct buffer out = text_buffer();
    ck_assert_int_eq(json_write_string(&out, text_fenced(STRINGS[_i].text)), STRINGS[_i].exact);
    CHECK_ON(buffer_span(&out), span_is(buffer_span(&out), STRINGS[_i].written));
    buffer_free(&out);
}
END_TEST

/* Spreads a code point over `length` bytes, whether or not UTF-8 allows that. */
static struct span encode_loosely(char *bytes, uint32_t code_point, size_t length) {
    for (size_t i = length - 1; i > 0; i--, code_point /= 64)
        bytes[i] = (char)(128 + code_point % 64);
    bytes[0] = (char)((0xFF00 >> length) | code_point);
    return (struct span){bytes, length};
}

START_TEST(only_the_shortest_form_of_a_character_is_utf8) {
    static const uint32_t FIRST[] = {[2] = 0x80, 0x800, 0x10000, 0x200000};
    struct buffer out = text_buffer();
    for (size_t length = 2; length <= 4; length++)
        for (uint32_t point = 0; point < FIRST[length + 1]; point++, out.length = 0) {
            char bytes[4];
            struct span text = encode_loosely(bytes, point, length);
            bool valid =
                point >= FIRST[length] && point <= 0x10FFFF && (point < 0xD800 || point > 0xDFFF);
            CHECK_ON(text, utf8_read(bytes, bytes + length).valid == valid);
            if (valid)
                utf8_write(&out, point);
            CHECK_ON(text, !valid || text_equal(buffer_span(&out), text));
        }
    buffer_free(&out);
}
END_TEST

/* Mostly letters, so that the other bytes fall at all offsets of a block. */
static struct span random_line(struct rng *rng, char *bytes, size_t capacity) {
    size_t length = rng_below(rng, capacity);
    for (size_t i = 0; i < length; i++)
        bytes[i] = (char)(rng_below(rng, 16) ? 'a' + rng_below(rng, 26) : rng_below(rng, 256));
    return text_fenced((struct span){bytes, length});
}

static bool cjson_reads(struct span json, struct span expected) {
    cJSON *parsed = cJSON_ParseWithLength(json.data, json.length);
    bool same = cJSON_IsString(parsed) && text_equal(span_of(parsed->valuestring), expected);
    cJSON_Delete(parsed);
    return same;
}

START_TEST(any_bytes_make_valid_json_that_reads_back_if_exact) {
    struct rng rng = text_rng(3);
    struct buffer out = text_buffer();
    struct buffer scratch = text_buffer();
    for (int round = 0; round < 30000; round++, out.length = 0) {
        char bytes[80];
        struct span line = random_line(&rng, bytes, sizeof bytes);
        bool exact = json_write_string(&out, line);
        struct span json = buffer_span(&out);
        CHECK_ON(json, json_is_valid(json));
        struct span content = json_unquote(json, &scratch);
        CHECK_ON(json, text_equal(content, line) == exact);
        CHECK_ON(json, memchr(line.data, 0, line.length) || cjson_reads(json, content));
    }
    buffer_free(&out);
    buffer_free(&scratch);
}
END_TEST

START_TEST(compacting_removes_only_the_space_between_tokens) {
    struct rng rng = text_rng(4);
    struct buffer spaced = text_buffer();
    struct buffer compact = text_buffer();
    struct buffer out = text_buffer();
    for (int round = 0; round < 5000; round++) {
        spaced.length = compact.length = out.length = 0;
        text_random_json(&rng, &spaced, &compact);
        json_write_compact(&out, text_fenced(buffer_span(&spaced)));
        CHECK_ON(buffer_span(&spaced), text_equal(buffer_span(&out), buffer_span(&compact)));
    }
    buffer_free(&spaced);
    buffer_free(&compact);
    buffer_free(&out);
}
END_TEST

static const struct {
    struct span bytes;
    const char *digits;
} BASE64[] = {
    {TEXT_INIT(""), ""},
    {TEXT_INIT("f"), "Zg=="},
    {TEXT_INIT("fo"), "Zm8="},
    {TEXT_INIT("foob"), "Zm9vYg=="},
    {TEXT_INIT("\x00\x10\x83\x10\x51\x87\x20\x92\x8B\x30\xD3\x8F\x41\x14\x93\x51"
               "\x55\x97\x61\x96\x9B\x71\xD7\x9F\x82\x18\xA3\x92\x59\xA7\xA2\x9A"
               "\xAB\xB2\xDB\xAF\xC3\x1C\xB3\xD3\x5D\xB7\xE3\x9E\xBB\xF3\xDF\xBF"),
     "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"},
};

START_TEST(base64_is_standard_and_padded) {
    struct buffer out = text_buffer();
    base64_write(&out, text_fenced(BASE64[_i].bytes));
    CHECK_ON(buffer_span(&out), span_is(buffer_span(&out), BASE64[_i].digits));
    buffer_free(&out);
}
END_TEST

START_TEST(a_refused_allocation_marks_the_buffer) {
    static const char ZEROS[1000];
    for (size_t request = 1; request <= 6; request++) {
        struct buffer out = text_buffer();
        text_allocator.fail_at = text_allocator.requests + request;
        base64_write(&out, (struct span){ZEROS, 200});
        json_write_string(&out, (struct span){ZEROS, sizeof ZEROS});
        json_write_string(&out, (struct span){ZEROS, sizeof ZEROS});
        ck_assert(out.failed);
        buffer_free(&out);
    }
    ck_assert_uint_eq(text_allocator.bytes, 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, strings_are_escaped_or_replaced, 0, COUNT_OF(STRINGS));
    tcase_add_test(tests, only_the_shortest_form_of_a_character_is_utf8);
    tcase_add_test(tests, any_bytes_make_valid_json_that_reads_back_if_exact);
    tcase_add_test(tests, compacting_removes_only_the_space_between_tokens);
    tcase_add_loop_test(tests, base64_is_standard_and_padded, 0, COUNT_OF(BASE64));
    tcase_add_test(tests, a_refused_allocation_marks_the_buffer);
}
