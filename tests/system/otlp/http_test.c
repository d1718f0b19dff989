/* The routes of OTLP, and their replies. */
#include "tests/support/harness/harness.h"

#define JSON "Content-Type: application/json; charset=utf-8\r\n"
#define PROTOBUF "Content-Type: application/x-protobuf\r\n"

/* One record, whose body is "hi". Requests can be joined end to end. */
#define HI "\012\012\022\010\022\006\052\004\012\002hi"

static struct riffled *riffled;
static struct client *client;

static void start(const char *flags) {
    riffled = riffled_start("%s", flags);
    client = client_open(riffled->tcp, HTTP);
}

static struct span in_json(const char *records) {
    return span_of(text_requote(
        text("{'resourceLogs':[{'resource':{'attributes':[{'key':'service.name','value':"
             "{'stringValue':'shop'}}]},'scopeLogs':[{'logRecords':[%s]}]}]}",
             records)));
}

static const char *post(const char *path, const char *headers, struct span body, int status) {
    client->headers = headers;
    const char *reply = ask_http(client, text("POST %s", path), body);
    client->headers = "";
    REQUIRE(client->status == status, "%d: %s", client->status, reply);
    return reply;
}

START_TEST(records_can_be_asked_about_by_name) {
    start(NO_FLAGS);
    struct span body = in_json("{'severityNumber':17},{'severityNumber':9},{'severityNumber':18}");
    ck_assert_str_eq(post("/v1/logs?preset=none", JSON, body, 200), "{}\n");
    EXPECT_CONTAINS(client->head, "Content-Type: application/json");
    EXPECT(ask(client, "{'op':'estimate','name':'otlp','field':'service.name','match':'shop'}"),
           "{'matched':3}");
    EXPECT(ask(client, "{'op':'estimate','name':'otlp','field':'@level','match':'error'}"),
           "{'matched':2}");
}
END_TEST

START_TEST(only_a_new_sampler_gets_the_preset) {
    start(NO_FLAGS);
    const char *reply = post("/v1/logs", JSON, in_json("{}"), 200);
    ck_assert_str_eq(answer_text(reply, "partialSuccess/rejectedLogRecords"), "0");
    EXPECT_CONTAINS(answer_text(reply, "partialSuccess/errorMessage"), "stamp");
    EXPECT(ask(client, "{'op':'info','name':'otlp'}"), "{'time':'auto'}");

    EXPECT_OK(ask(client, "{'op':'create','name':'a'}"));
    ck_assert_str_eq(post("/v1/samplers/a/v1/logs", JSON, in_json("{}"), 200), "{}\n");
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'seen':1,'time':null}");
}
END_TEST

START_TEST(protobuf_goes_to_the_sampler_in_the_path) {
    start("--state-dir state");
    ck_assert_str_eq(
        post("/v1/samplers/a/v1/logs?durable=true&preset=none", PROTOBUF, span_of(HI), 200), "");
    EXPECT_CONTAINS(client->head, "Content-Type: application/x-protobuf");
    ck_assert(file_exists("state/a.snapshot"));
    EXPECT(ask(client, "{'op':'sample','name':'a','q':1}"), "{'items':[{'message':'hi'}]}");
    ck_assert_str_eq(post("/v1/samplers/a/v1/logs", PROTOBUF, span_of(""), 200), "");
    ck_assert_uint_eq(ask_seen(client, "a"), 1);
}
END_TEST

START_TEST(curl_sends_a_large_compressed_request) {
    start(NO_FLAGS);
    file_write("body", text_repeat(HI, 20000));
    ck_assert_str_eq(run_ok("gzip <body | curl -sS -w '%%{http_code}' --data-binary @- "
                            "-H 'Content-Type: application/x-protobuf' "
                            "-H 'Content-Encoding: gzip' http://%s/v1/logs?preset=none",
                            riffled->tcp),
                     "200");
    ck_assert_uint_eq(ask_seen(client, "otlp"), 20000);
}
END_TEST

/* The second time, the request is long enough to be read on a worker. */
START_TEST(long_records_make_a_partial_success) {
    start("--max-item 100");
    const char *records =
        text("{},{'eventName':'%s'},{}", text_repeat("x", _i ? 100000 : 100).data);
    const char *reply = post("/v1/logs", JSON, in_json(records), 200);
    ck_assert_str_eq(answer_text(reply, "partialSuccess/rejectedLogRecords"), "1");
    EXPECT_CONTAINS(answer_text(reply, "partialSuccess/errorMessage"), "max_item");
    ck_assert_uint_eq(ask_seen(client, "otlp"), 2);
    riffled_await(riffled, "skipped 1 records over max_item");
}
END_TEST

START_TEST(every_record_may_be_too_long) {
    start("--max-item 100");
    const char *records = text("{'eventName':'%s'}", text_repeat("x", _i ? 100000 : 100).data);
    const char *reply = post("/v1/logs", JSON, in_json(records), 200);
    ck_assert_str_eq(answer_text(reply, "partialSuccess/rejectedLogRecords"), "1");
    ck_assert_uint_eq(ask_seen(client, "otlp"), 0);
}
END_TEST

START_TEST(a_malformed_request_changes_nothing) {
    start(NO_FLAGS);
    struct span body = span_of(text("%s\012\177", text_repeat(HI, _i ? 20000 : 2).data));
    const char *reply = post("/v1/logs", PROTOBUF, body, 400);
    ck_assert_mem_eq(reply, "\010\003\022", 3);
    EXPECT_CONTAINS(reply, "cut short");
    EXPECT_ERROR(ask(client, "{'op':'info','name':'otlp'}"), "not_found", "otlp");
}
END_TEST

START_TEST(a_request_that_adds_nothing_gets_a_warning) {
    start(NO_FLAGS);
    struct span other = span_of("{\"level\":\"info\",\"message\":\"this is not OTLP\"}");
    EXPECT_CONTAINS(post("/v1/logs?preset=none", JSON, other, 200), "no OTLP log records");
    ck_assert_str_eq(post("/v1/logs", JSON, span_of("{}"), 200), "{}\n");
    ck_assert_str_eq(post("/v1/logs?producer=p&seq=1", JSON, in_json("{}"), 200), "{}\n");
    EXPECT_CONTAINS(post("/v1/logs?producer=p&seq=1", JSON, in_json("{}"), 200), "seq before");
    ck_assert_uint_eq(ask_seen(client, "otlp"), 1);
}
END_TEST

static const struct {
    const char *flags;
    const char *path;
    const char *headers;
    int status;
    unsigned code;
    const char *message;
} REFUSALS[] = {
    {NO_FLAGS, "/v1/logs", "", 415, 3, "application/x-protobuf"},
    {NO_FLAGS, "/v1/logs", "Content-Type: text/plain\r\n", 415, 3, "application/x-protobuf"},
    {NO_FLAGS, "/v1/logs", JSON "Content-Encoding: br\r\n", 415, 3, "gzip"},
    {NO_FLAGS, "/v1/logs?format=json", JSON, 400, 3, "not a field of OTLP"},
    {NO_FLAGS, "/v1/logs?charset=latin1", JSON, 400, 3, "not a field of OTLP"},
    {NO_FLAGS, "/v1/traces", JSON, 404, 5, "only logs"},
    {NO_FLAGS, "/v1/samplers/a/v1/metrics", JSON, 404, 5, "only logs"},
    {"--max-item 16 --max-batch 64", "/v1/logs", JSON, 413, 8, "max_batch"},
    {"--token-file tokens", "/v1/logs", JSON, 401, 16, "Bearer"},
    {"--token-file tokens", "/v1/logs", JSON "Authorization: Bearer s3cret\r\n", 403, 7, "write"},
};

START_TEST(a_refusal_is_a_status_message) {
    file_write("tokens", span_of("read s3cret\n"));
    start(REFUSALS[_i].flags);
    const char *reply =
        post(REFUSALS[_i].path, REFUSALS[_i].headers, in_json("{}"), REFUSALS[_i].status);
    ck_assert_uint_eq(answer_count(reply, "code"), REFUSALS[_i].code);
    EXPECT_CONTAINS(answer_text(reply, "message"), REFUSALS[_i].message);
    ck_assert_ptr_null(strstr(client->head, "Retry-After"));
    EXPECT_OK(ask(client, "{'op':'ping'}"));
}
END_TEST

START_TEST(a_busy_daemon_asks_for_a_retry) {
    start("--max-connections 1");
    EXPECT_OK(ask(client, "{'op':'ping'}"));
    client = client_open(riffled->tcp, HTTP);
    EXPECT_CONTAINS(post("/v1/logs", PROTOBUF, span_of(HI), 503), "max_connections");
    EXPECT_CONTAINS(client->head, "Retry-After: 1");
}
END_TEST

START_TEST(records_that_went_in_are_not_to_be_retried) {
    start("--state-dir state");
    run_ok("mkdir -p state/otlp.snapshot/in-the-way");
    EXPECT_CONTAINS(post("/v1/logs?durable=true", PROTOBUF, span_of(HI), 500), "not safe");
    ck_assert_uint_eq(ask_seen(client, "otlp"), 1);
    run_ok("rm -r state/otlp.snapshot");
}
END_TEST

START_TEST(a_grpc_client_is_told_which_protocol_to_use) {
    start(NO_FLAGS);
    client_send(client, span_of("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"));
    EXPECT_CONTAINS(client_read_rest(client).data, "http/protobuf");
    riffled_await(riffled, "http/protobuf");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, records_can_be_asked_about_by_name);
    tcase_add_test(tests, only_a_new_sampler_gets_the_preset);
    tcase_add_test(tests, protobuf_goes_to_the_sampler_in_the_path);
    tcase_add_test(tests, curl_sends_a_large_compressed_request);
    tcase_add_loop_test(tests, long_records_make_a_partial_success, 0, 2);
    tcase_add_loop_test(tests, every_record_may_be_too_long, 0, 2);
    tcase_add_loop_test(tests, a_malformed_request_changes_nothing, 0, 2);
    tcase_add_test(tests, a_request_that_adds_nothing_gets_a_warning);
    tcase_add_loop_test(tests, a_refusal_is_a_status_message, 0, COUNT_OF(REFUSALS));
    tcase_add_test(tests, a_busy_daemon_asks_for_a_retry);
    tcase_add_test(tests, records_that_went_in_are_not_to_be_retried);
    tcase_add_test(tests, a_grpc_client_is_told_which_protocol_to_use);
}
