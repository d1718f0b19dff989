/* What waits for the disk, in which order, and what does not. */
#include "tests/system/state/disk.h"

#define DURABLE_PUSH "{'op':'push','name':'a','items':[1],'durable':true}"
#define NUMBERED_PUSH "{'op':'push','name':'a','items':[1],'durable':true,'producer':'p','seq':1}"
#define INFO "{'op':'info','name':'a'}"

static const char *const SAVE_STEPS[] = {"write", "sync", "close", "rename", "directory"};

static struct riffled *riffled;
static struct client *client;

static void start(const char *flags) {
    riffled = disk_start(flags);
    client = client_open(riffled->tcp, JSON_LINES);
}

static void cut_power_and_start(void) {
    disk_cut_power(riffled);
    start("");
}

/* Returns a connection whose request the daemon has read: it has since answered two later ones. */
static struct client *send_request(const char *request) {
    struct client *sender = client_open(riffled->tcp, JSON_LINES);
    EXPECT_OK(ask(sender, "{'op':'ping'}"));
    client_send(sender, request_bytes(sender, "%s", request));
    EXPECT_OK(ask(client, "{'op':'ping'}"));
    EXPECT_OK(ask(client, "{'op':'list'}"));
    return sender;
}

/* Lets the steps through one by one. None may be skipped, or overtaken by the reply. */
static const char *step_through(const char *request, const char *const *steps, size_t count) {
    disk_trace();
    for (size_t i = 0; i < count; i++)
        disk_hold(steps[i]);
    struct client *sender = send_request(request);
    for (size_t i = 0; i < count; i++) {
        ck_assert_str_eq(disk_await_hold(steps[i]),
                         i > 0 ? text("%s held-%s ", steps[i - 1], steps[i])
                               : text("held-%s ", steps[i]));
        EXPECT_OK(ask(client, "{'op':'list'}"));
        ck_assert(!client_has_input(sender));
        disk_heal(steps[i]);
    }
    return receive(sender);
}

START_TEST(a_reply_follows_each_step_to_the_disk) {
    static const char *const DROP_STEPS[] = {"unlink", "directory"};
    size_t count = COUNT_OF(SAVE_STEPS);
    start("");
    ck_assert_str_eq(disk_trace(), "parent directory ");
    EXPECT_OK(step_through("{'op':'create','name':'a'}", SAVE_STEPS, count));
    cut_power_and_start();
    EXPECT(ask(client, INFO), "{'seen':0}");

    EXPECT_OK(step_through(DURABLE_PUSH, SAVE_STEPS, count));
    cut_power_and_start();
    EXPECT(ask(client, "{'op':'push','name':'a','items':[2]}"), "{'seen':2}");
    EXPECT_OK(step_through("{'op':'save'}", SAVE_STEPS, count));
    cut_power_and_start();
    EXPECT(ask(client, INFO), "{'seen':2}");

    EXPECT_OK(step_through("{'op':'drop','name':'a'}", DROP_STEPS, COUNT_OF(DROP_STEPS)));
    cut_power_and_start();
    EXPECT_ERROR(ask(client, INFO), "not_found", "a");
}
END_TEST

START_TEST(a_stuck_save_holds_up_no_query_and_no_other_sampler) {
    start("--workers 1");
    EXPECT_OK(ask(client, "{'op':'create','name':'a','size':20000}"));
    EXPECT_OK(ask_with(client, numbered_lines(1, 30000), "{'op':'push','name':'a'}"));
    disk_hold(SAVE_STEPS[_i]);
    struct client *saver = send_request("{'op':'save','name':'a'}");
    disk_await_hold(SAVE_STEPS[_i]);
    struct client *pusher = send_request("{'op':'push','name':'a','items':['line 30001']}");

    EXPECT(ask(client, "{'op':'sample','name':'a','q':20000}"), "{'items/20000':null}");
    EXPECT(ask_with(client, numbered_lines(1, 30000), "{'op':'push','name':'b'}"),
           "{'seen':30000}");
    ck_assert(!client_has_input(saver));
    bool inserts_wait = strcmp(SAVE_STEPS[_i], "write") == 0;
    if (inserts_wait) {
        ck_assert(!client_has_input(pusher));
        disk_heal("write");
    }
    EXPECT(receive(pusher), "{'seen':30001}");
    if (!inserts_wait)
        disk_heal(SAVE_STEPS[_i]);
    EXPECT_OK(receive(saver));
    cut_power_and_start();
    EXPECT(ask(client, INFO), "{'seen':30000}");
}
END_TEST

START_TEST(waiting_pushes_share_one_write) {
    enum {
        SENDERS = 10,
        PUSHES_EACH = 50
    };
    start("");
    disk_hold("sync");
    struct client *first = send_request(DURABLE_PUSH);
    disk_await_hold("sync");
    struct client *senders[SENDERS];
    for (size_t i = 0; i < SENDERS; i++) {
        senders[i] = client_open(riffled->tcp, i % DIALECTS);
        client_send(senders[i],
                    text_repeat(request_bytes(senders[i], DURABLE_PUSH).data, PUSHES_EACH));
    }
    WAIT_UNTIL(ask_seen(client, "a") == 1 + SENDERS * PUSHES_EACH);
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':[]}")); /* all before it are done */
    disk_heal("sync");

    EXPECT(receive(first), "{'seen':1}");
    for (size_t i = 0; i < SENDERS * PUSHES_EACH; i++)
        EXPECT(receive(senders[i % SENDERS]), "{'count':1}");
    ck_assert_uint_eq(text_count(disk_trace(), "rename"), 2);
    cut_power_and_start();
    EXPECT(ask(client, INFO), "{'seen':%d}", 1 + SENDERS * PUSHES_EACH);
}
END_TEST

START_TEST(a_save_under_way_does_not_answer_for_a_later_push) {
    start("");
    disk_hold("directory");
    struct client *first = send_request(DURABLE_PUSH);
    disk_await_hold("directory");
    struct client *second = send_request(DURABLE_PUSH);
    disk_hold("write");
    disk_heal("directory");
    EXPECT(receive(first), "{'seen':1}");
    disk_await_hold("write");
    EXPECT(ask(client, INFO), "{'seen':2}");
    ck_assert(!client_has_input(second));
    disk_heal("write");
    EXPECT(receive(second), "{'seen':2}");
}
END_TEST

START_TEST(a_durable_duplicate_waits_for_the_original) {
    start("");
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':[1],'producer':'p','seq':1}"));
    EXPECT(step_through(NUMBERED_PUSH, SAVE_STEPS, COUNT_OF(SAVE_STEPS)), "{'duplicate':true}");
}
END_TEST

START_TEST(a_snapshot_that_a_kill_left_unsynced_is_synced_before_it_is_trusted) {
    start("");
    disk_hold("directory");
    send_request(NUMBERED_PUSH);
    disk_await_hold("directory");
    process_stop(riffled->process, SIGKILL);
    disk_heal("directory");

    start("");
    EXPECT(ask(client, NUMBERED_PUSH), "{'duplicate':true}");
    cut_power_and_start();
    EXPECT(ask(client, INFO), "{'seen':1}");
}
END_TEST

START_TEST(a_second_create_waits_for_the_first) {
    start("");
    disk_hold("write");
    struct client *first = send_request("{'op':'create','name':'a'}");
    struct client *second = send_request("{'op':'create','name':'a'}");
    ck_assert(!client_has_input(second));
    disk_heal("write");
    EXPECT(receive(first), "{'created':true}");
    EXPECT(receive(second), "{'created':false}");
    ck_assert_uint_eq(text_count(disk_trace(), "rename"), 1);
}
END_TEST

START_TEST(a_save_under_way_does_not_bring_a_dropped_sampler_back) {
    start("");
    disk_hold(SAVE_STEPS[_i]);
    struct client *pusher = send_request(DURABLE_PUSH);
    disk_await_hold(SAVE_STEPS[_i]);
    struct client *late_pusher = send_request(DURABLE_PUSH);
    struct client *dropper = send_request("{'op':'drop','name':'a'}");
    disk_heal(SAVE_STEPS[_i]);
    EXPECT_OK(receive(pusher));
    EXPECT_OK(receive(dropper));
    EXPECT_OK(receive(late_pusher));
    riffled_stop(riffled);
    ck_assert_str_eq(disk_files(), "");
}
END_TEST

START_TEST(a_client_may_go_while_it_waits) {
    start("");
    disk_hold("sync");
    client_reset(send_request(DURABLE_PUSH));
    disk_await_hold("sync");
    struct client *patient = send_request(DURABLE_PUSH);
    process_signal(riffled->process, SIGTERM);
    riffled_await(riffled, "stopping");
    disk_heal("sync");
    EXPECT(receive(patient), "{'seen':2}");
    ck_assert_int_eq(process_wait(riffled->process).status, 0);
    cut_power_and_start();
    EXPECT(ask(client, INFO), "{'seen':2}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    int steps = COUNT_OF(SAVE_STEPS);
    harness_attach(tests);
    tcase_add_test(tests, a_reply_follows_each_step_to_the_disk);
    tcase_add_loop_test(tests, a_stuck_save_holds_up_no_query_and_no_other_sampler, 0, steps);
    tcase_add_test(tests, waiting_pushes_share_one_write);
    tcase_add_test(tests, a_save_under_way_does_not_answer_for_a_later_push);
    tcase_add_test(tests, a_durable_duplicate_waits_for_the_original);
    tcase_add_test(tests, a_snapshot_that_a_kill_left_unsynced_is_synced_before_it_is_trusted);
    tcase_add_test(tests, a_second_create_waits_for_the_first);
    tcase_add_loop_test(tests, a_save_under_way_does_not_bring_a_dropped_sampler_back, 0, steps);
    tcase_add_test(tests, a_client_may_go_while_it_waits);
}
