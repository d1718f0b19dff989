/*
 * What needs the mock: timestamps, errors, and logs that lose their past (it
 * keeps 5 MiB of each).
 */
#include "tests/system/kafka/members.h"

enum {
    MINUTE_MS = 60 * 1000,
    FILLERS = 60
};

static void send_aged(struct topic *topic, int partition, int minutes) {
    topic_send(topic, partition, span_of(text("%d", minutes)),
               (int64_t)wall_clock_ms() - (int64_t)minutes * MINUTE_MS);
}

static const char *ask_last(struct member member, const char *sampler, const char *duration) {
    return ask(member.client, "{'op':'sample','name':'%s','q':100,'last':'%s'}", sampler, duration);
}

static void expect_seeds_differ_by_partition_only(struct member member, const struct topic *even) {
    const char *replies[2];
    for (int i = 0; i < 2; i++) {
        await_all(member, text("seeded%d", i), even);
        replies[i] = ask(member.client, "{'op':'sample','name':'seeded%d','seed':1}", i);
    }
    ck_assert_str_eq(answer_find(replies[0], "items"), answer_find(replies[1], "items"));
    /* Each keeps one item. With one seed for all, it would have the same position in each. */
    const char *first = NULL;
    bool differ = false;
    for (int seed = 0; seed < 20; seed++) {
        const char *position = answer_find(
            ask(member.client, "{'op':'sample','name':'seeded0','seed':%d}", seed), "positions");
        first = first ? first : position;
        differ |= strcmp(first, position) != 0;
    }
    ck_assert(differ);
}

/* It is read on its own, and is the first with its key. */
static void expect_late_for_its_key_too(struct member member, struct topic *mixed) {
    await_all(member, "keyed", mixed);
    send_aged(mixed, 0, 70);
    await_all(member, "keyed", mixed);
    EXPECT(ask(member.client, "{'op':'sample','name':'keyed','key':'70','last':'7m'}"),
           "{'population':1}");
}

START_TEST(timestamps_drive_last_and_never_run_backwards) {
    static const int DISORDERED[] = {50, 10, 45, 60, 5};
    struct topic *orderly = topic_create("orderly");
    struct topic *mixed = topic_create("mixed");
    struct topic *even = topic_create("even");
    for (int minutes = 60; minutes > 0; minutes--)
        send_aged(orderly, minutes % 2, minutes);
    for (size_t i = 0; i < COUNT_OF(DISORDERED); i++)
        send_aged(mixed, 0, DISORDERED[i]);
    send_aged(mixed, 1, -600);
    int64_t now_ms = (int64_t)wall_clock_ms();
    for (int i = 0; i < 600; i++)
        topic_send(even, i % PARTITIONS, span_of(text("%d", i)), now_ms);
    cluster_flush();
    const char *seeded = "kind = infinite\nsize = 1\nseed = 7";
    struct member member = member_start(
        "a", text("%s%s%s%s%s%s", section("orderly", orderly, ""), section("mixed", mixed, ""),
                  section("keyed", mixed, "by = 1"), section("short", orderly, "window = 10"),
                  section("seeded0", even, seeded), section("seeded1", even, seeded)));

    await_all(member, "orderly", orderly);
    EXPECT(ask_last(member, "orderly", "59s"), "{'population':0}");
    EXPECT(ask_last(member, "orderly", "10m59s"), "{'population':10}");
    EXPECT(ask_last(member, "orderly", "2h"), "{'population':60,'gap':null}");
    await_all(member, "short", orderly);
    EXPECT(ask_last(member, "short", "2h"), "{'population':20,'truncated':true,'gap':null}");

    await_all(member, "mixed", mixed);
    EXPECT(ask_last(member, "mixed", "20m"), "{'shards/0/population':4,'shards/1/population':1}");
    EXPECT(ask_last(member, "mixed", "7m"), "{'shards/0/population':1}");
    WAIT_UNTIL(answer_count(ask_last(member, "mixed", "200ms"), "population") == 0);
    expect_late_for_its_key_too(member, mixed);

    expect_seeds_differ_by_partition_only(member, even);
}
END_TEST

static void overflow(struct topic *topic, int partition) {
    struct span filler = text_repeat("x", 100000);
    for (int i = 0; i < FILLERS; i++) {
        topic_send(topic, partition, filler, 0);
        cluster_flush();
    }
}

static void expect_retention_noticed(struct member member, struct topic *expiring) {
    const char *reply = await_all(member, "expiring", expiring);
    EXPECT(reply, "{'gap':true,'shards/0/gap':true,'shards/1/gap':true,'shards/2/gap':false}");
    uint64_t kept = answer_count(reply, "shards/1/seen");
    ck_assert_uint_lt(kept, FILLERS);
    EXPECT(reply, "{'shards/0/seen':%" PRIu64 "}", 10 + kept);
    EXPECT_CONTAINS(riffled_log(member.daemon), text("offsets 10 to %" PRIu64, 9 + FILLERS - kept));
    EXPECT(ask(member.client, "{'op':'sample','name':'expiring','q':1,'w':%" PRIu64 "}", kept),
           "{'gap':null}");
    EXPECT(ask(member.client, "{'op':'sample','name':'expiring','q':1,'w':%" PRIu64 "}", kept + 1),
           "{'shards/0/gap':true}");
}

static const char *config_for(const struct topic *expiring, const struct topic *remade) {
    return text("%s%s%s", section("expiring", expiring, ""),
                section("outrun", expiring, "window = 5"),
                section("remade", remade, "size = " AMPLE));
}

/* The second cluster has the same messages in one topic, and others in the other. */
START_TEST(a_log_that_changed_during_a_stop_is_noticed) {
    struct topic *expiring = topic_create("expiring");
    struct topic *remade = topic_create("remade");
    int64_t sent_ms = (int64_t)wall_clock_ms();
    for (int i = 0; i < 10; i++)
        topic_send(expiring, 0, BYTES("early"), sent_ms);
    for (int i = 0; i < 30; i++)
        topic_send(remade, i % 3, BYTES("of the old topic"), 0);
    cluster_flush();
    struct member member = member_start("a", config_for(expiring, remade));
    await_all(member, "expiring", expiring);
    await_all(member, "outrun", expiring);
    await_all(member, "remade", remade);
    riffled_stop(member.daemon);

    cluster_replace();
    expiring = topic_create("expiring");
    remade = topic_create("remade");
    for (int i = 0; i < 10; i++)
        topic_send(expiring, 0, BYTES("early"), sent_ms);
    cluster_flush();
    overflow(expiring, 0);
    overflow(expiring, 1);
    topic_send_numbered(remade, 0, 4);
    topic_send_numbered(remade, 1, 25);
    cluster_flush();
    member = member_start("a", config_for(expiring, remade));

    expect_retention_noticed(member, expiring);
    EXPECT(await_all(member, "outrun", expiring), "{'seen':12,'population':10,'gap':null}");
    expect_exactly(member, "remade", remade, UINT64_MAX);
    const char *log = riffled_log(member.daemon);
    EXPECT_CONTAINS(log, "/0 was truncated or recreated: the log ends before offset 10");
    EXPECT_CONTAINS(log, "/1 was truncated or recreated: another message now comes before");
    EXPECT_CONTAINS(log, "/2 was truncated or recreated: the log ends before offset 10");
}
END_TEST

static bool lags_only_in_partition_4(const char *reply, const struct topic *topic) {
    for (int i = 0; i < PARTITIONS; i++)
        if (strcmp(answer_find(reply, text("shards/%d/catching_up", i)),
                   i == 4 ? "true" : "false") != 0)
            return false;
    return answer_count(reply, "population") == topic_total(topic);
}

START_TEST(an_error_holds_up_only_its_partition_and_skips_nothing) {
    struct topic *topic = topic_create("faulty");
    cluster_isolate(topic, "a", 4);
    topic_spread_numbered(topic, 210);
    file_write("a.conf", span_of(section("a", topic, "size = " AMPLE)));
    struct riffled *stateless = riffled_start("--config a.conf");
    struct member member = {"a", stateless, client_open(stateless->tcp, HTTP)};
    await_all(member, "a", topic);

    cluster_spoil_fetch();
    riffled_await(stateless, "Invalid message");
    topic_spread_numbered(topic, 210);
    expect_exactly(member, "a", topic, UINT64_MAX);

    cluster_switch_isolated(false);
    riffled_await(stateless, "cannot find the offsets");
    topic_send_numbered(topic, 0, 10);
    WAIT_UNTIL((pause_ms(20),
                lags_only_in_partition_4(ask(member.client, "{'op':'sample','name':'a'}"), topic)));
    cluster_switch_isolated(true);
    topic_spread_numbered(topic, 210);
    expect_exactly(member, "a", topic, UINT64_MAX);
}
END_TEST

void suite_add_tests(TCase *tests) {
    cluster_attach(tests);
    tcase_add_test(tests, timestamps_drive_last_and_never_run_backwards);
    tcase_add_test(tests, an_error_holds_up_only_its_partition_and_skips_nothing);
    tcase_add_test(tests, a_log_that_changed_during_a_stop_is_noticed);
}
