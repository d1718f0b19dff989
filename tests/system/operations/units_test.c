/* The systemd units, as meson has filled them in. */
#include "tests/system/operations/operator.h"

#define UNITS BUILD_DIR "/systemd"
#define VERIFY "systemd-analyze verify --recursive-errors=no --man=no "

START_TEST(the_units_are_valid) {
    run_ok("ln -s \"$(command -v riffled)\" riffled && cp '" UNITS "/riffled.socket' . && "
           "sed \"s|=/[^ ]*/riffled |=$PWD/riffled |\" '" UNITS "/riffled.service' "
           ">riffled.service");
    run_ok(VERIFY "./riffled.service ./riffled.socket");
    run_ok("echo WantedBi=x >>riffled.service");
    ck_assert_int_ne(run(VERIFY "./riffled.service").status, 0);
    EXPECT_CONTAINS(run_ok("mkdir etc && systemd-sysusers --dry-run --root=\"$PWD\" "
                           "'" UNITS "/riffle.conf' 2>&1"),
                    "riffle");
}
END_TEST

START_TEST(the_exposure_is_at_most_two) {
    run_ok("systemd-analyze security --offline=true --threshold=20 '" UNITS "/riffled.service'");
}
END_TEST

START_TEST(patterns_may_be_compiled_to_machine_code) {
    ck_assert_ptr_null(
        strstr(file_read(UNITS "/riffled.service").data, "\nMemoryDenyWriteExecute"));
}
END_TEST

/* `groups` is the output of `systemd-analyze syscall-filter`: each name, then its members. */
static bool covers(const char *groups, const char *name, const char *call) {
    const char *pending = text("%s ", name);
    for (size_t length; (length = strcspn(pending, " ")) > 0; pending += length + 1) {
        if (span_is((struct span){pending, length}, call))
            return true;
        if (pending[0] != '@')
            continue;
        const char *members = strstr(groups, text("\n%.*s ", (int)length, pending));
        REQUIRE(members, "systemd has no group %.*s", (int)length, pending);
        members += length + 2;
        pending = text("%s%.*s", pending, (int)strcspn(members, "\n"), members);
    }
    return false;
}

/* The first filter is a list of what is allowed, and each later one adds to it or takes away. */
static bool is_allowed(const char *groups, const char *call) {
    static const char KEY[] = "\nSystemCallFilter=";
    bool allowed = false;
    for (const char *line = file_read(UNITS "/riffled.service").data; (line = strstr(line, KEY));) {
        line += strlen(KEY);
        bool denies = line[0] == '~';
        if (covers(groups, text_of((struct span){line + denies, strcspn(line + denies, "\n")}),
                   call))
            allowed = !denies;
    }
    return allowed;
}

static const char BUSY_CONFIG[] =
    "[server]\nstate_dir = state\ntoken_file = tokens\ntls_cert = cert.pem\ntls_key = key.pem\n"
    "peer = unix:self.sock\npeer_token_file = peer-token\n[sampler a]\nlisten = "
    "unix:a.sock\ncharset = EUC-JP\n"
    "[sampler c]\nsyslog = udp:127.0.0.1:0\nsyslog = unixgram:c.sock\n";

static void do_everything(struct riffled *daemon) {
    EXPECT_OK(pour("unix:a.sock", "\xA4\xA2\n"));
    run_ok("logger --socket c.sock paid");
    EXPECT_CONTAINS(reload_with(daemon, text("%s[sampler b]\nlisten = localhost:0\n", BUSY_CONFIG)),
                    RELOADED);
    struct client *client = client_open(daemon->tcp, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'auth','token':'secret'}"));
    EXPECT_OK(
        ask_with(client, numbered_lines(1, 100000), "{'op':'push','name':'b','durable':true}"));
    EXPECT_SAMPLE(ask(client, "{'op':'sample','name':'b','q':1000}"), 1000);
    EXPECT_OK(ask(client, "{'op':'estimate','name':'b','match':'1+0','scope':'fleet'}"));
    EXPECT_OK(ask(client, "{'op':'drop','name':'b'}"));
    EXPECT_OK(ask(client, "{'op':'drop','name':'damaged'}"));
    run_ok("curl -fsS --cacert cert.pem -H 'Authorization: Bearer secret' https://%s/metrics",
           riffled_address(daemon, "tls:") + strlen("tls:"));
    riffled_stop(daemon);
}

/* Returns the names of the system calls, a line each. The leak checker cannot run under strace. */
static char *trace_a_busy_life(void) {
    make_certificate("riffle");
    run_ok("echo 'admin secret' >tokens && mkdir state && echo x >state/damaged.snapshot");
    file_write("peer-token", BYTES("secret"));
    configure(BUSY_CONFIG);
    do_everything(riffled_launch(
        "strace -D -f -o trace -E ASAN_OPTIONS=detect_leaks=0 -E NOTIFY_SOCKET=\"$PWD/none\" "
        "riffled --config a.conf --listen 127.0.0.1:0 --listen tls:127.0.0.1:0 "
        "--listen unix:self.sock --socket-group \"$(id -gn)\""));
    WAIT_UNTIL(strstr(file_read("trace").data, "exit_group("));
    return text("%s", run_ok("sed -nE 's/^[0-9]+ +([a-z0-9_]+)\\(.*/\\1/p' trace | sort -u"));
}

START_TEST(the_filter_allows_every_call_that_the_daemon_makes) {
    const char *groups =
        run_ok("systemd-analyze syscall-filter | "
               "awk '/^@/ { print \"\" } $1 != \"#\" && NF { printf \"%%s \", $1 }'");
    ck_assert(!is_allowed(groups, "mount") && !is_allowed(groups, "setuid") &&
              !is_allowed(groups, "sched_setscheduler"));
    ck_assert(is_allowed(groups, "setpriority"));
    char *calls = trace_a_busy_life();
    EXPECT_CONTAINS(calls, "\nfsync\n");
    EXPECT_CONTAINS(calls, "chown");
    EXPECT_CONTAINS(calls, "recvmmsg");
    for (const char *call; (call = strtok_r(NULL, "\n", &calls));)
        REQUIRE(is_allowed(groups, call), "the unit's filter refuses %s", call);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, the_units_are_valid);
    tcase_add_test(tests, the_exposure_is_at_most_two);
    tcase_add_test(tests, patterns_may_be_compiled_to_machine_code);
    tcase_add_test(tests, the_filter_allows_every_call_that_the_daemon_makes);
}
