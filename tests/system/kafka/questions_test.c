/* Ranges, filters and rows over a topic's partitions, which are dated by their messages. */
#include "tests/system/incident/ticks.h"
#include "tests/system/kafka/members.h"

#define MIDNIGHT_MS INT64_C(1741046400000)

/* The partition p has 10 (p + 1) messages in each of three minutes, and one of them is an error. */
static struct topic *create_topic(void) {
    struct topic *topic = topic_create("minutes");
    for (int p = 0; p < PARTITIONS; p++)
        for (int64_t minute = 0; minute < 3; minute++)
            for (int64_t i = 0; i < 10 * (p + 1); i++)
                topic_send(topic, p, span_of(text("level=%s p=%d", i == p ? "error" : "info", p)),
                           MIDNIGHT_MS + minute * 60000 + i * 1000);
    return topic;
}

START_TEST(partitions_answer_as_one) {
    struct topic *topic = create_topic();
    cluster_flush();
    struct member member = member_start("one", section("s", topic, "by = level\nsize = 20"));
    await_all(member, "s", topic);
    for (enum dialect dialect = 0; dialect < DIALECTS; dialect++) {
        struct client *client = client_open(member.daemon->local, dialect);
        EXPECT(ask(client, "{'op':'estimate','name':'s','where':'level=error','every':'1m'}"),
               "{'count':%s,'rows/1/since':%s,'rows/1/population':210,'rows/1/count':%s,"
               "'rows/3':null}",
               EXACTLY(18), AT("00:01:00.000"), EXACTLY(6));
        EXPECT(ask(client, "{'op':'search','name':'s','where':'level=error','limit':2}"),
               "{'matched':18,'items':['level=error p=5','level=error p=4'],'times/0':%s}",
               AT("00:02:05.000"));
        EXPECT(ask(client, "{'op':'sample','name':'s','where':'level=error','until':%s}",
                   AT("00:01:00")),
               "{'population':210,'matched':6}");
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    cluster_attach(tests);
    tcase_add_test(tests, partitions_answer_as_one);
}
