/* What becomes of each datagram. Tests with an index run on UDP and on a Unix socket. */
#include "tests/system/syslog/sending.h"

static const char *const ADDRESSES[] = {"udp:127.0.0.1:0", "unixgram:log.sock"};

START_TEST(each_datagram_is_one_item_however_malformed) {
    static const struct span SENT[] = {BYTES_INIT("<11>one\n"),  BYTES_INIT(""),
                                       BYTES_INIT("<999>two\0"), BYTES_INIT("\n"),
                                       BYTES_INIT("3 a\nb\r\n"), BYTES_INIT("\0c\0d \n\0"),
                                       BYTES_INIT("\x1F\x08"),   BYTES_INIT("{\"a\":1}")};
    struct riffled *daemon = start_on(ADDRESSES[_i], "");
    int fd = datagram_open(syslog_address(daemon));
    for (size_t i = 0; i < COUNT_OF(SENT); i++)
        datagram_send(fd, SENT[i]);
    ck_assert_str_eq(answer_in_order(await_items(daemon, 6)),
                     text_requote(text("'<11>one','<999>two','3 a\\nb','\\u0000c\\u0000d ',"
                                       "'\\u001f\\b','{\\'a\\':1}'")));
}
END_TEST

/* It waits after each hundred, which any receive buffer holds. */
START_TEST(datagrams_go_in_in_order) {
    struct riffled *daemon = start_on(ADDRESSES[_i], "size = 100\n");
    int fd = datagram_open(syslog_address(daemon));
    for (uint64_t sent = 0; sent < 2000; sent += 100) {
        datagram_send_numbered(fd, sent + 1, 100);
        WAIT_UNTIL(seen_by(daemon, "logs") == sent + 100);
    }
    EXPECT_SAMPLE(ask(client_open(daemon->tcp, HTTP), "{'op':'sample','name':'logs','q':100}"),
                  100);
    ck_assert_uint_eq(dropped_by(daemon), 0);
}
END_TEST

START_TEST(the_longest_datagrams_come_whole) {
    static const size_t LENGTHS[] = {65507, 200000};
    struct riffled *daemon = start_on(ADDRESSES[_i], "");
    struct span longest = text_repeat("x", LENGTHS[_i]);
    datagram_send(datagram_open(syslog_address(daemon)), longest);
    ck_assert(span_is(longest, answer_text(await_items(daemon, 1), "items/0")));
}
END_TEST

START_TEST(one_over_max_item_is_skipped_and_counted) {
    struct riffled *daemon = start_on(ADDRESSES[_i], "[server]\nmax_item = 100\n");
    int fd = datagram_open(syslog_address(daemon));
    datagram_send(fd, text_repeat("a", 101));
    datagram_send(fd, span_of(text("b%sb", text_repeat("\n", 5000).data)));
    datagram_send(fd, span_of(text("%s\r\n", text_repeat("c", 100).data)));
    ck_assert_str_eq(answer_text(await_items(daemon, 1), "items/0"), text_repeat("c", 100).data);
    ck_assert_uint_eq(metric_of(daemon, "skipped_items_total"), 2);
    EXPECT_CONTAINS(riffled_log(daemon), "datagrams over max_item");
}
END_TEST

START_TEST(one_without_a_weight_does_not_cost_the_others) {
    struct riffled *daemon = start_on(ADDRESSES[0], "kind = weighted\nweight = 2\n");
    int fd = datagram_open(syslog_address(daemon));
    datagram_send(fd, BYTES("a none"));
    datagram_send(fd, BYTES("b 5"));
    EXPECT(await_items(daemon, 1), "{'items':['b 5']}");
    EXPECT_CONTAINS(riffled_log(daemon), "logs skipped 1 datagrams with no valid weight");
}
END_TEST

START_TEST(a_dropped_sampler_is_made_again_as_declared) {
    struct riffled *daemon = start_on(ADDRESSES[0], "size = 2000\n[server]\nauto_create = no\n");
    struct client *client = client_open(daemon->tcp, HTTP);
    int fd = datagram_open(syslog_address(daemon));
    datagram_send(fd, BYTES("old"));
    await_items(daemon, 1);
    EXPECT_OK(ask(client, "{'op':'drop','name':'logs'}"));
    datagram_send(fd, BYTES("new"));
    EXPECT(await_items(daemon, 1), "{'items':['new']}");
    EXPECT(ask(client, "{'op':'info','name':'logs'}"), "{'size':2000,'by':'auto'}");
}
END_TEST

/* Ten times max_memory passes through, and the sender waits whenever the daemon does not read. */
START_TEST(a_unix_sender_loses_nothing_when_memory_is_short) {
    struct riffled *daemon =
        start_on(ADDRESSES[1], "kind = infinite\nsize = 10\n[server]\nmax_memory = 3M\n");
    int fd = datagram_open(syslog_address(daemon));
    uint64_t sent = datagram_overfill(fd) + datagram_overfill(fd);
    WAIT_UNTIL(seen_by(daemon, "logs") + dropped_by(daemon) == sent);
    ck_assert_uint_eq(dropped_by(daemon), 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, each_datagram_is_one_item_however_malformed, 0, 2);
    tcase_add_loop_test(tests, datagrams_go_in_in_order, 0, 2);
    tcase_add_loop_test(tests, the_longest_datagrams_come_whole, 0, 2);
    tcase_add_loop_test(tests, one_over_max_item_is_skipped_and_counted, 0, 2);
    tcase_add_test(tests, one_without_a_weight_does_not_cost_the_others);
    tcase_add_test(tests, a_dropped_sampler_is_made_again_as_declared);
    tcase_add_test(tests, a_unix_sender_loses_nothing_when_memory_is_short);
}
