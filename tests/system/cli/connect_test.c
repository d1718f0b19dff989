/* Reaching the daemon: addresses, tokens, TLS, and peers that do not answer as they should. */
#include "tests/system/cli/user.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

START_TEST(no_daemon_is_said_plainly) {
    EXPECT_EXIT(run("riffle list"), 3, "no daemon is running at unix:nothing.sock");
    struct riffled *daemon = riffled_start(NO_FLAGS);
    run_ok("riffle list --server %s", daemon->tcp);
    process_stop(daemon->process, SIGKILL); /* which leaves its socket behind */
    EXPECT_EXIT(run("riffle list -s %s", daemon->local), 3, "no daemon is running");
}
END_TEST

START_TEST(a_frozen_daemon_is_given_up_on) {
    struct riffled *daemon = serve("");
    process_signal(daemon->process, SIGSTOP);
    struct outcome asked = run("riffle list --timeout 50ms");
    struct outcome pushed = run("yes | riffle push a --timeout 50ms");
    struct outcome greeted = run("riffle list --timeout 50ms -s tls:%s", daemon->tcp);
    process_signal(daemon->process, SIGCONT);
    EXPECT_EXIT(asked, 3, "--timeout");
    EXPECT_EXIT(pushed, 3, "--timeout");
    EXPECT_EXIT(greeted, 3, "--timeout");
}
END_TEST

static const char *const STRANGERS[][2] = {
    {"", "closed"},
    {"SSH-2.0-other\r\n", "not riffled"},
    {"HTTP/1.1 200 OK\r\n\r\n", "not riffled"},
    {"HTTP/1.1 502 Bad Gateway\r\nContent-Length: 6\r\n\r\n<html>", "not riffled"},
    {"HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n{\"ok\":true,\"items\":[\"a\"", "closed"},
};

START_TEST(what_is_no_whole_reply_is_not_printed) {
    int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = "mock.sock"};
    ck_assert_int_eq(bind(listener, (struct sockaddr *)&address, sizeof address), 0);
    ck_assert_int_eq(listen(listener, 1), 0);
    struct process *client = process_start("riffle sample a --server unix:mock.sock");
    int peer = accept(listener, NULL, NULL);
    const char *reply = STRANGERS[_i][0];
    ck_assert_int_eq(write(peer, reply, strlen(reply)), strlen(reply));
    shutdown(peer, SHUT_WR);
    struct outcome outcome = process_wait(client);
    EXPECT_EXIT(outcome, 3, STRANGERS[_i][1]);
    ck_assert_str_eq(outcome.output, "");
}
END_TEST

START_TEST(a_token_comes_from_a_file_or_the_environment) {
    run_ok("printf 'read peek\\nwrite poke\\n' >tokens; printf 'poke\\r\\n' >token");
    serve("--token-file tokens");
    EXPECT_EXIT(run("riffle list"), 5, "RIFFLE_TOKEN");
    EXPECT_EXIT(run("RIFFLE_TOKEN=wrong riffle list"), 5, "token");
    EXPECT_EXIT(run("yes | RIFFLE_TOKEN=peek riffle push a"), 5, "0 items");
    EXPECT_EXIT(run("yes | RIFFLE_TOKEN=peek riffle push a --retry"), 5, "0 items");
    run_ok("echo x | RIFFLE_TOKEN=peek riffle push a --token-file token");
    ck_assert_str_eq(run_ok("RIFFLE_TOKEN=peek riffle sample a"), "x\n");
    EXPECT_EXIT(run("riffle list --token-file absent"), 2, "absent: No such file");
    struct outcome several = run("riffle list --token-file tokens");
    EXPECT_EXIT(several, 2, "one token");
    ck_assert_ptr_null(strstr(several.errors, "peek"));
}
END_TEST

static void make_certificate(const char *name, const char *subject) {
    run_ok("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
           "-subj /CN=%s -addext subjectAltName=%s -keyout %s.key -out %s.pem",
           name, subject, name, name);
}

static struct riffled *serve_tls(const char *subject, const char *flags) {
    make_certificate("server", subject);
    struct riffled *daemon = serve(
        text("--listen tls:127.0.0.1:0 --tls-cert server.pem --tls-key server.key %s", flags));
    point_at(riffled_address(daemon, "tls:"));
    return daemon;
}

START_TEST(tls_carries_files_and_interruptions) {
    serve_tls("IP:127.0.0.1", "");
    file_write("big", numbered_lines(1, 50000));
    const char *reply = run_ok("export RIFFLE_TLS_CA=server.pem; riffle push a big /dev/null &&"
                               "riffle sample a -q 1000 --json");
    EXPECT(reply, "{'seen':50000}");
    EXPECT_SAMPLE(reply, 1000);

    struct process *push = process_start("mkfifo fifo; exec <>fifo; printf 'one\\nhal' >fifo;"
                                         "exec riffle push b --tls-ca server.pem");
    WAIT_UNTIL(seen_by("b") == 1);
    EXPECT_EXIT(process_stop(push, SIGINT), 128 + SIGINT, "1 item went into b");
}
END_TEST

START_TEST(tls_checks_the_authority_and_the_name) {
    struct riffled *daemon = serve_tls("DNS:localhost", "");
    const char *address = riffled_address(daemon, "tls:");
    run_ok("riffle list --tls-ca server.pem -s tls:localhost%s", strrchr(address, ':'));
    EXPECT_EXIT(run("riffle list -s tls:localhost%s", strrchr(address, ':')), 3, "self-signed");
    EXPECT_EXIT(run("riffle list --tls-ca server.pem"), 3, "address mismatch");
    EXPECT_EXIT(run("riffle list --tls-ca absent"), 2, "absent: No such file");
    EXPECT_EXIT(run("riffle list -s %s", address + strlen("tls:")), 3, "put tls: before");
    EXPECT_EXIT(run("riffle list --tls-ca server.pem -s tls:%s", daemon->tcp), 3, "tls: listener");

    address = riffled_address(serve_tls("DNS:riffle.example", ""), "tls:");
    EXPECT_EXIT(run("riffle list --tls-ca server.pem -s tls:localhost%s", strrchr(address, ':')), 3,
                "hostname mismatch");
}
END_TEST

START_TEST(tls_shows_a_client_certificate) {
    make_certificate("user", "DNS:user.example");
    serve_tls("IP:127.0.0.1", "--tls-client-ca user.pem");
    const char *list = "riffle list --tls-ca server.pem";
    run_ok("%s --tls-cert user.pem --tls-key user.key", list);
    run_ok("cat user.pem user.key >both.pem; RIFFLE_TLS_CERT=both.pem %s", list);
    EXPECT_EXIT(run("%s", list), 3, "certificate required");
    EXPECT_EXIT(run("riffle tail a --tls-ca server.pem"), 3, "certificate required");
    EXPECT_EXIT(run("riffle push a --retry"), 3, "self-signed");
    run_ok("seq 3 | riffle push a --retry --tls-ca server.pem --tls-cert both.pem");
    ck_assert_uint_eq(seen_by("a"), 3);
    EXPECT_EXIT(run("%s --tls-cert user.pem --tls-key server.key", list), 2, "key in server.key");
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_test(tests, no_daemon_is_said_plainly);
    tcase_add_test(tests, a_frozen_daemon_is_given_up_on);
    tcase_add_loop_test(tests, what_is_no_whole_reply_is_not_printed, 0, COUNT_OF(STRANGERS));
    tcase_add_test(tests, a_token_comes_from_a_file_or_the_environment);
    tcase_add_test(tests, tls_carries_files_and_interruptions);
    tcase_add_test(tests, tls_checks_the_authority_and_the_name);
    tcase_add_test(tests, tls_shows_a_client_certificate);
}
