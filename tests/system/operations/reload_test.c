/* SIGHUP applies all of the config, or none. */
#include "tests/system/operations/operator.h"

#include <stdio.h>

START_TEST(limits_and_the_log_level_change_under_an_open_connection) {
    struct riffled *daemon = start_with("");
    struct client *client = client_open(daemon->tcp, HTTP);
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':['eleven long']}"));
    EXPECT_CONTAINS(reload_with(daemon, "[server]\nmax_item = 10\nlog_level = debug\n"), RELOADED);
    EXPECT_ERROR(ask(client, "{'op':'push','name':'a','items':['eleven long']}"), "too_large",
                 "max_item");
    EXPECT_CONTAINS(riffled_log(daemon), "debug: ");

    reload_with(daemon, "[server]\nmax_memory = 1M\n");
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':['eleven long']}"));
    EXPECT_ERROR(ask_with(client, numbered_lines(1, 200000), "{'op':'push','name':'a'}"),
                 "no_memory", "max_memory");
}
END_TEST

START_TEST(a_token_that_is_removed_stops_working_at_once) {
    run_ok("echo 'read old' >tokens");
    struct riffled *daemon = start_with("[server]\ntoken_file = tokens\n");
    struct client *client = client_open(daemon->tcp, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'auth','token':'old'}"));
    run_ok("echo 'read new' >tokens");
    reload_with(daemon, "[server]\ntoken_file = tokens\n");
    EXPECT_ERROR(ask(client, "{'op':'list'}"), "unauthorized", "token");
    EXPECT_OK(ask(client, "{'op':'auth','token':'new'}"));
    EXPECT_CONTAINS(reload_with(daemon, ""), "warning: token_file is no longer set");
}
END_TEST

START_TEST(a_renewed_certificate_is_served) {
    static const char CONFIG[] = "[server]\ntls_cert = cert.pem\ntls_key = key.pem\n";
    make_certificate("old");
    configure(CONFIG);
    struct riffled *daemon = riffled_start("--config a.conf --listen tls:127.0.0.1:0");
    const char *fetch = text("curl -fsS --cacert cert.pem https://%s/healthz",
                             riffled_address(daemon, "tls:") + strlen("tls:"));
    make_certificate("new");
    EXPECT_CONTAINS(run("%s", fetch).errors, "certificate");
    EXPECT_CONTAINS(reload_with(daemon, CONFIG), RELOADED);
    run_ok("%s", fetch);
    EXPECT_CONTAINS(reload_with(daemon, ""), NOT_RELOADED "tls:127.0.0.1:0 needs tls_cert");
    run_ok("%s", fetch);
}
END_TEST

START_TEST(peers_and_their_token_change) {
    static const char QUERY[] = "{'op':'sample','name':'a','scope':'fleet'}";
    run_ok("echo 'read secret' >tokens && echo wrong >peer-token");
    struct riffled *peer = start_with("[server]\ntoken_file = tokens\n"
                                      "[sampler a]\nlisten = unix:a.sock\n");
    EXPECT_OK(pour("unix:a.sock", "x\ny\n"));
    struct riffled *daemon = start_with("[sampler a]\n");
    struct client *client = client_open(daemon->tcp, HTTP);
    const char *config = text("[server]\npeer = %s\npeer_token_file = peer-token\n", peer->tcp);
    reload_with(daemon, config);
    EXPECT_ERROR(ask(client, QUERY), "unavailable", peer->tcp);
    run_ok("echo secret >peer-token");
    reload_with(daemon, config);
    EXPECT(ask(client, QUERY), "{'population':2}");
}
END_TEST

START_TEST(samplers_and_their_sockets_come_move_and_go) {
    struct riffled *daemon =
        start_with("[sampler a]\nlisten = unix:1.sock\nlisten = 127.0.0.1:0\n");
    const char *port = bare_address(daemon, "a");
    struct client *lasting = client_open("unix:1.sock", JSON_LINES);
    client_send(lasting, BYTES("x\n"));
    struct client *client = client_open(daemon->tcp, HTTP);
    WAIT_UNTIL(ask_seen(client, "a") == 1);

    const char *news = reload_with(daemon, "[sampler b]\nsize = 7\nlisten = unix:1.sock\n"
                                           "listen = unix:2.sock\n"
                                           "[sampler a]\nsize = 9\nlisten = 127.0.0.1:0\n");
    EXPECT_CONTAINS(news, "[sampler a] exists with another size");
    EXPECT(ask(client, "{'op':'info','name':'b'}"), "{'size':7}");
    EXPECT(pour("unix:1.sock", "x\n"), "{'seen':1}");
    EXPECT(pour("unix:2.sock", "x\n"), "{'seen':2}");
    EXPECT(pour(port, "x\n"), "{'seen':2}");

    EXPECT_CONTAINS(reload_with(daemon, ""), "closing unix:2.sock");
    ck_assert(!file_exists("1.sock") && !file_exists("2.sock"));
    client_send(lasting, BYTES("y\n"));
    WAIT_UNTIL(ask_seen(client, "a") == 3);
    ck_assert_uint_eq(ask_seen(client, "b"), 2);
}
END_TEST

/* Each fails at a later step than the one before. */
static const char *const SPOILERS[][2] = {
    {"[server]\nwrokers = 1\n", "a.conf:8: [server] has no key wrokers"},
    {"[server]\ntoken_file = missing\n", "cannot read token_file missing"},
    {"[server]\npeer_token_file = missing\n", "cannot read peer_token_file missing"},
    {"[sampler d]\nlisten = unix:missing/d.sock\n", "cannot listen on unix:missing/d.sock"},
    {"[sampler d]\n[server]\nmax_samplers = 3\n", "cannot create [sampler d]: there are max_"},
};

START_TEST(a_reload_that_fails_changes_nothing) {
    struct riffled *daemon = start_with("[sampler a]\nlisten = unix:a.sock\n");
    struct client *client = client_open(daemon->tcp, JSON_LINES);
    const char *before = ask(client, "{'op':'list'}");
    size_t descriptors = process_descriptors(daemon->process);
    const char *news =
        reload_with(daemon, text("[server]\nmax_item = 1\n[sampler b]\nlisten = unix:a.sock\n"
                                 "[sampler c]\nlisten = unix:c.sock\n%s",
                                 SPOILERS[_i][0]));
    EXPECT_CONTAINS(news, text(NOT_RELOADED "%s", SPOILERS[_i][1]));
    ck_assert_str_eq(ask(client, "{'op':'list'}"), before);
    ck_assert(!file_exists("c.sock"));
    ck_assert_uint_eq(process_descriptors(daemon->process), descriptors);
    EXPECT(pour("unix:a.sock", "longer than 1\n"), "{'count':1}");
    ck_assert_uint_eq(ask_seen(client, "a"), 1);
    EXPECT_CONTAINS(reload_with(daemon, "[sampler c]\nlisten = unix:c.sock\n"), RELOADED);
}
END_TEST

START_TEST(what_needs_a_restart_is_named_each_time) {
    static const char *const KEYS[] = {"listen", "workers", "state_dir", "socket_mode"};
    configure("[server]\nlisten = unix:old.sock\nworkers = 1\n");
    struct riffled *daemon = riffled_launch("riffled --config a.conf");
    for (int round = 0; round < 2; round++) {
        const char *news = reload_with(daemon, "[server]\nlisten = unix:new.sock\nworkers = 2\n"
                                               "state_dir = state\nsocket_mode = 666\n"
                                               "[sampler a]\nlisten = unix:a.sock\n");
        for (size_t i = 0; i < COUNT_OF(KEYS); i++)
            EXPECT_CONTAINS(news, text("warning: the change to %s needs a restart", KEYS[i]));
        ck_assert_uint_eq(text_count(news, "warning"), COUNT_OF(KEYS));
    }
    ck_assert(!file_exists("new.sock") && !file_exists("state"));
    ck_assert_str_eq(run_ok("stat -c %%a a.sock"), "660\n");
    EXPECT_OK(ask(client_open("unix:old.sock", HTTP), "{'op':'info','name':'a'}"));
    ck_assert(
        !strstr(reload_with(daemon, "[server]\nlisten = unix:old.sock\nworkers = 1\n"), "warning"));
}
END_TEST

/* The new file would be valid at a restart, but the old socket is still open. */
START_TEST(a_socket_beyond_loopback_keeps_its_tokens) {
    run_ok("echo 'read secret' >tokens");
    configure("[server]\nlisten = 0.0.0.0:0\ntoken_file = tokens\n");
    struct riffled *daemon = riffled_launch("%s --config a.conf", FENCED_RIFFLED);
    EXPECT_CONTAINS(reload_with(daemon, "[server]\nlisten = 127.0.0.1:0\n"),
                    NOT_RELOADED "0.0.0.0:0 is beyond loopback");
    struct client *client = client_open(daemon->tcp, HTTP);
    EXPECT_ERROR(ask(client, "{'op':'list'}"), "unauthorized", "token");
    EXPECT_CONTAINS(reload_with(daemon, "[server]\nallow_unauthenticated = true\n"), RELOADED);
    EXPECT_OK(ask(client, "{'op':'list'}"));
}
END_TEST

START_TEST(the_last_of_many_signals_is_not_lost) {
    struct riffled *daemon = start_with("");
    for (int i = 0; i <= 20; i++) {
        file_write("next.conf", span_of(text("[sampler s%d]\n", i)));
        ck_assert_int_eq(rename("next.conf", "a.conf"), 0);
        process_signal(daemon->process, SIGHUP);
    }
    struct client *client = client_open(daemon->tcp, JSON_LINES);
    WAIT_UNTIL(strstr(ask(client, "{'op':'list'}"), "\"s20\""));
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, limits_and_the_log_level_change_under_an_open_connection);
    tcase_add_test(tests, a_token_that_is_removed_stops_working_at_once);
    tcase_add_test(tests, a_renewed_certificate_is_served);
    tcase_add_test(tests, peers_and_their_token_change);
    tcase_add_test(tests, samplers_and_their_sockets_come_move_and_go);
    tcase_add_loop_test(tests, a_reload_that_fails_changes_nothing, 0, COUNT_OF(SPOILERS));
    tcase_add_test(tests, what_needs_a_restart_is_named_each_time);
    tcase_add_test(tests, a_socket_beyond_loopback_keeps_its_tokens);
    tcase_add_test(tests, the_last_of_many_signals_is_not_lost);
}
