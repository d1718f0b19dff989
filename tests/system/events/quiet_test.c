/* What a stream does with an event, and with a warning, while it stays open. */
#include "tests/support/harness/harness.h"

static struct riffled *server;
static struct client *producer;
static struct client *reader;

static void start(enum dialect dialect, const char *flags, const char *fields) {
    server = riffled_start("%s ", flags);
    producer = client_open(server->tcp, dialect);
    reader = client_open(server->tcp, JSON_LINES);
    stream_begin(producer, "{'op':'stream','name':'a'%s}", fields);
}

static const char *items(void) {
    return answer_in_order(ask(reader, "{'op':'sample','name':'a'}"));
}

START_TEST(the_last_event_of_a_quiet_stream_goes_in) {
    start(_i, "", ",'multiline':'auto'");
    stream_send(producer, span_of("one\ntwo\n more\n"));
    WAIT_UNTIL(ask_seen(reader, "a") == 2);
    ck_assert_str_eq(items(), "\"one\",\"two\\n more\"");
    EXPECT(stream_finish(producer), "{'count':2}");
}
END_TEST

/* The first item shows that the timer has flushed while the second was open. */
START_TEST(a_flush_does_not_split_an_event) {
    start(_i, "", ",'multiline':'auto'");
    stream_send(producer, span_of("one\ntwo\n"));
    WAIT_UNTIL((stream_send(producer, span_of(" more\n")), ask_seen(reader, "a") > 0));
    stream_send(producer, span_of(" last\n"));
    EXPECT(stream_finish(producer), "{'count':2}");
}
END_TEST

START_TEST(a_reset_keeps_the_last_event) {
    start(_i, "", ",'multiline':'auto'");
    stream_send(producer, span_of("one\ntwo\n more\n hal"));
    WAIT_UNTIL(ask_seen(reader, "a") > 0);
    client_reset(producer);
    riffled_await(server, "stopped after 2 items");
    ck_assert_str_eq(items(), "\"one\",\"two\\n more\"");
}
END_TEST

START_TEST(a_stop_keeps_the_last_event) {
    start(_i, "--state-dir state", ",'multiline':'auto'");
    stream_send(producer, span_of("one\ntwo\n more\n"));
    WAIT_UNTIL(ask_seen(reader, "a") > 0);
    process_signal(server->process, SIGTERM);
    client_read_rest(producer);
    client_close(producer);
    client_close(reader);
    ck_assert_int_eq(process_wait(server->process).status, 0);
    reader = client_open(riffled_start("--state-dir state")->tcp, JSON_LINES);
    ck_assert_str_eq(items(), "\"one\",\"two\\n more\"");
}
END_TEST

START_TEST(syslog_sent_as_lines_is_logged_before_any_item_ends) {
    start(_i, "", "");
    stream_send(producer, span_of("9 <13>hello"));
    riffled_await(server, "format=syslog");
    ck_assert_uint_eq(ask_seen(reader, "a"), 0);
}
END_TEST

START_TEST(a_quote_that_stays_open_is_logged) {
    start(_i, "", ",'format':'csv'");
    stream_send(producer, span_of("a,b\n1,2\n3,\"4\n5,6\n"));
    riffled_await(server, "seems not to be closed");
    EXPECT_ERROR(stream_finish(producer), "bad_request", "quote in row 3");
    ck_assert_str_eq(items(), "\"1,2\"");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, the_last_event_of_a_quiet_stream_goes_in);
    add_in_both(tests, a_flush_does_not_split_an_event);
    add_in_both(tests, a_reset_keeps_the_last_event);
    add_in_both(tests, a_stop_keeps_the_last_event);
    add_in_both(tests, syslog_sent_as_lines_is_logged_before_any_item_ends);
    add_in_both(tests, a_quote_that_stays_open_is_logged);
}
