/* A section's stream sockets: syslog's framings, and the formats of `listen`. */
#include "tests/system/syslog/sending.h"

static const struct span FRAMINGS[] = {BYTES_INIT("<14>one\n<14>two 2\n"),
                                       BYTES_INIT("<14>one\0<14>two 2\0"),
                                       BYTES_INIT("7 <14>one9 <14>two 2")};

START_TEST(messages_go_in_while_the_connection_is_open) {
    struct riffled *daemon = start_on("127.0.0.1:0", "");
    struct client *sender = client_open(syslog_address(daemon), JSON_LINES);
    client_send(sender, FRAMINGS[_i]);
    ck_assert_str_eq(answer_in_order(await_items(daemon, 2)), "\"<14>one\",\"<14>two 2\"");
    ck_assert(!client_has_input(sender));
    client_half_close(sender);
    EXPECT_END(sender);
}
END_TEST

START_TEST(tls_carries_syslog) {
    make_certificate("riffle");
    struct riffled *daemon =
        start_on("tls:127.0.0.1:0", "[server]\ntls_cert = cert.pem\ntls_key = key.pem\n");
    file_write("messages", FRAMINGS[2]);
    run_ok("openssl s_client -connect 127.0.0.1:%s -CAfile cert.pem -verify_return_error "
           "-nocommands <messages",
           syslog_port(daemon));
    ck_assert_str_eq(answer_in_order(await_items(daemon, 2)), "\"<14>one\",\"<14>two 2\"");
}
END_TEST

/* Each has two items, of which one has the level error. */
static const char *const SETTINGS[][2] = {
    {"format = csv", "text,level\n\"a,\nb\",error\nc,info\n"},
    {"format = tsv\ncolumns = text,level", "a b\terror\nc\tinfo\n"},
    {"format = container",
     "2024-05-06T07:08:09Z stdout P level=er\n2024-05-06T07:08:09Z stdout F ror\n"
     "2024-05-06T07:08:10Z stdout F level=info\n"},
    {"format = syslog", "20 <14>app: level=error19 <14>app: level=info"},
    {"multiline = auto", "level=error\n\tat a.B(B.java:1)\nlevel=info\n"},
    {"parse = ';(?<level>\\w+)#'", "a;error#\nb;info#\n"},
};

START_TEST(listen_reads_as_its_section_says) {
    struct riffled *daemon = start_with(
        text("[sampler logs]\nlisten = unix:bare.sock\nby = level\n%s\n", SETTINGS[_i][0]));
    struct client *sender = client_open("unix:bare.sock", JSON_LINES);
    client_send(sender, span_of(SETTINGS[_i][1]));
    client_close(sender);
    await_items(daemon, 2);
    EXPECT(ask(client_open(daemon->tcp, HTTP), "{'op':'sample','name':'logs','key':'error'}"),
           "{'population':1}");
}
END_TEST

START_TEST(a_sections_time_and_timezone_date_its_messages) {
    struct riffled *daemon = start_on("unix:log.sock", "time = at\ntimezone = Asia/Tokyo\n");
    client_send(client_open("unix:log.sock", JSON_LINES),
                BYTES("<14>app: at=2024-05-06T10:00:00\n"));
    await_items(daemon, 1);
    EXPECT_CONTAINS(ask(client_open(daemon->tcp, HTTP), "{'op':'info','name':'logs'}"),
                    "2024-05-06T01:00:00");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, messages_go_in_while_the_connection_is_open, 0, COUNT_OF(FRAMINGS));
    tcase_add_test(tests, tls_carries_syslog);
    tcase_add_loop_test(tests, listen_reads_as_its_section_says, 0, COUNT_OF(SETTINGS));
    tcase_add_test(tests, a_sections_time_and_timezone_date_its_messages);
}
