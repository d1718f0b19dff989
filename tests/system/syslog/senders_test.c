/* logger, Python and rsyslog, the last two set up as in docs/producers.md. */
#include "tests/system/syslog/sending.h"

enum {
    MESSAGES = 100
};

static void send_orders(const char *options) {
    run_ok("seq -f 'order=%%g paid' %d | logger --tag shop -p local0.info %s", MESSAGES, options);
    run_ok("logger --tag bank -p local0.err %s 'no funds status=402'", options);
}

static void expect_orders(const struct riffled *daemon) {
    const char *all = await_items(daemon, MESSAGES + 1);
    for (int i = 1; i <= MESSAGES; i++)
        ck_assert_uint_eq(text_count(all, text(" order=%d paid\"", i)), 1);
    ck_assert_uint_eq(text_count(all, "\"<134>"), MESSAGES);
    ck_assert_uint_eq(count_where(daemon, "app", "^shop$"), MESSAGES);
    ck_assert_uint_eq(count_where(daemon, "@level", "^error$"), 1);
    ck_assert_uint_eq(count_where(daemon, "status", "^402$"), 1);
    ck_assert_uint_eq(count_where(daemon, "order", "^7$"), 1);
}

static const char *const LOGGERS[][2] = {
    {"udp:127.0.0.1:0", "--udp --rfc3164"},
    {"udp:127.0.0.1:0", "--udp --rfc5424"},
    {"127.0.0.1:0", "--tcp --rfc3164"},
    {"127.0.0.1:0", "--tcp --rfc5424"},
    {"127.0.0.1:0", "--tcp --rfc5424 --octet-count"},
    {"unixgram:log.sock", "--udp"},
    {"unix:log.sock", "--tcp"},
};

START_TEST(logger_reaches_every_kind_of_socket) {
    struct riffled *daemon = start_on(LOGGERS[_i][0], "");
    send_orders(strstr(LOGGERS[_i][0], "log.sock")
                    ? text("%s --socket log.sock --socket-errors=on", LOGGERS[_i][1])
                    : text("%s --server 127.0.0.1 --port %s", LOGGERS[_i][1], syslog_port(daemon)));
    expect_orders(daemon);
}
END_TEST

START_TEST(rsyslog_forwards_with_either_framing) {
    struct riffled *daemon = start_on("127.0.0.1:0", "");
    const char *action = replaced(example("producers.md", "omfwd"), "5514", syslog_port(daemon));
    if (_i == 1)
        action = replaced(action, "TCP_Framing=\"octet-counted\"", "");
    file_write("rsyslog.conf", span_of(text("module(load=\"imuxsock\" SysSock.Use=\"off\")\n"
                                            "input(type=\"imuxsock\" Socket=\"%s/in.sock\")\n"
                                            "if $syslogfacility-text != \"local0\" then stop\n%s",
                                            run_ok("printf %%s \"$PWD\""), action)));
    /* With this variable, it sends its own messages through its rules and not to /dev/log. */
    process_start("PATH=$PATH:/usr/sbin; RSYSLOG_DFLT_LOG_INTERNAL=1 exec rsyslogd -n -i NONE -f "
                  "\"$PWD/rsyslog.conf\"");
    WAIT_UNTIL(file_exists("in.sock"));
    send_orders("--socket in.sock");
    expect_orders(daemon);
}
END_TEST

static const char *const HANDLERS[][2] = {
    {"udp:127.0.0.1:0", "(\"127.0.0.1\", 5514)"},
    {"127.0.0.1:0", "(\"127.0.0.1\", 5514), socktype=socket.SOCK_STREAM"},
    {"unixgram:log.sock", "\"log.sock\""},
    {"unix:log.sock", "\"log.sock\""},
};

START_TEST(python_sends_a_traceback_as_one_item) {
    struct riffled *daemon = start_on(HANDLERS[_i][0], "");
    const char *setup =
        replaced(example("producers.md", "SysLogHandler"), HANDLERS[0][1], HANDLERS[_i][1]);
    if (strstr(setup, "5514"))
        setup = replaced(setup, "5514", syslog_port(daemon));
    file_write("app.py", span_of(text("import socket\n%s"
                                      "try:\n    1 / 0\n"
                                      "except ZeroDivisionError:\n    logging.exception('failed')\n"
                                      "logging.warning('slow ms=900')\n",
                                      setup)));
    run_ok("python3 app.py");
    const char *items = answer_in_order(await_items(daemon, 2));
    EXPECT_CONTAINS(items, "\"<11>shop: failed\\nTraceback (most recent call last):\\n");
    EXPECT_CONTAINS(items, "division by zero\",\"<12>shop: slow ms=900\"");
    ck_assert_uint_eq(count_where(daemon, "app", "^shop$"), 2);
    ck_assert_uint_eq(count_where(daemon, "@level", "^warn$"), 1);
    ck_assert_uint_eq(count_where(daemon, "ms", "^900$"), 1);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, logger_reaches_every_kind_of_socket, 0, COUNT_OF(LOGGERS));
    tcase_add_loop_test(tests, rsyslog_forwards_with_either_framing, 0, 2);
    tcase_add_loop_test(tests, python_sends_a_traceback_as_one_item, 0, COUNT_OF(HANDLERS));
}
