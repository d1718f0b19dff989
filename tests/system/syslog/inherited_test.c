/* Datagram sockets that a supervisor holds. */
#include "tests/system/syslog/sending.h"

/* Holds a UDP socket, and runs riffled with it each time that the file "start" appears. */
static const char SUPERVISOR[] =
    "import os, socket, subprocess, time\n"
    "held = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)\n"
    "held.bind(('127.0.0.1', 0))\n"
    "os.dup2(held.fileno(), 3)\n"
    "print('udp:%s:%d' % held.getsockname(), end='', flush=True)\n"
    "for life in range(2):\n"
    "    while not os.path.exists('start'):\n"
    "        time.sleep(0.002)\n"
    "    os.remove('start')\n"
    "    subprocess.run('echo $$ >pid; LISTEN_PID=$$ LISTEN_FDS=1 exec riffled --config a.conf '\n"
    "                   '--listen unix:a.sock --state-dir state', shell=True, pass_fds=[3], "
    "check=True)\n"
    "    open('ended-%d' % life, 'w').close()\n";

static void begin_life(const struct riffled *supervised, size_t life) {
    file_write("start", BYTES(""));
    WAIT_UNTIL(text_count(riffled_log(supervised), " ready") > life);
}

static void end_life(size_t life) {
    run_ok("kill \"$(cat pid)\"");
    WAIT_UNTIL(file_exists(text("ended-%zu", life)));
}

START_TEST(drops_before_and_during_a_restart_are_counted_once) {
    file_write("supervisor.py", BYTES(SUPERVISOR));
    struct riffled daemon = {process_start("exec python3 supervisor.py"), .tcp = "unix:a.sock"};
    WAIT_UNTIL(process_output(daemon.process).length > 0);
    const char *address = process_output(daemon.process).data;
    configure(text("[sampler logs]\nsize = 10\nsyslog = %s\n", address));
    int fd = datagram_open(address);
    uint64_t sent = 0;
    for (size_t life = 0; life < 2; life++) {
        sent += datagram_overfill(fd);
        begin_life(&daemon, life);
        WAIT_UNTIL(seen_by(&daemon, "logs") + dropped_by(&daemon) >= sent);
        ck_assert_uint_eq(seen_by(&daemon, "logs") + dropped_by(&daemon), sent);
        end_life(life);
    }
    ck_assert_int_eq(process_wait(daemon.process).status, 0);
}
END_TEST

/* The daemon starts at the first datagram. */
static struct riffled activate(const char *key) {
    configure(text("[sampler logs]\n%s%s/log.sock\n", key, run_ok("printf %%s \"$PWD\"")));
    struct riffled daemon = {
        process_start("exec systemd-socket-activate --datagram -l "
                      "\"$PWD/log.sock\" riffled --listen unix:a.sock --config a.conf"),
        .tcp = "unix:a.sock"};
    riffled_await(&daemon, "log.sock as");
    datagram_send(datagram_open("unixgram:log.sock"), BYTES("first"));
    return daemon;
}

START_TEST(a_unix_socket_serves_its_section_and_outlasts_the_daemon) {
    struct riffled daemon = activate("syslog = unixgram:");
    riffled_await(&daemon, " ready");
    EXPECT(await_items(&daemon, 1), "{'items':['first']}");
    EXPECT_CONTAINS(reload_with(&daemon, file_read("a.conf").data), RELOADED);
    datagram_send(datagram_open("unixgram:log.sock"), BYTES("second"));
    await_items(&daemon, 2);
    riffled_stop(&daemon);
    ck_assert(file_exists("log.sock"));
}
END_TEST

START_TEST(one_that_no_section_names_is_an_error) {
    struct outcome outcome = process_wait(activate("# ").process);
    ck_assert_int_eq(outcome.status, 1);
    EXPECT_CONTAINS(outcome.errors, "log.sock feeds no sampler; put syslog = unixgram:/");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, drops_before_and_during_a_restart_are_counted_once);
    tcase_add_test(tests, a_unix_socket_serves_its_section_and_outlasts_the_daemon);
    tcase_add_test(tests, one_that_no_section_names_is_an_error);
}
