/* Opening datagram sockets, and what a reload does to them. */
#include "tests/system/syslog/sending.h"

#include <sys/socket.h>

/* At this address, nothing else can have taken the port. */
START_TEST(tcp_and_udp_share_a_port_but_two_daemons_do_not) {
    struct riffled *daemon = start_on("udp:127.74.34.1:0", "");
    const char *udp = syslog_address(daemon);
    const char *tcp = udp + strlen("udp:");
    struct outcome second = run("sed 's/:0$/:%s/' a.conf >b.conf && riffled --listen unix:b.sock "
                                "--config b.conf",
                                syslog_port(daemon));
    ck_assert_int_eq(second.status, 1);
    EXPECT_CONTAINS(second.errors, text("cannot listen on %s: Address already in use", udp));

    EXPECT_CONTAINS(reload_with(daemon, text("%ssyslog = %s\n", file_read("a.conf").data, tcp)),
                    RELOADED);
    datagram_send(datagram_open(udp), BYTES("<14>by udp"));
    client_send(client_open(tcp, JSON_LINES), BYTES("<14>by tcp\n"));
    await_items(daemon, 2);
}
END_TEST

START_TEST(a_unix_socket_has_its_mode_and_replaces_only_a_stale_file) {
    const char *more = text("[server]\nsocket_mode = 0620\nsocket_group = %s", run_ok("id -gn"));
    struct riffled *daemon = start_on("unixgram:log.sock", more);
    ck_assert_str_eq(run_ok("stat -c %%a log.sock"), "620\n");
    EXPECT_CONTAINS(run("riffled --listen unix:b.sock --config a.conf").errors,
                    "cannot listen on unixgram:log.sock: Address already in use");
    process_stop(daemon->process, SIGKILL);

    daemon = start_on("unixgram:log.sock", more);
    datagram_send(datagram_open("unixgram:log.sock"), BYTES("x"));
    await_items(daemon, 1);
    riffled_stop(daemon);
    ck_assert(!file_exists("log.sock"));
}
END_TEST

START_TEST(a_reload_adds_keeps_moves_and_removes_a_socket) {
    struct riffled *daemon = start_with("");
    EXPECT_CONTAINS(reload_with(daemon, "[sampler a]\nsyslog = unixgram:log.sock\n"),
                    "listening on unixgram:log.sock for syslog into a\n");
    int fd = datagram_open("unixgram:log.sock");
    datagram_send(fd, BYTES("one"));
    EXPECT_CONTAINS(reload_with(daemon, "[sampler a]\nsyslog = unixgram:log.sock\n"), RELOADED);
    datagram_send(fd, BYTES("two"));
    EXPECT_CONTAINS(reload_with(daemon, "[sampler logs]\nsyslog = unixgram:log.sock\n"), RELOADED);
    datagram_send(fd, BYTES("three"));
    EXPECT_CONTAINS(reload_with(daemon, ""), "closing unixgram:log.sock");
    EXPECT(await_items(daemon, 1), "{'items':['three']}");
    WAIT_UNTIL(seen_by(daemon, "a") == 2);
    ck_assert(!file_exists("log.sock"));
}
END_TEST

START_TEST(a_failed_reload_leaves_the_sockets_as_they_were) {
    struct riffled *daemon = start_on("udp:127.0.0.1:0", "");
    EXPECT_CONTAINS(reload_with(daemon, "[sampler b]\nsyslog = unixgram:b.sock\n"
                                        "syslog = unixgram:no/such.sock\n"),
                    NOT_RELOADED);
    ck_assert(!file_exists("b.sock"));
    datagram_send(datagram_open(syslog_address(daemon)), BYTES("x"));
    await_items(daemon, 1);
}
END_TEST

START_TEST(each_datagram_that_a_closing_socket_took_goes_in) {
    struct riffled *daemon = start_on("unixgram:log.sock", "");
    int fd = datagram_open("unixgram:log.sock");
    configure("");
    uint64_t sent = 0;
    while (send(fd, "x", 1, MSG_NOSIGNAL) == 1)
        if (++sent == 1000)
            process_signal(daemon->process, SIGHUP);
    await_items(daemon, sent);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, tcp_and_udp_share_a_port_but_two_daemons_do_not);
    tcase_add_test(tests, a_unix_socket_has_its_mode_and_replaces_only_a_stale_file);
    tcase_add_test(tests, a_reload_adds_keeps_moves_and_removes_a_socket);
    tcase_add_test(tests, a_failed_reload_leaves_the_sockets_as_they_were);
    tcase_add_test(tests, each_datagram_that_a_closing_socket_took_goes_in);
}
