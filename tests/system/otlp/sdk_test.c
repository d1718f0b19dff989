/* OpenTelemetry's SDK for JavaScript as the sender. sdk.sh installs that, and runs this. */
#include "tests/support/harness/harness.h"

static const char *const EXPORTERS[] = {"proto none", "http none", "proto gzip", "http gzip"};

static const char FIRST_ITEM[] =
    "{'time':'2024-02-29T12:34:56.123456789Z','level':'warn','message':{'note':'caf\xC3\xA9 "
    "\\'x\\'\\n','parts':[1.5,true],'raw':'+/8='},'severity_text':'WARNING','event.name':'refund',"
    "'trace_id':'000102030405060708090a0b0c0d0e0f','span_id':'f0f1f2f3f4f5f6f7','order':-1000,"
    "'attributes.level':'gold','scope.name':'checkout','scope.version':'1.2',"
    "'service.name':'shop'}";

/* Returns the SDK's warnings. */
static const char *send_logs(const struct riffled *daemon, const char *exporter) {
    struct outcome outcome = run("node '" SENDER "' http://%s/v1/logs %s", daemon->tcp, exporter);
    REQUIRE(outcome.status == 0, "%s", outcome.errors);
    return outcome.errors;
}

START_TEST(every_record_arrives) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *client = client_open(daemon->tcp, HTTP);
    ck_assert_str_eq(send_logs(daemon, EXPORTERS[_i]), "");
    ck_assert_uint_eq(ask_seen(client, "otlp"), 1000);
    const char *reply = ask(client, "{'op':'sample','name':'otlp','q':1000}");
    ck_assert_uint_eq(text_count(reply, "\"level\":\"error\""), 99);
    EXPECT_CONTAINS(reply, text_requote(text("%s", FIRST_ITEM)));
}
END_TEST

START_TEST(the_sdk_understands_a_partial_success) {
    struct riffled *daemon = riffled_start("--max-item 250");
    const char *warnings = send_logs(daemon, EXPORTERS[_i]);
    EXPECT_CONTAINS(warnings, "\"rejectedLogRecords\":\"1\"");
    EXPECT_CONTAINS(warnings, "raise max_item");
    ck_assert_uint_eq(ask_seen(client_open(daemon->tcp, HTTP), "otlp"), 999);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, every_record_arrives, 0, COUNT_OF(EXPORTERS));
    tcase_add_loop_test(tests, the_sdk_understands_a_partial_success, 0, 2);
}
