/* What the daemon tells systemd, and the sockets that it inherits. */
#include "tests/system/operations/operator.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define NOTIFYING "env NOTIFY_SOCKET=\"$PWD/notify\" "
#define EXTEND "EXTEND_TIMEOUT_USEC="

static int open_notify_socket(void) {
    int fd = socket(AF_UNIX, SOCK_DGRAM, 0);
    struct sockaddr_un address = {AF_UNIX, "notify"};
    ck_assert_int_eq(bind(fd, (struct sockaddr *)&address, sizeof address), 0);
    return fd;
}

/* Returns "" if none comes in time. */
static const char *next_notice(int fd, int patience_ms) {
    char *notice = scratch_alloc(256);
    if (poll(&(struct pollfd){fd, POLLIN, 0}, 1, patience_ms) == 1)
        ck_assert_int_gt(recv(fd, notice, 255, 0), 0);
    return notice;
}

/* Passes over the notices that depend on timing, unless they are wanted. */
static const char *expect_notice(int fd, const char *start) {
    for (;;) {
        struct span notice = span_of(next_notice(fd, PATIENCE_MS));
        if (span_starts_with(notice, start))
            return notice.data;
        REQUIRE(span_starts_with(notice, EXTEND) || span_is(notice, "WATCHDOG=1"),
                "expected %s, not \"%s\"", start, notice.data);
    }
}

START_TEST(it_reports_each_stage_of_its_life) {
    int fd = open_notify_socket();
    configure("");
    struct riffled *daemon = riffled_launch(NOTIFYING "WATCHDOG_USEC=300000 riffled "
                                                      "--listen unix:a.sock --config a.conf");
    EXPECT_CONTAINS(expect_notice(fd, "STATUS=Starting"), EXTEND);
    expect_notice(fd, "READY=1");
    expect_notice(fd, "WATCHDOG=1");
    expect_notice(fd, "WATCHDOG=1");

    process_signal(daemon->process, SIGHUP);
    EXPECT_CONTAINS(expect_notice(fd, "RELOADING=1"), "MONOTONIC_USEC=");
    ck_assert_str_eq(expect_notice(fd, "READY=1"), "READY=1\nSTATUS=Serving");
    configure("[");
    process_signal(daemon->process, SIGHUP);
    expect_notice(fd, "RELOADING=1");
    EXPECT_CONTAINS(expect_notice(fd, "READY=1"), "reload failed");

    process_signal(daemon->process, SIGTERM);
    EXPECT_CONTAINS(expect_notice(fd, "STOPPING=1"), EXTEND);
    close(fd);
}
END_TEST

/* A token file that is a pipe stands in for a restore: it lasts, and works, as the test pleases. */
START_TEST(a_slow_start_gets_more_time_only_while_it_works) {
    int fd = open_notify_socket();
    run_ok("mkfifo tokens");
    struct riffled daemon = {
        .process =
            process_start("exec " NOTIFYING "riffled --listen unix:a.sock --token-file tokens")};
    int tokens;
    WAIT_UNTIL((tokens = open("tokens", O_WRONLY | O_NONBLOCK)) >= 0);
    fcntl(tokens, F_SETFL, 0);
    expect_notice(fd, "STATUS=Starting");
    WAIT_UNTIL(next_notice(fd, 600)[0] == '\0');

    struct span comments = text_repeat("#\n", 16384);
    const char *notice;
    WAIT_UNTIL(write(tokens, comments.data, comments.length) > 0 &&
               (notice = next_notice(fd, 10))[0] != '\0');
    ck_assert(span_starts_with(span_of(notice), EXTEND));
    ck_assert(write(tokens, "read secret\n", 12) == 12 && close(tokens) == 0);
    expect_notice(fd, "READY=1");
    riffled_stop(&daemon);
    close(fd);
}
END_TEST

START_TEST(a_start_that_fails_is_never_ready) {
    int fd = open_notify_socket();
    ck_assert_int_eq(run(NOTIFYING "riffled --listen unix:a.sock --state-dir no/such").status, 1);
    expect_notice(fd, "STATUS=Starting");
    for (const char *notice; (notice = next_notice(fd, 0))[0] != '\0';)
        ck_assert_ptr_null(strstr(notice, "READY"));
    close(fd);
}
END_TEST

/* The daemon starts once a client connects. */
static struct riffled activate(const char *options, const char *flags) {
    struct riffled daemon = {
        .process = process_start("exec systemd-socket-activate %s -l \"$PWD/last.sock\" "
                                 "%s %s",
                                 options, FENCED_RIFFLED, flags)};
    riffled_await(&daemon, "last.sock as");
    return daemon;
}

START_TEST(inherited_sockets_serve_by_their_names_and_addresses) {
    make_certificate("riffle");
    configure(text("[server]\ntls_cert = cert.pem\ntls_key = key.pem\n"
                   "[sampler a]\nlisten = unix:%s/bare.sock\n",
                   run_ok("printf %%s \"$PWD\"")));
    struct riffled daemon =
        activate("-l \"$PWD/bare.sock\" -l \"$PWD/tls.sock\" --fdname=a:tls:b", "--config a.conf");
    EXPECT(pour("unix:bare.sock", "x\ny\n"), "{'seen':2}");
    ck_assert_uint_eq(text_count(riffled_await(&daemon, " ready"), "info: listening on"), 3);
    EXPECT_CONTAINS(reload_with(&daemon, file_read("a.conf").data), RELOADED);

    EXPECT(pour("unix:bare.sock", "z\n"), "{'seen':3}");
    ck_assert_uint_eq(ask_seen(client_open("unix:last.sock", JSON_LINES), "a"), 3);
    EXPECT(run_ok("curl -sS --cacert cert.pem --unix-socket tls.sock "
                  "https://localhost/v1/samplers/a"),
           "{'seen':3}");
    riffled_stop(&daemon);
    ck_assert(file_exists("bare.sock") && file_exists("last.sock"));
}
END_TEST

START_TEST(an_inherited_socket_that_cannot_serve_is_named) {
    static const char *const CASES[][2] = {
        {"--fdname=tls", "last.sock needs tls_cert and tls_key"},
        {"--seqpacket", "inherited descriptor 3 is not a listening stream socket"},
    };
    struct riffled daemon = activate(CASES[_i][0], "");
    int fd = socket(AF_UNIX, _i == 0 ? SOCK_STREAM : SOCK_SEQPACKET, 0);
    struct sockaddr_un address = {AF_UNIX, "last.sock"};
    ck_assert_int_eq(connect(fd, (struct sockaddr *)&address, sizeof address), 0);
    struct outcome outcome = process_wait(daemon.process);
    ck_assert_int_eq(outcome.status, 1);
    EXPECT_CONTAINS(outcome.errors, CASES[_i][1]);
    close(fd);
}
END_TEST

START_TEST(the_journal_gets_priorities_and_no_times) {
    struct riffled *daemon = riffled_launch("env JOURNAL_STREAM=$(stat -Lc %%d:%%i /proc/$$/fd/2) "
                                            "riffled --listen unix:a.sock");
    EXPECT_CONTAINS(riffled_log(daemon), "\n<6>listening on unix:a.sock\n");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, it_reports_each_stage_of_its_life);
    tcase_add_test(tests, a_slow_start_gets_more_time_only_while_it_works);
    tcase_add_test(tests, a_start_that_fails_is_never_ready);
    tcase_add_test(tests, inherited_sockets_serve_by_their_names_and_addresses);
    tcase_add_loop_test(tests, an_inherited_socket_that_cannot_serve_is_named, 0, 2);
    tcase_add_test(tests, the_journal_gets_priorities_and_no_times);
}
