/* Every datagram that is sent is either seen or counted as dropped. */
#include "tests/system/syslog/sending.h"

#define UDP "udp:127.0.0.1:0"

static void await_all(const struct riffled *daemon, uint64_t sent) {
    WAIT_UNTIL(seen_by(daemon, "logs") + dropped_by(daemon) >= sent);
    ck_assert_uint_eq(seen_by(daemon, "logs") + dropped_by(daemon), sent);
}

/* No datagram follows the first drops, and those that follow the second must not add them again. */
START_TEST(what_the_kernel_drops_is_counted_once) {
    struct riffled *daemon = start_on(UDP, "size = 10\n");
    int fd = datagram_open(syslog_address(daemon));
    uint64_t sent = 0;
    for (int round = 0; round < 2; round++) {
        uint64_t before = dropped_by(daemon);
        freeze(daemon->process);
        sent += datagram_overfill(fd);
        process_signal(daemon->process, SIGCONT);
        await_all(daemon, sent);
        ck_assert_uint_gt(dropped_by(daemon), before);
    }
    datagram_send(fd, BYTES("last"));
    await_all(daemon, sent + 1);
    EXPECT_CONTAINS(riffled_log(daemon), "datagrams: the socket's buffer was full");
}
END_TEST

START_TEST(a_flood_while_it_reads_adds_up_too) {
    struct riffled *daemon = start_on(UDP, "size = 10\n");
    int fd = datagram_open(syslog_address(daemon));
    freeze(daemon->process);
    uint64_t sent = datagram_overfill(fd);
    process_signal(daemon->process, SIGCONT);
    for (int round = 0; round < 3; round++)
        sent += datagram_overfill(fd);
    await_all(daemon, sent);
}
END_TEST

START_TEST(a_stop_takes_in_a_full_buffer_and_saves_the_count) {
    static const char MORE[] = "size = 10\n[server]\nstate_dir = state\n";
    struct riffled *daemon = start_on(UDP, MORE);
    freeze(daemon->process);
    uint64_t sent = datagram_overfill(datagram_open(syslog_address(daemon)));
    process_signal(daemon->process, SIGTERM);
    ck_assert_int_eq(process_stop(daemon->process, SIGCONT).status, 0);
    await_all(start_on(UDP, MORE), sent);
}
END_TEST

START_TEST(what_does_not_fit_in_memory_is_counted) {
    struct riffled *daemon = start_on("unixgram:log.sock", "[server]\nmax_memory = 4M\n");
    await_all(daemon, datagram_overfill(datagram_open(syslog_address(daemon))));
    ck_assert_uint_gt(dropped_by(daemon), 0);
    EXPECT_CONTAINS(riffled_log(daemon), "max_memory");
}
END_TEST

START_TEST(what_a_damaged_sampler_missed_is_counted_in_its_successor) {
    run_ok("mkdir state && echo x >state/logs.snapshot");
    struct riffled *daemon = start_on(UDP, "[server]\nstate_dir = state\n");
    int fd = datagram_open(syslog_address(daemon));
    datagram_send(fd, BYTES("missed"));
    riffled_await(daemon, "logs lost 1 datagrams");
    EXPECT_OK(ask(client_open(daemon->tcp, HTTP), "{'op':'drop','name':'logs'}"));
    datagram_send(fd, BYTES("kept"));
    EXPECT(await_items(daemon, 1), "{'items':['kept']}");
    ck_assert_uint_eq(dropped_by(daemon), 1);
}
END_TEST

START_TEST(only_a_sampler_with_a_datagram_socket_has_the_metric) {
    struct riffled *daemon = start_on(UDP, "[sampler other]\nsyslog = unix:other.sock\n");
    const char *metrics = ask_http(client_open(daemon->tcp, HTTP), "GET /metrics", BYTES(""));
    ck_assert_uint_eq(text_count(metrics, "dropped_datagrams_total{"), 1);
    EXPECT_CONTAINS(metrics, "# TYPE riffle_dropped_datagrams_total counter\n");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, what_the_kernel_drops_is_counted_once);
    tcase_add_test(tests, a_flood_while_it_reads_adds_up_too);
    tcase_add_test(tests, a_stop_takes_in_a_full_buffer_and_saves_the_count);
    tcase_add_test(tests, what_does_not_fit_in_memory_is_counted);
    tcase_add_test(tests, what_a_damaged_sampler_missed_is_counted_in_its_successor);
    tcase_add_test(tests, only_a_sampler_with_a_datagram_socket_has_the_metric);
}
