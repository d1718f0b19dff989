/* What a record becomes. JSON is written here with ' for ". */
#include "tests/proto/otlp/split.h"
#include "tests/support/suite.h"

#define RECORDS(records) "{'resourceLogs':[{'scopeLogs':[{'logRecords':[" records "]}]}]}"
#define RECORD(members) RECORDS("{" members "}")
#define BODY(member) RECORD("'body':{" member "}")
#define PAIR(key, number) "{'key':'" key "','value':{'intValue':" #number "}}"

static struct buffer body;
static struct split result;

static void set_up(void) {
    body = (struct buffer){.allocator = &HEAP};
}

static void tear_down(void) {
    buffer_free(&body);
    buffer_free(&result.items);
}

static void replace(struct buffer *text, char from, char to) {
    for (size_t i = 0; i < text->length; i++)
        if (text->data[i] == from)
            text->data[i] = to;
}

static const char *split_body(struct split_setup how) {
    how.format = PAYLOAD_OTLP_JSON;
    replace(&body, '\'', '"');
    result = split(how, buffer_span(&body));
    replace(&result.items, '"', '\'');
    return buffer_string(&result.items);
}

static const char *const ITEMS[][2] = {
    {"", ""},
    {"{'resourceLogs':[{},{'scopeLogs':[{}]}],'other':1}", ""},
    {RECORD("'body':{},'traceId':'0000','spanId':'','timeUnixNano':'0','eventName':null"), "{}|"},
    {RECORD("'spanId':'00F0aa0000000001','eventName':'paid','body':{'stringValue':'hi'},"
            "'traceId':'000102030405060708090a0b0c0d0e0f','severityNumber':17,"
            "'severityText':'ERROR','observedTimeUnixNano':5,'timeUnixNano':'1709210096120000000'"),
     "{'time':'2024-02-29T12:34:56.120Z','level':'error','message':'hi','event.name':'paid',"
     "'trace_id':'000102030405060708090a0b0c0d0e0f','span_id':'00f0aa0000000001'}|"},
    {RECORDS("{'observedTimeUnixNano':1e9},{'time_unix_nano':86400000001000},"
             "{'timeUnixNano':'18446744073709551615'}"),
     "{'time':'1970-01-01T00:00:01Z'}|{'time':'1970-01-02T00:00:00.000001Z'}|"
     "{'time':'2554-07-21T23:34:33.709551615Z'}|"},
    {RECORDS("{'severityNumber':1},{'severityNumber':'SEVERITY_NUMBER_FATAL4'},"
             "{'severityNumber':'SEVERITY_NUMBER_WARN','severityText':'WARNING'},"
             "{'severityNumber':'SEVERITY_NUMBER_UNSPECIFIED','severityText':'Loud'},"
             "{'severityNumber':25}"),
     "{'level':'trace'}|{'level':'fatal','severity_number':24}|"
     "{'level':'warn','severity_text':'WARNING'}|{'level':'Loud'}|{'severity_number':25}|"},
    {BODY("'arrayValue':{'values':[{'intValue':'-9223372036854775808'},{'boolValue':false},{},"
          "{'intValue':9007199254740993},{'intValue':1e21},{'arrayValue':{}},{'kvlistValue':{}}]}"),
     "{'message':[-9223372036854775808,false,null,9007199254740993,1e+21,[],{}]}|"},
    {BODY("'arrayValue':{'values':[{'doubleValue':0.10},{'doubleValue':'NaN'},{'doubleValue':'2'},"
          "{'doubleValue':'-Infinity'},{'bytesValue':'-_8'},{'bytesValue':'+\\/8='}]}"),
     "{'message':[0.1,'NaN',2,'-Infinity','+/8=','+/8=']}|"},
    {BODY("'bytesValue':{'0':251,'1':255}"), "{'message':'+/8='}|"},
    {RECORD("'b\\u006fdy':{'stringValue':'\\u0041\\/\\u000a\\ud800'},'eventName':'\\t'"),
     "{'message':'A/\\n\xEF\xBF\xBD','event.name':'\\t'}|"},
    {BODY("'kvlistValue':{'values':[" PAIR("message", 1) "," PAIR("message", 2) "]}"),
     "{'message':{'message':1,'message_2':2}}|"},
    {RECORD("'severityNumber':9,'attributes':[" PAIR("level", 1) "," PAIR("time", 2) "," PAIR(
         "level", 3) "]"),
     "{'level':'info','attributes.level':1,'time':2,'attributes.level_2':3}|"},
    {"{'resourceLogs':[{'scopeLogs':[{'logRecords':[{'attributes':[" PAIR(
         "a", 1) "]},{}],"
                 "'scope':{'name':'db','version':'2','attributes':[" PAIR(
                     "a", 2) "]}},{'logRecords':[{}]}],"
                             "'resource':{'attributes':[" PAIR(
                                 "a", 3) "]}},{'scopeLogs':[{'logRecords':[{}]}]}]}",
     "{'a':1,'scope.name':'db','scope.version':'2','scope.a':2,'resource.a':3}|"
     "{'scope.name':'db','scope.version':'2','a':2,'resource.a':3}|{'a':3}|{}|"},
};

START_TEST(a_record_becomes_one_object) {
    buffer_add_text(&body, ITEMS[_i][0]);
    ck_assert_str_eq(split_body((struct split_setup){0}), ITEMS[_i][1]);
    ck_assert_int_eq(result.error.code, ERROR_NONE);
}
END_TEST

static const char *const REFUSALS[][2] = {
    {"[]", "byte 1, the body has something else where an object must be"},
    {"{'resourceLogs':{}}", "resourceLogs must be an array"},
    {RECORDS("{},7"), "logRecords has something else"},
    {RECORDS("{}") "{}", "expected nothing after the value"},
    {"{'resourceLogs':[{'scopeLogs':[{'logRecords':[{}", "ends too soon"},
    {RECORD("'body':'text'"), "body has something else"},
    {RECORD("'body':{},'body':{}"), "body is given twice"},
    {RECORD("'traceId':'AAECAw=='"), "traceId must be in hex"},
    {RECORD("'spanId':'abc'"), "spanId must be in hex"},
    {RECORD("'timeUnixNano':-1"), "timeUnixNano must be a whole number"},
    {RECORD("'severityNumber':'info'"), "severityText"},
    {BODY("'stringValue':7"), "stringValue must be a string"},
    {BODY("'stringValue':'\xFF'"), "UTF-8"},
    {BODY("'boolValue':'true'"), "boolValue must be true or false"},
    {BODY("'intValue':{}"), "intValue must be a number"},
    {BODY("'bytesValue':'A'"), "bytesValue must be in base64"},
    {BODY("'bytesValue':{'1':1}"), "bytesValue must be in base64"},
    {BODY("'intValue':1,'arrayValue':{}"), "second kind"},
};

START_TEST(what_is_malformed_is_refused) {
    buffer_add_text(&body, REFUSALS[_i][0]);
    ck_assert_str_eq(split_body((struct split_setup){0}), "");
    ck_assert_int_eq(result.error.code, ERROR_BAD_REQUEST);
    ck_assert_msg(strstr(result.error.message, REFUSALS[_i][1]), "%s", result.error.message);
}
END_TEST

START_TEST(a_record_over_max_item_is_left_out) {
    buffer_add_text(&body, RECORDS("{'eventName':'ab'},{'eventName':'a'},{'eventName':'cd'},{}"));
    ck_assert_str_eq(split_body((struct split_setup){.max_item = 18}), "{'event.name':'a'}|{}|");
    ck_assert_uint_eq(result.too_long, 2);
}
END_TEST

START_TEST(a_resource_cannot_be_repeated_without_bound) {
    buffer_add_text(&body, "{'resourceLogs':[{'resource':{'attributes':[{'key':'");
    buffer_repeat(&body, span_of("k"), 10000);
    buffer_add_text(&body, "'}]},'scopeLogs':[{'logRecords':[{}");
    buffer_repeat(&body, span_of(",{}"), _i ? 2000 : 1000);
    buffer_add_text(&body, "]}]}]}");
    split_body((struct split_setup){0});
    ck_assert_int_eq(result.error.code, _i ? ERROR_TOO_LARGE : ERROR_NONE);
    ck_assert_uint_eq(result.count, _i ? 0 : 1001);
}
END_TEST

/* It would not end in time if each one tried all the numbers before its own. */
START_TEST(very_many_attributes_may_share_a_name) {
    buffer_add_text(&body, "{'resourceLogs':[{'scopeLogs':[{'logRecords':[{'attributes':[{}");
    buffer_repeat(&body, span_of(",{}"), 100000);
    buffer_add_text(&body, "]}]}]}]}");
    const char *item = split_body((struct split_setup){.max_item = 1 << 24});
    ck_assert_ptr_nonnull(strstr(item, ",'attributes._100000':null}|"));
}
END_TEST

START_TEST(maps_nest_to_the_greatest_depth) {
    size_t maps = 249 + (size_t)_i;
    buffer_add_text(&body,
                    "{'resourceLogs':[{'scopeLogs':[{'logRecords':[{'attributes':[{'value':{");
    buffer_repeat(&body, span_of("'kvlistValue':{'values':[{'value':{"), maps);
    buffer_repeat(&body, span_of("}}]}"), maps);
    buffer_add_text(&body, "}}]}]}]}]}");
    split_body((struct split_setup){.max_depth = JSON_DEPTH_CEILING});
    ck_assert_str_eq(result.error.message,
                     _i ? "a value nests deeper than 250 levels; flatten it" : "");
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, a_record_becomes_one_object, 0, COUNT_OF(ITEMS));
    tcase_add_loop_test(tests, what_is_malformed_is_refused, 0, COUNT_OF(REFUSALS));
    tcase_add_test(tests, a_record_over_max_item_is_left_out);
    tcase_add_loop_test(tests, a_resource_cannot_be_repeated_without_bound, 0, 2);
    tcase_add_test(tests, very_many_attributes_may_share_a_name);
    tcase_add_loop_test(tests, maps_nest_to_the_greatest_depth, 0, 2);
}
