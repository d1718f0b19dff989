/* TLS listeners, as curl and openssl see them. */
#include "tests/support/harness/harness.h"

static const char *address;

static void make_certificate(const char *name) {
    run_ok("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=%s "
           "-addext subjectAltName=IP:127.0.0.1 -keyout %s.key -out %s.pem",
           name, name, name);
}

/* Returns a plain client. */
static struct client *start(const char *flags) {
    make_certificate("server");
    struct riffled *daemon = riffled_start(
        "--listen tls:127.0.0.1:0 --tls-cert server.pem --tls-key server.key %s", flags);
    address = riffled_address(daemon, "tls:") + strlen("tls:");
    return client_open(daemon->tcp, JSON_LINES);
}

static struct outcome curl(const char *flags, const char *path) {
    return run("curl -sS --cacert server.pem %s 'https://%s/v1/%s'", flags, address, path);
}

START_TEST(large_pushes_and_replies_arrive_whole) {
    struct client *plain = start("");
    EXPECT_OK(ask(plain, "{'op':'create','name':'a','size':50000}"));
    file_write("lines", numbered_lines(1, 100000));
    EXPECT(curl("--data-binary @lines", "samplers/a/push").output, "{'seen':100000}");
    const char *expected = ask(plain, "{'op':'sample','name':'a','q':50000,'seed':1}");
    EXPECT_SAMPLE(expected, 50000);
    const char *reply = curl("", "samplers/a/sample?q=50000&seed=1").output;
    ck_assert(span_starts_with(span_of(reply), expected));
}
END_TEST

START_TEST(only_close_notify_ends_a_last_line) {
    struct client *plain = start("");
    static const char CLIENT[] = "openssl s_client -CAfile server.pem -verify_return_error -quiet";
    file_write("input", span_of("{\"op\":\"stream\",\"name\":\"a\"}\none\ntwo\nhalf"));
    struct process *cut = process_start("exec %s -connect %s <input", CLIENT, address);
    WAIT_UNTIL(ask_seen(plain, "a") == 2);
    process_stop(cut, SIGKILL);
    WAIT_UNTIL(strstr(curl("", "../metrics").output, "\nriffle_connections 2\n"));
    ck_assert_uint_eq(ask_seen(plain, "a"), 2);

    run_ok("%s -no_ign_eof -connect %s <input", CLIENT, address);
    WAIT_UNTIL(ask_seen(plain, "a") == 5);
}
END_TEST

START_TEST(client_certificates_are_checked) {
    make_certificate("friend");
    make_certificate("stranger");
    start("--tls-client-ca friend.pem");
    ck_assert_int_ne(curl("", "ping").status, 0);
    ck_assert_int_ne(curl("--cert stranger.pem --key stranger.key", "ping").status, 0);
    EXPECT_OK(curl("--cert friend.pem --key friend.key", "ping").output);

    struct outcome outcome =
        run("riffled --listen tls:127.0.0.1:0 --tls-cert server.pem --tls-key friend.key");
    ck_assert_int_ne(outcome.status, 0);
    EXPECT_CONTAINS(outcome.errors, "the private key of tls_cert");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, large_pushes_and_replies_arrive_whole);
    tcase_add_test(tests, only_close_notify_ends_a_last_line);
    tcase_add_test(tests, client_certificates_are_checked);
}
