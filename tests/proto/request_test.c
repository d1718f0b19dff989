#include "proto/request/fields.h"
#include "proto/request/ops.h"
#include "tests/proto/support/talk.h"
#include "tests/support/suite.h"

#define PUSH "\"op\":\"push\",\"name\":\"a\","
#define CREATE "\"op\":\"create\",\"name\":\"a\","
#define ESTIMATE "\"op\":\"estimate\",\"name\":\"a\","
#define SAMPLE "\"op\":\"sample\",\"name\":\"a\","

static struct request request;

static void free_request(void) {
    request_free(&request);
}

static bool read_object(const char *text) {
    struct request_limits limits = limits_or_defaults((struct request_limits){0});
    request_free(&request);
    request_init(&request, &HEAP);
    request_read_json(&request, span_of(text), &limits);
    return request_check(&request);
}

static bool read_members(const char *members) {
    struct buffer text = {.allocator = &HEAP};
    buffer_add_format(&text, "{%s}", members);
    bool accepted = read_object(buffer_string(&text));
    buffer_free(&text);
    return accepted;
}

static void expect_accepted(const char *members) {
    ck_assert_msg(read_members(members), "%s", request.error.message);
}

START_TEST(each_example_in_the_help_is_valid) {
    ck_assert_msg(read_object(OPS[_i].example), "%s", request.error.message);
    ck_assert_int_eq(request.op, _i);
}
END_TEST

START_TEST(each_field_belongs_to_some_op) {
    uint64_t used = 0;
    for (enum op op = 0; op < OP_COUNT; op++) {
        uint64_t taken = 0;
        for (enum field field = 0; field < FIELD_COUNT; field++)
            taken |= op_takes(op, field) ? FIELD_BIT(field) : 0;
        ck_assert_uint_eq(OPS[op].required & ~taken, 0);
        used |= taken;
    }
    ck_assert_uint_eq(used, FIELD_BIT(FIELD_COUNT) - 1);
}
END_TEST

static void expect_written(const char *line) {
    struct buffer written = {.allocator = &HEAP};
    request_write(&written, &request);
    ck_assert_str_eq(buffer_string(&written), line);
    buffer_free(&written);
}

START_TEST(a_request_is_written_as_it_was_read) {
    static const char *const LINES[] = {
        "{" SAMPLE
        "\"q\":3,\"seed\":0,\"replace\":true,\"last\":\"90000ms\",\"key\":\"\\\"\\u0000\"}\n",
        "{" ESTIMATE
        "\"w\":7,\"match\":\"\",\"field\":\"/a\",\"confidence\":0.5,\"scope\":\"fleet\"}\n",
        "{" PUSH
        "\"bytes\":0,\"format\":\"lines\",\"producer\":\"p\",\"seq\":1,\"durable\":false}\n",
    };
    for (size_t i = 0; i < COUNT_OF(LINES); i++) {
        ck_assert_msg(read_object(LINES[i]), "%s", request.error.message);
        expect_written(LINES[i]);
    }
}
END_TEST

START_TEST(an_offer_has_only_the_fields_that_a_peer_needs) {
    expect_accepted(ESTIMATE "\"w\":7,\"per_key\":true,\"confidence\":0.5,\"scope\":\"fleet\"");
    request.op = OP_OFFER;
    expect_written("{\"op\":\"offer\",\"name\":\"a\",\"w\":7,\"per_key\":true}\n");
}
END_TEST

START_TEST(settings_are_read_exactly) {
    expect_accepted(CREATE "\"kind\":\"fixed\",\"size\":1e3,\"window\":9007199254740993,\"seed\":"
                           "18446744073709551615");
    ck_assert_int_eq(request.kind, RIFFLE_FIXED);
    ck_assert_uint_eq(request.size, 1000);
    ck_assert_uint_eq(request.window, UINT64_C(9007199254740993));
    ck_assert_uint_eq(request.seed, UINT64_MAX);
    expect_accepted(CREATE "\"kind\":\"replacement\",\"seed\":\"9007199254740993\"");
    ck_assert_str_eq(kind_name(request.kind), "replacement");
    ck_assert_int_eq(request.kind, RIFFLE_REPLACEMENT);
    ck_assert_uint_eq(request.seed, UINT64_C(9007199254740993));
    ck_assert(!request_has(&request, FIELD_SIZE));
}
END_TEST

START_TEST(a_push_is_read) {
    expect_accepted(PUSH "\"bytes\":8,\"format\":\"records\",\"record_size\":4,\"producer\":\"p-"
                         "1\",\"seq\":0,\"durable\":true");
    ck_assert(request.bytes == 8 && request.format == PAYLOAD_RECORDS && request.record_size == 4);
    ck_assert_str_eq(request.producer, "p-1");
    ck_assert(request.durable && request_has(&request, FIELD_SEQ));
    expect_accepted("\"items\":[1,[2]],\"n\\u0061me\":\"\\u0041z_.:-9\",\"op\":\"push\"");
    ck_assert_str_eq(request.name, "Az_.:-9");
    ck_assert_uint_eq(request.items.count, 2);
}
END_TEST

START_TEST(a_question_is_read) {
    expect_accepted(ESTIMATE
                    "\"last\":\"1h30m\",\"match\":\"a\\\\d\",\"field\":3,\"confidence\":0.99,"
                    "\"key\":404,\"scope\":\"fleet\",\"allow_partial\":true");
    ck_assert(request.query.last_ms == 5400000 && request.query.confidence == 0.99);
    ck_assert(request.query.scope == SCOPE_FLEET && request.query.allow_partial &&
              !request.query.per_key);
    ck_assert_str_eq(request.query.match.data, "a\\d");
    ck_assert_str_eq(request.query.field.data, "3");
    ck_assert_str_eq(request.query.key.data, "404");
    expect_accepted(CREATE
                    "\"kind\":\"weighted\",\"weight\":\"/ms\",\"by\":\"/a~1b\",\"max_keys\":1e2");
    ck_assert(request.kind == RIFFLE_WEIGHTED && request.max_keys == 100);
    ck_assert_str_eq(request.weight.data, "/ms");
    ck_assert_str_eq(request.by.data, "/a~1b");
}
END_TEST

START_TEST(a_number_out_of_range_is_left_for_the_daemon_to_explain) {
    static const char *const MEMBERS[] = {SAMPLE "\"q\":0", SAMPLE "\"q\":-1", SAMPLE "\"q\":1.5",
                                          SAMPLE "\"q\":1e30"};
    expect_accepted(MEMBERS[_i]);
    ck_assert(request_has(&request, FIELD_Q) && request.query.q == UINT64_MAX);
}
END_TEST

static const struct {
    const char *members;
    const char *message;
} REFUSALS[] = {
    {"\"op\":7", "\"op\" must be"},
    {"\"op\":\"PING\"", "not \"PING\""},
    {"\"OP\":\"ping\"", "unknown field \"OP\""},
    {"\"op\":\"ping\",\"\":1", "unknown field \"\""},
    {"\"op\":\"ping\",\"id\":1,\"i\\u0064\":1", "\"id\" is given twice"},
    {"\"op\":\"list\",\"name\":\"a\"", "list has no field \"name\""},
    {"\"op\":\"info\"", "info needs \"name\""},
    {"\"op\":\"info\",\"name\":5", "\"name\" must be a string"},
    {"\"op\":\"info\",\"name\":\"\"", "1 to 128"},
    {"\"op\":\"info\",\"name\":\"..\"", "does not start with a dot"},
    {"\"op\":\"info\",\"name\":\"a/b\"", "not \"a/b\""},
    {"\"op\":\"info\",\"name\":\"a\\u0000b\"", "\"name\" must be"},
    {"\"op\":\"auth\"", "auth needs \"token\""},
    {CREATE "\"kind\":\"slide\"", "one of sliding, fixed, infinite, replacement"},
    {CREATE "\"size\":\"10\"", "\"size\" must be a number, not \"10\""},
    {CREATE "\"window\":null", "\"window\" must be a number, not null"},
    {CREATE "\"seed\":-1", "\"seed\" must be a whole number"},
    {CREATE "\"seed\":\"abc\"", "\"seed\" must be a whole number"},
    {CREATE "\"seed\":18446744073709551616", "\"seed\" must be a whole number"},
    {SAMPLE "\"replace\":1", "true or false"},
    {SAMPLE "\"replace\":\"true\"", "true or false"},
    {SAMPLE "\"output\":\"lines\"", "only over HTTP"},
    {SAMPLE "\"last\":300", "a duration with its unit"},
    {SAMPLE "\"last\":\"0s\"", "a duration with its unit"},
    {SAMPLE "\"last\":\"5m\",\"w\":1", "do not go together"},
    {SAMPLE "\"key\":\"a\",\"per_key\":true", "do not go together"},
    {SAMPLE "\"key\":[]", "\"key\" must be a string"},
    {SAMPLE "\"field\":1", "needs \"match\" too"},
    {SAMPLE "\"scope\":\"all\"", "one of local, fleet"},
    {ESTIMATE "\"field\":\"1.5\"", "JSON Pointer"},
    {ESTIMATE "\"confidence\":95", "above 0 and below 1"},
    {CREATE "\"max_keys\":5", "\"max_keys\" needs \"by\""},
    {PUSH "\"items\":\"a\"", "\"items\" must be a JSON array"},
    {PUSH "\"items\":[],\"format\":\"lines\"", "do not go together"},
    {PUSH "\"items\":[],\"charset\":\"latin1\"", "do not go together"},
    {PUSH "\"items\":[],\"producer\":\"p\"", "\"producer\" needs \"seq\""},
    {PUSH "\"items\":[],\"seq\":1", "\"seq\" needs \"producer\""},
    {PUSH "\"bytes\":1,\"format\":\"records\"", "needs a \"record_size\""},
    {PUSH "\"bytes\":1,\"record_size\":1", "only with format \"records\""},
    {PUSH "\"bytes\":1,\"format\":\"records\",\"record_size\":1,\"charset\":\"x\"",
     "do not go together"},
    {"\"unknown\":1,\"op\":ping", "JSON"},
};

START_TEST(a_refusal_names_its_cause) {
    ck_assert(!read_members(REFUSALS[_i].members));
    ck_assert_int_eq(request.error.code, ERROR_BAD_REQUEST);
    ck_assert_msg(strstr(request.error.message, REFUSALS[_i].message), "%s", request.error.message);
}
END_TEST

START_TEST(a_token_is_never_quoted) {
    static const char *const TEXTS[] = {
        "{\"op\":\"auth\",\"token\":[\"s3cret\"]}",  "{\"op\":\"ping\",\"token\":\"s3cret\"}",
        "{\"op\":\"auth\",\"token\":\"s3cret\"",     "{\"op\":\"auth\",\"token\":s3cret}",
        "{\"op\":\"auth\",\"token\":\"s3cret\\x\"}", "{\"op\":\"auth\",\"token\" \"s3cret\"}"};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        ck_assert(!read_object(TEXTS[i]));
        ck_assert_msg(!strstr(request.error.message, "s3cret"), "%s", request.error.message);
    }
}
END_TEST

START_TEST(a_name_has_at_most_128_characters) {
    char name[NAME_MAX_LENGTH + 1];
    memset(name, 'n', sizeof name);
    ck_assert(!name_is_valid((struct span){name, sizeof name}));
    request_init(&request, &HEAP);
    ck_assert(request_set_text(&request, span_of("name"), (struct span){name, 128}));
    ck_assert_uint_eq(strlen(request.name), 128);
}
END_TEST

START_TEST(text_takes_the_type_of_its_field) {
    static const char *const FIELDS[][2] = {
        {"q", "1e2"}, {"replace", ""}, {"durable", "0"}, {"name", "123"}, {"format", "jsonl"}};
    request_init(&request, &HEAP);
    for (size_t i = 0; i < COUNT_OF(FIELDS); i++)
        ck_assert(request_set_text(&request, span_of(FIELDS[i][0]), span_of(FIELDS[i][1])));
    ck_assert(request.query.q == 100 && request.query.replace && !request.durable);
    ck_assert_int_eq(request.format, PAYLOAD_JSONL);
    ck_assert_str_eq(request.name, "123");
    ck_assert(!request_set_text(&request, span_of("seq"), span_of("x")));
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, free_request);
    tcase_add_loop_test(tests, each_example_in_the_help_is_valid, 0, OP_NAMED_COUNT);
    tcase_add_test(tests, each_field_belongs_to_some_op);
    tcase_add_test(tests, a_request_is_written_as_it_was_read);
    tcase_add_test(tests, an_offer_has_only_the_fields_that_a_peer_needs);
    tcase_add_test(tests, settings_are_read_exactly);
    tcase_add_test(tests, a_push_is_read);
    tcase_add_test(tests, a_question_is_read);
    tcase_add_loop_test(tests, a_number_out_of_range_is_left_for_the_daemon_to_explain, 0, 4);
    tcase_add_loop_test(tests, a_refusal_names_its_cause, 0, COUNT_OF(REFUSALS));
    tcase_add_test(tests, a_token_is_never_quoted);
    tcase_add_test(tests, a_name_has_at_most_128_characters);
    tcase_add_test(tests, text_takes_the_type_of_its_field);
}
