/* Clients that stall, and too many clients. */
#include "tests/support/harness/harness.h"

#include <sys/resource.h>

static const char TIMEOUT[] = "--timeout 300ms";

static struct client *ping(const struct riffled *daemon, enum dialect dialect) {
    struct client *client = client_open(daemon->local, dialect);
    EXPECT_OK(ask(client, "{'op':'ping'}"));
    return client;
}

START_TEST(half_sent_requests_time_out_and_quiet_clients_do_not) {
    static const char *const HALVES[] = {
        "{\"op\":\"push\",\"name\":\"a\",\"items\":[1",
        "{\"op\":\"push\",\"name\":\"a\",\"bytes\":9}\nhalf\n",
        "POST /v1/samplers/a/push HTTP/1.1\r\nContent-Le",
        "POST /v1/samplers/a/push HTTP/1.1\r\nContent-Length: 9\r\n\r\nhalf\n",
        "POST /v1/samplers/a/push HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n5\r\nhalf\n\r\n",
    };
    struct riffled *daemon = riffled_start("%s", TIMEOUT);
    struct client *idle = ping(daemon, _i);
    struct client *quiet = client_open(daemon->local, _i);
    stream_begin(quiet, "{'op':'stream','name':'a'}");
    stream_send(quiet, span_of("one\ntw"));
    WAIT_UNTIL(ask_seen(idle, "a") == 1);

    struct client *stalled[COUNT_OF(HALVES)];
    for (size_t i = 0; i < COUNT_OF(HALVES); i++) {
        stalled[i] = client_open(daemon->tcp, HALVES[i][0] == '{' ? JSON_LINES : HTTP);
        client_send(stalled[i], span_of(HALVES[i]));
    }
    for (size_t i = 0; i < COUNT_OF(HALVES); i++) {
        EXPECT_ERROR(receive(stalled[i]), "bad_request", "timeout");
        EXPECT_END(stalled[i]);
    }
    stream_send(quiet, span_of("o\n"));
    EXPECT(stream_finish(quiet), "{'count':2,'seen':2}");
    ck_assert_uint_eq(ask_seen(idle, "a"), 2);
}
END_TEST

START_TEST(a_half_sent_push_holds_up_no_one) {
    struct riffled *daemon = riffled_start("--workers 1 --timeout 1h");
    struct client *slow = ping(daemon, _i);
    struct span lines = numbered_lines(11, 50000);
    client_send(slow, request_head(slow, lines.length, "{'op':'push','name':'a'}"));
    client_send(slow, (struct span){lines.data, lines.length - 1});

    struct client *other = client_open(daemon->local, _i);
    EXPECT(ask_with(other, numbered_lines(1, 10), "{'op':'push','name':'a'}"), "{'seen':10}");
    EXPECT_SAMPLE(ask(other, "{'op':'sample','name':'a'}"), 10);
    client_send(slow, span_of("\n"));
    EXPECT(receive(slow), "{'seen':50010}");
    EXPECT_SAMPLE(ask(other, "{'op':'sample','name':'a','q':1000}"), 1000);
}
END_TEST

START_TEST(a_client_that_never_reads_is_cut_off) {
    struct riffled *daemon = riffled_start("%s", TIMEOUT);
    struct client *other = ping(daemon, _i);
    size_t descriptors = process_descriptors(daemon->process);
    EXPECT_OK(ask_with(other, text_repeat("x", 100000), "{'op':'push','name':'a'}"));

    struct client *deaf = ping(daemon, _i);
    client_send(deaf, text_repeat(request_bytes(deaf, "{'op':'sample','name':'a'}").data, 50));
    WAIT_UNTIL(client_has_input(deaf));
    EXPECT(ask(other, "{'op':'push','name':'a','items':[1]}"), "{'seen':2}");
    WAIT_UNTIL(process_descriptors(daemon->process) == descriptors);
}
END_TEST

START_TEST(max_connections_is_named_and_a_place_that_is_freed_is_reused) {
    struct riffled *daemon = riffled_start("--max-connections 2");
    struct client *first = ping(daemon, JSON_LINES);
    struct client *second = ping(daemon, HTTP);
    size_t descriptors = process_descriptors(daemon->process);

    struct client *third = client_open(daemon->tcp, _i);
    EXPECT_ERROR(ask(third, "{'op':'create','name':'a'}"), "unavailable", "max_connections");
    EXPECT_END(third);
    EXPECT(ask(first, "{'op':'list'}"), "{'samplers':[]}");
    client_close(third);
    client_close(second);
    WAIT_UNTIL(process_descriptors(daemon->process) == descriptors - 1);
    ping(daemon, _i);
}
END_TEST

START_TEST(past_the_descriptor_limit_every_client_gets_an_answer) {
    struct riffled *daemon = riffled_launch("prlimit --nofile=64 riffled --listen unix:a.sock");
    struct client *first = ping(daemon, JSON_LINES);
    struct client *crowd[200];
    for (size_t i = 0; i < COUNT_OF(crowd); i++) {
        crowd[i] = client_open(daemon->local, JSON_LINES);
        client_send(crowd[i], request_bytes(first, "{'op':'push','name':'a','items':[1]}"));
    }
    uint64_t served = 0;
    for (size_t i = 0; i < COUNT_OF(crowd); i++) {
        const char *reply = receive(crowd[i]);
        if (answer_find(reply, "seen")) {
            served++;
        } else {
            EXPECT_ERROR(reply, "unavailable", "descriptor limit");
            client_close(crowd[i]);
        }
    }
    ck_assert(served > 0 && served < 64);
    ck_assert_uint_eq(ask_seen(first, "a"), served);
    ck_assert_uint_lt(text_count(riffled_log(daemon), "\n"), 30);
}
END_TEST

START_TEST(when_accept_fails_clients_wait_until_it_works) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *first = ping(daemon, JSON_LINES);
    struct rlimit usual;
    ck_assert(!prlimit(daemon->process->pid, RLIMIT_NOFILE, NULL, &usual));
    ck_assert(
        !prlimit(daemon->process->pid, RLIMIT_NOFILE, &(struct rlimit){3, usual.rlim_max}, NULL));

    struct client *waiting = client_open(daemon->tcp, JSON_LINES);
    client_send(waiting, request_bytes(waiting, "{'op':'info','name':'a'}"));
    riffled_await(daemon, "Too many open files");
    EXPECT_OK(ask(first, "{'op':'push','name':'a','items':[1]}"));
    ck_assert(!prlimit(daemon->process->pid, RLIMIT_NOFILE, &usual, NULL));
    EXPECT(receive(waiting), "{'seen':1}");
}
END_TEST

START_TEST(misbehaving_clients_cannot_flood_the_log) {
    struct riffled *daemon = riffled_start("--max-item 4");
    for (int i = 0; i < 200; i++) {
        struct client *client = client_open(daemon->local, JSON_LINES);
        EXPECT_ERROR(ask(client, "nonsense"), "bad_request", "");
        stream_begin(client, "{'op':'stream','name':'s%d'}", i);
        stream_send(client, span_of("too long\nand again\n"));
        EXPECT(stream_finish(client), "{'too_long':2}");
        client_close(client);
    }
    const char *log = riffled_await(daemon, "max_item");
    ck_assert_uint_lt(text_count(log, "\n"), 30);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, half_sent_requests_time_out_and_quiet_clients_do_not);
    add_in_both(tests, a_half_sent_push_holds_up_no_one);
    add_in_both(tests, a_client_that_never_reads_is_cut_off);
    add_in_both(tests, max_connections_is_named_and_a_place_that_is_freed_is_reused);
    tcase_add_test(tests, past_the_descriptor_limit_every_client_gets_an_answer);
    tcase_add_test(tests, when_accept_fails_clients_wait_until_it_works);
    tcase_add_test(tests, misbehaving_clients_cannot_flood_the_log);
}
