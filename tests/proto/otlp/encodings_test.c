/* Protobuf and JSON give the same items, and what is particular to protobuf. */
#include "tests/proto/otlp/export.h"
#include "tests/proto/otlp/split.h"
#include "tests/support/suite.h"

static const struct split_setup PROTOBUF = {.format = PAYLOAD_OTLP_PROTOBUF};

START_TEST(both_encodings_give_the_same_bytes) {
    uint64_t kept = 0;
    for (uint64_t seed = 0; seed < 5000; seed++) {
        struct export export = export_random(seed);
        struct split_setup how = {PAYLOAD_OTLP_PROTOBUF, .max_item = seed % 4 ? 0 : 250,
                                  .max_depth = seed % 7 ? 0 : 3};
        struct split binary = split(how, buffer_span(&export.protobuf));
        how.format = PAYLOAD_OTLP_JSON;
        struct split text = split(how, buffer_span(&export.json));
        REQUIRE(binary.error.code == text.error.code && binary.too_long == text.too_long);
        REQUIRE(span_equals(buffer_span(&binary.items), buffer_span(&text.items)));
        REQUIRE(text.error.code == ERROR_NONE
                    ? text.count + text.too_long == export.records
                    : text.error.code == ERROR_TOO_LARGE && how.max_depth);
        kept += text.count;
        buffer_free(&binary.items);
        buffer_free(&text.items);
        export_free(&export);
    }
    ck_assert_uint_gt(kept, 5000);
}
END_TEST

START_TEST(lack_of_memory_changes_nothing) {
    size_t failures = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        struct export export = export_random(seed);
        struct span body = buffer_span(_i ? &export.json : &export.protobuf);
        struct split_setup how = {.format = _i ? PAYLOAD_OTLP_JSON : PAYLOAD_OTLP_PROTOBUF};
        struct split whole = split(how, body);
        for (how.fail_at = 1; how.fail_at <= whole.allocations; how.fail_at++, failures++)
            REQUIRE(split(how, body).error.code == ERROR_NO_MEMORY);
        buffer_free(&whole.items);
        export_free(&export);
    }
    ck_assert_uint_gt(failures, 500);
}
END_TEST

/* Makes the buffer's content a field of a new message. */
static void wrap(struct buffer *message, unsigned number) {
    struct buffer outer = {.allocator = &HEAP};
    export_add_bytes(&outer, number, buffer_span(message));
    buffer_free(message);
    *message = outer;
}

/* Takes the buffer. */
static struct split split_record(struct buffer record) {
    wrap(&record, 2);
    wrap(&record, 2);
    wrap(&record, 1);
    struct split result = split(PROTOBUF, buffer_span(&record));
    buffer_free(&record);
    return result;
}

/* In octal, where a tag is the field's number and then its wire type. */
static const struct {
    struct span record;
    const char *outcome;
} RECORDS[] = {
    {LITERAL("\052\005\012\003a\377b"), "{\"message\":\"a\xEF\xBF\xBD"
                                        "b\"}|"},
    {LITERAL("\052\002\030\001\052\002\030\002\052\000"), "{\"message\":2}|"},
    {LITERAL("\052\006\052\004\012\002\030\001\062\003\012\001k\052\006\052\004\012\002\030\002"),
     "{\"message\":[1,2],\"k\":null}|"},
    {LITERAL("\052\010\052\004\012\002\030\001\062\000"), "{\"message\":{}}|"},
    {LITERAL("\052\010\052\004\012\002\030\001\020\007"), "{\"message\":true}|"},
    {LITERAL("\052\006\012"), "byte 7 is malformed or cut short"},
    {LITERAL("\011\001\002"), "cut short"},
    {LITERAL("\020\377\377\377\377\377\377\377\377\377\377\001"), "malformed"},
    {LITERAL("\032\377\377\377\377\377\377\377\377\377\001"), "malformed"},
    {LITERAL("\000\000"), "malformed"},
    {LITERAL("\176\000"), "malformed"},
    {LITERAL("\012\001x"), "has the wrong type"},
};

START_TEST(a_record_is_read_as_protobuf_requires) {
    struct buffer record = {.allocator = &HEAP};
    buffer_add_span(&record, RECORDS[_i].record);
    struct split result = split_record(record);
    if (RECORDS[_i].outcome[0] == '{') {
        ck_assert_str_eq(buffer_string(&result.items), RECORDS[_i].outcome);
    } else {
        ck_assert_int_eq(result.error.code, ERROR_BAD_REQUEST);
        ck_assert_ptr_nonnull(strstr(result.error.message, RECORDS[_i].outcome));
    }
    buffer_free(&result.items);
}
END_TEST

START_TEST(json_that_is_sent_as_protobuf_is_named) {
    struct split result = split(PROTOBUF, span_of("{\"resourceLogs\":[]}"));
    ck_assert_ptr_nonnull(strstr(result.error.message, "Content-Type: application/json"));
}
END_TEST

START_TEST(nesting_ends_at_max_depth) {
    struct buffer value = {.allocator = &HEAP};
    for (int depth = 1; depth < JSON_DEFAULT_MAX_DEPTH + _i; depth++) {
        wrap(&value, 1);
        wrap(&value, 5);
    }
    wrap(&value, 5);
    struct split result = split_record(value);
    ck_assert_int_eq(result.error.code, _i ? ERROR_TOO_LARGE : ERROR_NONE);
    buffer_free(&result.items);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, both_encodings_give_the_same_bytes);
    tcase_add_loop_test(tests, lack_of_memory_changes_nothing, 0, 2);
    tcase_add_loop_test(tests, a_record_is_read_as_protobuf_requires, 0, COUNT_OF(RECORDS));
    tcase_add_test(tests, json_that_is_sent_as_protobuf_is_named);
    tcase_add_loop_test(tests, nesting_ends_at_max_depth, 0, 2);
}
