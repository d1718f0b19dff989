/* Starting with a config file: its samplers and their sockets, and --check-config. */
#include "tests/system/operations/operator.h"

#include <fcntl.h>
#include <unistd.h>

static const int SIGNALS[] = {SIGTERM, SIGINT, SIGHUP};

START_TEST(a_section_makes_a_sampler_and_sockets_for_bare_lines) {
    run_ok("echo 'read secret' >tokens");
    struct riffled *daemon = start_with("[server]\ntoken_file = tokens\n"
                                        "[sampler a]\nkind = fixed\nsize = 5\nwindow = 1\n"
                                        "listen = unix:a.sock\nlisten = 127.0.0.1:0\n"
                                        "format = jsonl\ncharset = latin1\n");
    struct client *client = client_open(daemon->tcp, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'auth','token':'secret'}"));
    EXPECT(ask(client, "{'op':'info','name':'a'}"),
           "{'kind':'fixed','size':5,'window':1,'seen':0}");
    EXPECT(pour("unix:a.sock", "{\"op\":\"drop\",\"name\":\"a\"}\n"), "{'seen':1}");
    EXPECT(pour(bare_address(daemon, "a"), "[\"caf\xE9\"]\r\n"), "{'seen':2}");
    EXPECT(ask(client, "{'op':'sample','name':'a'}"), "{'items':[['café']]}");
}
END_TEST

START_TEST(saved_data_outlives_any_change_to_its_section) {
    struct riffled *daemon = start_with("[server]\nstate_dir = state\n[sampler b]\n"
                                        "[sampler a]\nsize = 5\nlisten = unix:a.sock\n");
    EXPECT(pour("unix:a.sock", "x\ny\n"), "{'seen':2}");
    riffled_stop(daemon);

    daemon = start_with("[server]\nstate_dir = state\n[sampler a]\nsize = 6\n");
    EXPECT_CONTAINS(riffled_log(daemon), "warning: [sampler a] exists with another size");
    struct client *client = client_open(daemon->tcp, HTTP);
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'size':5,'seen':2}");
    EXPECT_OK(ask(client, "{'op':'info','name':'b'}"));
}
END_TEST

START_TEST(a_dropped_sampler_comes_back_as_declared) {
    struct riffled *daemon = start_with("[server]\nauto_create = off\n"
                                        "[sampler a]\nsize = 5\nlisten = unix:a.sock\n");
    struct client *client = client_open(daemon->tcp, HTTP);
    reload_with(daemon, replaced(file_read("a.conf").data, "size = 5", "size = 6"));
    EXPECT_OK(ask(client, "{'op':'drop','name':'a'}"));
    EXPECT(_i == 0 ? pour("unix:a.sock", "x\n")
                   : ask(client, "{'op':'push','name':'a','items':[1]}"),
           "{'created':true}");
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'size':6,'seen':1}");
}
END_TEST

/* The sampler outlives the config that it was made from. */
START_TEST(a_section_can_name_fields_of_items) {
    struct riffled *daemon =
        start_with("[sampler a]\nkind = weighted\nweight = 2\nby = 1\nmax_keys = 1\n");
    struct client *client = client_open(daemon->tcp, HTTP);
    ck_assert_ptr_null(strstr(reload_with(daemon, file_read("a.conf").data), "warning"));
    EXPECT_OK(ask_with(client, BYTES("x 0\nx 3\ny 1\n"), "{'op':'push','name':'a'}"));
    EXPECT(ask(client, "{'op':'sample','name':'a','key':'x'}"), "{'items':['x 3']}");
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'unkeyed':1}");
    EXPECT_CONTAINS(reload_with(daemon, "[sampler a]\nby = /a~2\n"), NOT_RELOADED "a.conf:2: ");
}
END_TEST

START_TEST(a_damaged_snapshot_is_not_replaced_by_its_section) {
    run_ok("mkdir state && echo precious >state/a.snapshot");
    struct riffled *daemon = start_with("[server]\nstate_dir = state\n[sampler a]\n");
    EXPECT_ERROR(ask(client_open(daemon->tcp, HTTP), "{'op':'info','name':'a'}"), "unavailable",
                 "a.snapshot");
    riffled_stop(daemon);
    ck_assert_str_eq(file_read("state/a.snapshot").data, "precious\n");
}
END_TEST

START_TEST(many_sockets_leave_descriptors_for_snapshots) {
    run_ok(
        "for i in $(seq 60); do printf '[sampler s%%s]\nlisten = unix:%%s\n' $i $i; done >a.conf");
    struct riffled *daemon = riffled_launch("prlimit --nofile=128 riffled --config a.conf "
                                            "--state-dir state --listen 127.0.0.1:0");
    struct client *first = client_open(daemon->tcp, JSON_LINES);
    const char *reply;
    do
        reply = ask(client_open(daemon->tcp, JSON_LINES), "{'op':'ping'}");
    while (!answer_find(reply, "error"));
    EXPECT_ERROR(reply, "unavailable", "descriptor limit");
    EXPECT_OK(ask(first, "{'op':'save'}"));
}
END_TEST

START_TEST(checking_takes_no_socket_and_no_lock) {
    struct riffled *daemon = start_with("[server]\nstate_dir = state\n"
                                        "[sampler a]\nlisten = unix:a.sock\n");
    ck_assert_str_eq(run_ok("riffled --config a.conf --check-config --listen %s", daemon->tcp),
                     "a.conf is valid\n");
    EXPECT_OK(pour("unix:a.sock", "x\n"));
    run_ok("riffled --check-config --state-dir other --listen unix:other.sock");
    ck_assert(!file_exists("other") && !file_exists("other.sock"));
}
END_TEST

START_TEST(checking_finds_what_starting_would) {
    static const char *const CASES[][2] = {
        {"[server]\nwrokers = 1\n", "a.conf:2: [server] has no key wrokers"},
        {"[server]\ntoken_file = a.conf\n", "a.conf:1: expected ROLE TOKEN"},
        {"[server]\npeer_token_file = missing\n", "peer_token_file missing"},
        {"[server]\ntls_cert = a.conf\ntls_key = a.conf\n", "cannot use tls_cert a.conf"},
        {"[server]\nlisten = 0.0.0.0:0\n", "a.conf:2: 0.0.0.0:0 is beyond loopback"},
    };
    configure(CASES[_i / 2][0]);
    struct outcome outcome =
        run("%s --config a.conf %s", FENCED_RIFFLED, _i % 2 ? "--check-config" : "");
    ck_assert_int_eq(outcome.status, 1);
    EXPECT_CONTAINS(outcome.errors, CASES[_i / 2][1]);
}
END_TEST

START_TEST(a_file_that_cannot_be_read_is_named) {
    EXPECT_CONTAINS(run("riffled --check-config --config no").errors, "cannot read no: No such");
    EXPECT_CONTAINS(run("riffled --check-config --config .").errors, "cannot read .: Is a dir");
    EXPECT_CONTAINS(run("riffled --check-config --config /dev/zero").errors, "at most 16 MiB");
}
END_TEST

/* The daemon waits for its tokens at a pipe, just where a long restore would hold it. */
START_TEST(clients_and_signals_wait_for_the_start_to_end) {
    run_ok("mkfifo tokens && echo 'read secret' >plain");
    configure("[sampler a]\nlisten = unix:a.sock\n");
    struct riffled daemon = {.process =
                                 process_start("exec riffled --config a.conf --token-file tokens "
                                               "--state-dir state --listen unix:api.sock")};
    int tokens;
    WAIT_UNTIL((tokens = open("tokens", O_WRONLY | O_NONBLOCK)) >= 0);
    run_ok("mv plain tokens");
    struct client *early = client_open("unix:a.sock", JSON_LINES);
    client_send(early, BYTES("x\ny\n"));
    client_half_close(early);
    process_signal(daemon.process, SIGNALS[_i]);
    ck_assert_ptr_null(strstr(riffled_log(&daemon), " ready"));

    ck_assert(write(tokens, "read secret\n", 12) == 12 && close(tokens) == 0);
    EXPECT(receive(early), "{'seen':2}");
    if (SIGNALS[_i] == SIGHUP) {
        riffled_await(&daemon, RELOADED);
        process_signal(daemon.process, SIGTERM);
    }
    ck_assert_int_eq(process_wait(daemon.process).status, 0);
    ck_assert_uint_eq(ask_seen(client_open(riffled_start("--state-dir state")->tcp, HTTP), "a"), 2);
}
END_TEST

/* One kind at a time: ThreadSanitizer nests the handlers of two kinds, which deadlocks libuv. */
START_TEST(a_hail_of_signals_does_not_spoil_the_shutdown) {
    struct riffled *daemon = start_with("[server]\nstate_dir = state\n"
                                        "[sampler a]\nlisten = unix:a.sock\n");
    EXPECT_OK(pour("unix:a.sock", "x\n"));
    process_signal(daemon->process, SIGTERM);
    riffled_await(daemon, "stopping");
    for (uint64_t deadline_ms = clock_ms() + PATIENCE_MS; !process_has_ended(daemon->process);) {
        REQUIRE(clock_ms() < deadline_ms, "riffled did not stop");
        process_signal(daemon->process, SIGNALS[_i]);
        usleep(20);
    }
    ck_assert_int_eq(daemon->process->status, 0);
    ck_assert(!file_exists("a.sock"));
    ck_assert_uint_eq(ask_seen(client_open(riffled_start("--state-dir state")->tcp, HTTP), "a"), 1);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, a_section_makes_a_sampler_and_sockets_for_bare_lines);
    tcase_add_test(tests, saved_data_outlives_any_change_to_its_section);
    tcase_add_loop_test(tests, a_dropped_sampler_comes_back_as_declared, 0, 2);
    tcase_add_test(tests, a_section_can_name_fields_of_items);
    tcase_add_test(tests, a_damaged_snapshot_is_not_replaced_by_its_section);
    tcase_add_test(tests, many_sockets_leave_descriptors_for_snapshots);
    tcase_add_test(tests, checking_takes_no_socket_and_no_lock);
    tcase_add_loop_test(tests, checking_finds_what_starting_would, 0, 10);
    tcase_add_test(tests, a_file_that_cannot_be_read_is_named);
    tcase_add_loop_test(tests, clients_and_signals_wait_for_the_start_to_end, 0, COUNT_OF(SIGNALS));
    tcase_add_loop_test(tests, a_hail_of_signals_does_not_spoil_the_shutdown, 0, COUNT_OF(SIGNALS));
}
