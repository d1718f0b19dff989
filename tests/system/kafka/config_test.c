/* Kafka's keys in a config file. Checking them reaches no broker. */
#include "tests/support/harness/harness.h"

#define NAMED "[sampler a]\nbrokers = 127.0.0.1:0\ntopic = t\ngroup = g\n"
#define SECRET "hunter2"

static struct outcome check(const char *config) {
    file_write("a.conf", span_of(config));
    return run("riffled --config a.conf --check-config --log-level debug");
}

static const char *const MISTAKES[][2] = {
    {"[sampler a]\ntopic = t\ngroup = g\n",
     "a.conf:1: reading Kafka needs brokers, topic and group"},
    {"[sampler a]\nbrokers = 127.0.0.1:0\ntopic = t\n", "group is missing"},
    {"[sampler a]\nkafka.client.id = x\n", "brokers is missing"},
    {"[sampler a]\nbrokers =\ntopic = t\ngroup = g\n", "a.conf:2: brokers needs a value"},
    {"[sampler a]\nbrokers = 127.0.0.1:0\ntopic = ^t.*\ngroup = g\n",
     "a.conf:3: topic must be one"},
    {"[sampler a]\nbroker = 127.0.0.1:0\n", "did you mean brokers?"},
    {"[server]\nkafka.client.id = x\n", "belongs under [sampler NAME]"},
    {NAMED "topic = u\n", "a.conf:5: topic"},
    {NAMED "listen = 127.0.0.1:0\n", "a.conf:5: listen does not go with topic"},
    {NAMED "charset = latin1\n", "charset does not go with topic"},
    {NAMED "kafka.no.such = " SECRET "\n", "has no setting no.such"},
    {NAMED "kafka.security.protocol = " SECRET "\n", "this value for security.protocol"},
    {NAMED "kafka.sasl.password = " SECRET "\nkafka.sasl.password = " SECRET "\n", "a.conf:6: "},
    {NAMED "kafka.auto.offset.reset = latest\n", "a.conf:5: kafka.auto.offset.reset cannot be set"},
    {NAMED "kafka.topic.auto.offset.reset = latest\n", "cannot be set"},
    {NAMED "kafka.group.id = h\n", "use the key group"},
    {NAMED "kafka.security.protocol = ssl\nkafka.ssl.ca.location = none.pem\n", "ssl.ca.location"},
    {NAMED "[sampler b]\nbrokers = 127.0.0.1:0\ntopic = t\ngroup = g\n", "give each its own group"},
};

START_TEST(a_mistake_is_named_and_no_secret_is) {
    struct outcome outcome = check(MISTAKES[_i][0]);
    ck_assert_int_eq(outcome.status, 1);
    EXPECT_CONTAINS(outcome.errors, MISTAKES[_i][1]);
    ck_assert_ptr_null(strstr(outcome.errors, SECRET));
}
END_TEST

START_TEST(sasl_and_tls_settings_pass_through) {
    struct outcome outcome =
        check(NAMED "format = records\nkafka.security.protocol = sasl_ssl\n"
                    "kafka.sasl.mechanism = SCRAM-SHA-512\nkafka.sasl.username = riffle\n"
                    "kafka.sasl.password = " SECRET "\n");
    ck_assert_str_eq(outcome.errors, "");
    ck_assert_str_eq(outcome.output, "a.conf is valid\n");
}
END_TEST

START_TEST(a_build_without_kafka_says_so) {
    struct outcome outcome = check(NAMED);
    ck_assert_int_eq(outcome.status, 1);
    EXPECT_CONTAINS(outcome.errors, "a.conf:1: this riffled was built without Kafka");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    if (!HAVE_KAFKA) {
        tcase_add_test(tests, a_build_without_kafka_says_so);
        return;
    }
    tcase_add_loop_test(tests, a_mistake_is_named_and_no_secret_is, 0, COUNT_OF(MISTAKES));
    tcase_add_test(tests, sasl_and_tls_settings_pass_through);
}
