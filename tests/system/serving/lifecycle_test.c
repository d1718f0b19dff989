/* Starting and stopping. */
#include "tests/support/harness/harness.h"

static const int STOP_SIGNALS[] = {SIGTERM, SIGINT};

static void expect_no_start(const char *flags, const char *cause) {
    struct outcome outcome = run("exec riffled %s", flags);
    ck_assert_msg(outcome.status == 1 || outcome.status == 2, "exit status %d", outcome.status);
    EXPECT_CONTAINS(outcome.errors, cause);
    ck_assert_ptr_null(strstr(outcome.errors, " ready"));
}

static void expect_to_answer(const char *address) {
    EXPECT_OK(ask(client_open(address, JSON_LINES), "{'op':'ping'}"));
}

START_TEST(it_says_that_it_keeps_no_state_and_removes_its_socket) {
    struct riffled *daemon = riffled_launch("riffled --listen unix:a.sock");
    EXPECT_CONTAINS(riffled_log(daemon), "no state");
    ck_assert(file_exists("a.sock"));
    riffled_stop(daemon);
    ck_assert(!file_exists("a.sock"));
}
END_TEST

START_TEST(a_bad_flag_or_address_is_named) {
    expect_no_start("--listen unix:a.sock --max-itme 5", "max_itme");
    expect_no_start("--listen unix:a.sock --workers 0", "workers must be from 1");
    expect_no_start("--listen unix:a.sock --max-memory lots", "max_memory must be a size");
    expect_no_start("--listen 127.0.0.1", "HOST:PORT");
    expect_no_start("--listen 127.0.0.1:65536", "0 to 65535");
    expect_no_start("--listen unix:nowhere/a.sock", "nowhere/a.sock: No such file");
}
END_TEST

START_TEST(a_port_in_use_is_named) {
    struct riffled *first = riffled_start(NO_FLAGS);
    expect_no_start(text("--listen unix:a.sock --listen %s", first->tcp),
                    text("%s: Address already in use", first->tcp));
    ck_assert(!file_exists("a.sock"));
    expect_to_answer(first->tcp);
}
END_TEST

START_TEST(a_path_that_is_too_long_is_not_cut) {
    const char *longest = text_repeat("s", 107).data;
    expect_no_start(text("--listen unix:%sx", longest), "too long");
    ck_assert(!file_exists(longest));
    expect_to_answer(riffled_launch("riffled --listen unix:%s", longest)->local);
}
END_TEST

START_TEST(a_live_socket_or_a_file_is_not_taken) {
    struct riffled *first = riffled_start(NO_FLAGS);
    expect_no_start(text("--listen %s", first->local), "already in use");
    expect_to_answer(first->local);

    file_write("notes", span_of("precious"));
    expect_no_start("--listen unix:notes", "not a socket");
    ck_assert_str_eq(file_read("notes").data, "precious");
}
END_TEST

START_TEST(a_stale_socket_is_replaced) {
    process_stop(riffled_launch("riffled --listen unix:a.sock")->process, SIGKILL);
    ck_assert(file_exists("a.sock"));
    expect_to_answer(riffled_launch("riffled --listen unix:a.sock")->local);
}
END_TEST

START_TEST(stopping_leaves_a_successors_socket_alone) {
    struct riffled *first = riffled_launch("riffled --listen unix:a.sock");
    run_ok("rm a.sock");
    struct riffled *second = riffled_launch("riffled --listen unix:a.sock");
    riffled_stop(first);
    expect_to_answer(second->local);
}
END_TEST

/* The daemon is frozen while the bytes arrive, so that the signal finds all of them unread. */
START_TEST(a_stop_signal_finishes_what_has_arrived) {
    enum {
        PUSHES = 20,
        LINES = 100
    };
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *pusher = client_open(daemon->local, _i / 2);
    struct client *streamer = client_open(daemon->local, _i / 2);
    struct client *unfinished = client_open(daemon->local, _i / 2);
    struct client *idle = client_open(daemon->local, _i / 2);
    EXPECT_OK(ask(idle, "{'op':'ping'}"));

    process_signal(daemon->process, SIGSTOP);
    for (int i = 0; i < PUSHES; i++) {
        struct span lines = numbered_lines(i * LINES + 1, LINES);
        client_send(pusher, request_head(pusher, lines.length, "{'op':'push','name':'a'}"));
        client_send(pusher, lines);
    }
    client_send(pusher, request_bytes(pusher, "{'op':'sample','name':'a'}"));
    stream_begin(streamer, "{'op':'stream','name':'b'}");
    stream_send(streamer, span_of("one\ntwo\nthr"));
    client_send(unfinished, request_head(unfinished, 100, "{'op':'push','name':'a'}"));
    process_signal(daemon->process, STOP_SIGNALS[_i % 2]);
    process_signal(daemon->process, SIGCONT);

    for (int i = 1; i <= PUSHES; i++)
        EXPECT(receive(pusher), "{'seen':%d}", i * LINES);
    EXPECT_SAMPLE(receive(pusher), 10);
    const char *cut = receive(streamer);
    EXPECT_ERROR(cut, "unavailable", "stopping");
    ck_assert_uint_eq(answer_count(cut, "count"), 2);
    EXPECT_ERROR(receive(unfinished), "unavailable", "stopping");
    EXPECT_END(idle);
    client_close_all();
    ck_assert_int_eq(process_wait(daemon->process).status, 0);
}
END_TEST

START_TEST(a_stop_signal_lets_a_long_reply_finish) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *client = client_open(daemon->local, _i);
    EXPECT_OK(ask(client, "{'op':'create','name':'a','size':50000}"));
    EXPECT_OK(ask_with(client, numbered_lines(1, 50000), "{'op':'push','name':'a'}"));
    client_send(client, request_bytes(client, "{'op':'sample','name':'a','q':50000}"));
    WAIT_UNTIL(client_has_input(client));

    process_signal(daemon->process, SIGTERM);
    WAIT_UNTIL(!file_exists(daemon->local + strlen("unix:")));
    EXPECT_SAMPLE(receive(client), 50000);
    client_close(client);
    ck_assert_int_eq(process_wait(daemon->process).status, 0);
}
END_TEST

START_TEST(a_producer_that_never_pauses_cannot_keep_it_running) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *client = client_open(daemon->tcp, JSON_LINES);
    struct span lines = numbered_lines(1, 10000);
    stream_begin(client, "{'op':'stream','name':'a'}");
    stream_send(client, lines);
    process_signal(daemon->process, SIGTERM);
    WAIT_UNTIL((client_offer(client, lines, 0), client_has_input(client)));
    EXPECT_ERROR(receive(client), "unavailable", "stopping");
    client_close(client);
    ck_assert_int_eq(process_wait(daemon->process).status, 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, it_says_that_it_keeps_no_state_and_removes_its_socket);
    tcase_add_test(tests, a_bad_flag_or_address_is_named);
    tcase_add_test(tests, a_port_in_use_is_named);
    tcase_add_test(tests, a_path_that_is_too_long_is_not_cut);
    tcase_add_test(tests, a_live_socket_or_a_file_is_not_taken);
    tcase_add_test(tests, a_stale_socket_is_replaced);
    tcase_add_test(tests, stopping_leaves_a_successors_socket_alone);
    tcase_add_loop_test(tests, a_stop_signal_finishes_what_has_arrived, 0, 2 * DIALECTS);
    add_in_both(tests, a_stop_signal_lets_a_long_reply_finish);
    tcase_add_test(tests, a_producer_that_never_pauses_cannot_keep_it_running);
}
