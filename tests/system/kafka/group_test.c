/* Daemons that share a topic, while they and the brokers come and go. */
#include "tests/system/kafka/members.h"

enum {
    WINDOW = 300
};

#define PEERS \
    "[server]\npeer = unix:a.sock\npeer = unix:b.sock\npeer = unix:c.sock\npeer = unix:d.sock\n"

static size_t partitions_at(struct member member, const char *sampler) {
    return answer_values(info_of(member, sampler), "kafka/partitions").count;
}

static bool are_sharing(const struct member *members, size_t count, const char *sampler) {
    size_t total = 0;
    for (size_t i = 0; i < count; i++) {
        size_t own = partitions_at(members[i], sampler);
        if (own != PARTITIONS / count)
            return false;
        total += own;
    }
    return total == PARTITIONS;
}

static void expect_fleet(const struct member *members, size_t count, const struct topic *topic) {
    WAIT_UNTIL((pause_ms(20),
                are_sharing(members, count, "all") && are_sharing(members, count, "recent")));
    expect_exactly(members[0], "all", topic, UINT64_MAX);
    expect_exactly(members[count - 1], "recent", topic, WINDOW);
}

/* Meanwhile an answer names what it lacks, or has each partition once, and each message once. */
static void load_while_asking(struct member asked, struct topic *topic) {
    for (int round = 0; round < 20; round++) {
        topic_spread_numbered(topic, 63);
        const char *reply = ask(asked.client, "{'op':'sample','name':'all','scope':'fleet'}");
        if (!answer_find(reply, "shards")) {
            EXPECT_ERROR(reply, "unavailable", text("missing: %s/", topic->name));
            continue;
        }
        uint64_t read = 0;
        for (int i = 0; i < PARTITIONS; i++) {
            EXPECT(reply, "{'shards/%d/name':'%s/%d'}", i, topic->name, i);
            read += answer_count(reply, text("shards/%d/next_offset", i));
        }
        EXPECT(reply, "{'population':%" PRIu64 "}", read);
    }
}

static void expect_outage_harmless(struct member member, const struct topic *topic) {
    WAIT_UNTIL(strstr(metrics_of(member), "\nriffle_kafka_problem{sampler=\"all\"} 1\n") &&
               !answer_mismatch(info_of(member, "all"), "{\"kafka/catching_up\":true}"));
    EXPECT(ask(member.client, "{'op':'push','name':'other','items':[1,2],'durable':true}"),
           "{'seen':2}");
    EXPECT(ask(member.client, "{'op':'sample','name':'all','scope':'fleet'}"),
           "{'population':%" PRIu64 ",'catching_up':true}", topic_total(topic));
}

START_TEST(the_fleet_stays_exact_through_a_kill_a_newcomer_and_an_outage) {
    struct topic *topic = topic_create("shared");
    const char *config =
        text(PEERS "%s%s", section("all", topic, "kind = infinite\nsize = " AMPLE),
             section("recent", topic, text("size = " AMPLE "\nwindow = %d", WINDOW)));
    topic_spread_numbered(topic, 2100);
    struct member members[] = {member_start("a", config), member_start("b", config),
                               member_start("c", config)};
    expect_fleet(members, 3, topic);
    EXPECT(ask(members[0].client, "{'op':'sample','name':'all'}"), "{'local_only':true}");

    load_while_asking(members[0], topic);
    process_stop(members[2].daemon->process, SIGKILL);
    EXPECT_ERROR(ask(members[0].client, "{'op':'sample','name':'all','scope':'fleet'}"),
                 "unavailable", "unix:c.sock");
    load_while_asking(members[0], topic);
    expect_fleet(members, 2, topic);

    members[2] = member_start("d", config);
    for (int i = 0; i < 3; i++)
        load_while_asking(members[1], topic);
    expect_fleet(members, 3, topic);

    if (cluster_can_switch()) {
        cluster_switch(false);
        expect_outage_harmless(members[0], topic);
        cluster_switch(true);
    }
    topic_spread_numbered(topic, 2100);
    expect_fleet(members, 3, topic);
    WAIT_UNTIL(!answer_find(info_of(members[0], "all"), "kafka/problem"));

    if (cluster_can_switch()) {
        cluster_switch(false);
        riffled_stop_all();
        cluster_switch(true);
    }
}
END_TEST

START_TEST(a_daemon_starts_and_stops_while_no_broker_answers) {
    const char *config = section("a", topic_create("unreached"), "");
    cluster_switch(false);
    struct member member = member_start("a", config);
    WAIT_UNTIL(answer_find(info_of(member, "a"), "kafka/problem"));
    EXPECT_ERROR(ask(member.client, "{'op':'sample','name':'a'}"), "unavailable", "no broker");
    EXPECT(ask(member.client, "{'op':'push','name':'other','items':[1]}"), "{'seen':1}");
    riffled_stop(member.daemon);
    cluster_switch(true);
}
END_TEST

void suite_add_tests(TCase *tests) {
    cluster_attach(tests);
    tcase_add_test(tests, the_fleet_stays_exact_through_a_kill_a_newcomer_and_an_outage);
    if (cluster_can_switch())
        tcase_add_test(tests, a_daemon_starts_and_stops_while_no_broker_answers);
}
