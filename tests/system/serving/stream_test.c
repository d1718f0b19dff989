#include "tests/support/harness/harness.h"

static struct riffled *server;
static struct client *producer;
static struct client *reader;

static void start(enum dialect dialect, const char *flags) {
    server = riffled_start("%s", flags);
    reader = client_open(server->local, JSON_LINES);
    producer = client_open(server->tcp, dialect);
    stream_begin(producer, "{'op':'stream','name':'a'}");
}

static const char *items(void) {
    return answer_in_order(ask(reader, "{'op':'sample','name':'a'}"));
}

START_TEST(whole_lines_can_be_sampled_while_it_stays_open) {
    start(_i, "");
    stream_send(producer, span_of("one\ntw"));
    WAIT_UNTIL(ask_seen(reader, "a") == 1);
    ck_assert_str_eq(items(), "\"one\"");
    stream_send(producer, span_of("o\nthree"));
    WAIT_UNTIL(ask_seen(reader, "a") == 2);
    ck_assert(!client_has_input(producer));

    EXPECT(stream_finish(producer), "{'count':3,'seen':3,'too_long':0}");
    ck_assert_str_eq(items(), "\"one\",\"two\",\"three\"");
}
END_TEST

START_TEST(a_trickle_that_never_pauses_is_seen_too) {
    start(_i, "");
    uint64_t sent = 0;
    WAIT_UNTIL((stream_send(producer, numbered_lines(++sent, 1)), ask_seen(reader, "a") > 0));
    EXPECT(stream_finish(producer), "{'count':%" PRIu64 "}", sent);
}
END_TEST

START_TEST(a_reset_in_the_middle_of_a_line_adds_no_half_line) {
    start(_i, "");
    stream_send(producer, span_of("one\ntwo\nthr"));
    WAIT_UNTIL(ask_seen(reader, "a") == 2);
    client_reset(producer);
    riffled_await(server, "stopped after 2 items");
    ck_assert_str_eq(items(), "\"one\",\"two\"");
}
END_TEST

START_TEST(nor_does_a_reset_that_a_reply_meets_first) {
    server = riffled_start(NO_FLAGS);
    reader = client_open(server->local, JSON_LINES);
    producer = client_open(server->tcp, JSON_LINES);
    EXPECT_OK(ask(producer, "{'op':'ping'}"));
    process_signal(server->process, SIGSTOP);
    client_send(producer, request_bytes(producer, "{'op':'ping'}"));
    stream_begin(producer, "{'op':'stream','name':'a'}");
    stream_send(producer, span_of("one\ntw"));
    client_reset(producer);
    process_signal(server->process, SIGCONT);
    riffled_await(server, "stopped after 1 items");
    ck_assert_str_eq(items(), "\"one\"");
}
END_TEST

START_TEST(nor_does_a_chunked_body_with_no_last_chunk) {
    start(HTTP, "");
    stream_send(producer, span_of("one\ntw"));
    client_half_close(producer);
    const char *reply = receive(producer);
    EXPECT_ERROR(reply, "bad_request", "ended");
    ck_assert_uint_eq(answer_count(reply, "count"), 1);
    ck_assert_str_eq(items(), "\"one\"");
}
END_TEST

START_TEST(a_producer_need_not_wait_for_the_reply) {
    start(JSON_LINES, "");
    stream_send(producer, numbered_lines(1, 100000));
    client_close(producer);
    WAIT_UNTIL(ask_seen(reader, "a") == 100000);
    EXPECT_SAMPLE(ask(reader, "{'op':'sample','name':'a','q':1000}"), 1000);
}
END_TEST

START_TEST(a_long_line_is_skipped_whole_counted_and_logged) {
    start(_i, "--max-item 8");
    stream_send(producer, span_of("12345678\r\n123456789\n"));
    stream_send(producer, text_repeat("x", 3 << 20));
    stream_send(producer, span_of("\nlast"));
    EXPECT(stream_finish(producer), "{'count':2,'too_long':2}");
    ck_assert_str_eq(items(), "\"12345678\",\"last\"");
    riffled_await(server, "max_item");
}
END_TEST

START_TEST(dropping_the_sampler_ends_the_stream) {
    start(_i, "");
    stream_send(producer, span_of("one\n"));
    WAIT_UNTIL(ask_seen(reader, "a") == 1);
    EXPECT_OK(ask(reader, "{'op':'drop','name':'a'}"));
    stream_send(producer, span_of("two\n"));
    const char *reply = receive(producer);
    EXPECT_ERROR(reply, "not_found", "dropped");
    ck_assert_uint_eq(answer_count(reply, "count"), 1);
    EXPECT(ask(reader, "{'op':'list'}"), "{'samplers':[]}");
}
END_TEST

START_TEST(a_sampler_answers_rightly_while_a_long_stream_goes_in) {
    enum {
        BLOCKS = 40,
        LINES = 25000
    };
    start(_i, "");
    stream_send(producer, numbered_lines(1, LINES));
    WAIT_UNTIL(ask_seen(reader, "a") >= 1000);
    for (uint64_t block = 1; block < BLOCKS; block++) {
        stream_send(producer, numbered_lines(block * LINES + 1, LINES));
        EXPECT_SAMPLE(ask(reader, "{'op':'sample','name':'a','q':100,'w':%" PRIu64 "}",
                          100 * block * block * block),
                      100);
    }
    EXPECT(stream_finish(producer), "{'count':%d,'seen':%d}", BLOCKS * LINES, BLOCKS * LINES);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, whole_lines_can_be_sampled_while_it_stays_open);
    add_in_both(tests, a_trickle_that_never_pauses_is_seen_too);
    add_in_both(tests, a_reset_in_the_middle_of_a_line_adds_no_half_line);
    tcase_add_test(tests, nor_does_a_reset_that_a_reply_meets_first);
    tcase_add_test(tests, nor_does_a_chunked_body_with_no_last_chunk);
    tcase_add_test(tests, a_producer_need_not_wait_for_the_reply);
    add_in_both(tests, a_long_line_is_skipped_whole_counted_and_logged);
    add_in_both(tests, dropping_the_sampler_ends_the_stream);
    add_in_both(tests, a_sampler_answers_rightly_while_a_long_stream_goes_in);
}
