/* Many inquiries at once, and what may happen to the asker during one. */
#include "tests/system/fleet/shards.h"
#include "tests/system/fleet/stand_in.h"

enum {
    AT_ONCE = 8,
    CROWD = 40,
};

static int listener;
static struct node real;
static struct node asker;

static void start(const char *timeout) {
    listener = stand_in_listen("peer");
    real = node_start_with("real", "", 5);
    asker = node_start_with("asker", text("--peer unix:peer --peer-timeout %s", timeout), 3);
}

static struct client *begin_asking(void) {
    struct client *client = client_open(asker.daemon->tcp, JSON_LINES);
    client_send(client, request_bytes(client, FLEET_SAMPLE "}"));
    return client;
}

static void serve(struct client *caller) {
    stand_in_relay(caller, real.client);
    stand_in_relay(caller, real.client);
    EXPECT_END(caller);
    client_close(caller);
}

static void expect_whole(struct client *client) {
    const char *reply = receive(client);
    EXPECT(reply, "{'population':8}");
    ck_assert_uint_eq(answer_values(reply, "items").count, 8);
}

START_TEST(eight_run_at_once_and_the_rest_wait_their_turn) {
    start("30s");
    struct client *clients[CROWD];
    struct client *callers[CROWD];
    for (size_t i = 0; i < CROWD; i++)
        clients[i] = begin_asking();
    for (size_t i = 0; i < AT_ONCE; i++)
        callers[i] = stand_in_accept(listener);
    EXPECT_SAMPLE(ask(asker.client, "{'op':'sample','name':'s'}"), 3);
    for (size_t i = 0; i < CROWD; i++) {
        ck_assert(!stand_in_has_caller(listener));
        serve(callers[i]);
        if (i + AT_ONCE < CROWD)
            callers[i + AT_ONCE] = stand_in_accept(listener);
    }
    for (size_t i = 0; i < CROWD; i++)
        expect_whole(clients[i]);
}
END_TEST

START_TEST(a_queue_behind_a_hung_peer_is_refused_and_gives_back_its_turns) {
    start("200ms");
    struct client *clients[CROWD];
    for (size_t i = 0; i < CROWD; i++)
        clients[i] = begin_asking();
    size_t without_turn = 0;
    for (size_t i = 0; i < CROWD; i++) {
        const char *reply = receive(clients[i]);
        EXPECT_ERROR(reply, "unavailable", "peer_timeout");
        without_turn += text_count(reply, "no turn");
    }
    ck_assert_uint_gt(without_turn, 0);
    EXPECT_ERROR(receive(begin_asking()), "unavailable", "missing: unix:peer");
}
END_TEST

START_TEST(daemons_that_all_ask_each_other_while_pushed_to_do_not_wait_on_each_other) {
    struct node nodes[TRIO];
    struct client *clients[CROWD];
    trio_start(nodes);
    trio_create(nodes, "'size':50,'window':100");
    for (size_t i = 0; i < TRIO; i++)
        node_push(nodes[i], numbered_lines(1, 100));
    for (size_t i = 0; i < CROWD; i++)
        clients[i] = client_open(nodes[i % TRIO].daemon->tcp, i % DIALECTS);
    for (uint64_t round = 1; round <= 5; round++) {
        for (size_t i = 0; i < CROWD; i++)
            client_send(clients[i], request_bytes(clients[i], FLEET_ESTIMATE ",'match':'.'}"));
        for (size_t i = 0; i < TRIO; i++)
            node_push(nodes[i], numbered_lines(1, 5000));
        for (size_t i = 0; i < CROWD; i++)
            EXPECT(receive(clients[i]), "{'population':300,'matched':50}");
    }
}
END_TEST

START_TEST(clients_that_leave_cost_nothing_that_lasts) {
    start("30s");
    size_t descriptors = process_descriptors(asker.daemon->process);
    for (size_t i = 0; i <= AT_ONCE; i++) {
        struct client *client = begin_asking();
        struct client *caller = stand_in_accept(listener);
        stand_in_relay(caller, real.client);
        client_reset(client);
        stand_in_relay(caller, real.client);
        EXPECT_END(caller);
    }
    WAIT_UNTIL(process_descriptors(asker.daemon->process) == descriptors);
}
END_TEST

START_TEST(the_sampler_may_be_dropped_and_the_config_reloaded_meanwhile) {
    start("30s");
    struct client *client = begin_asking();
    struct client *caller = stand_in_accept(listener);
    EXPECT_OK(ask(asker.client, "{'op':'drop','name':'s'}"));
    process_signal(asker.daemon->process, SIGHUP);
    riffled_await(asker.daemon, "reloaded");
    serve(caller);
    expect_whole(client);
}
END_TEST

START_TEST(sigterm_lets_an_inquiry_finish) {
    start("30s");
    struct client *client = begin_asking();
    struct client *caller = stand_in_accept(listener);
    process_signal(asker.daemon->process, SIGTERM);
    riffled_await(asker.daemon, "stopping");
    serve(caller);
    expect_whole(client);
    client_close_all();
    ck_assert_int_eq(process_wait(asker.daemon->process).status, 0);
}
END_TEST

START_TEST(sigterm_ends_a_queue_behind_a_hung_peer) {
    start("100ms");
    for (size_t i = 0; i < CROWD; i++)
        begin_asking();
    stand_in_accept(listener);
    client_close_all();
    riffled_stop(asker.daemon);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, eight_run_at_once_and_the_rest_wait_their_turn);
    tcase_add_test(tests, a_queue_behind_a_hung_peer_is_refused_and_gives_back_its_turns);
    tcase_add_test(tests,
                   daemons_that_all_ask_each_other_while_pushed_to_do_not_wait_on_each_other);
    tcase_add_test(tests, clients_that_leave_cost_nothing_that_lasts);
    tcase_add_test(tests, the_sampler_may_be_dropped_and_the_config_reloaded_meanwhile);
    tcase_add_test(tests, sigterm_lets_an_inquiry_finish);
    tcase_add_test(tests, sigterm_ends_a_queue_behind_a_hung_peer);
}
