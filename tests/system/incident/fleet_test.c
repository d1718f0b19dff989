/* Ranges, filters and rows over several daemons. */
#include "tests/system/fleet/shards.h"
#include "tests/system/fleet/stand_in.h"
#include "tests/system/incident/ticks.h"

#define SETTINGS "'time':'ts','by':'level','size':400"
#define FLEET_SEARCH "{'op':'search','name':'s','scope':'fleet'"

/* Each has its errors whole. One has two hours, one a minute of those, and one the last ten. */
static struct client *start_trio(int dialect) {
    static const struct ticks TICKS[TRIO] = {
        {"a", 0, 2000, 3600}, {"b", 3600000, 100, 600}, {"c", 6600500, 1000, 600}};
    struct node nodes[TRIO];
    trio_start(nodes);
    for (size_t i = 0; i < TRIO; i++)
        ticks_push(nodes[i].client, TICKS[i], SETTINGS);
    return client_open(nodes[1].daemon->tcp, (enum dialect)dialect);
}

START_TEST(rows_add_up_across_daemons) {
    struct client *client = start_trio(_i);
    EXPECT(ask(client, FLEET_ESTIMATE ",'where':'level=error','every':'1h','group_by':'host',"
                                      "'limit':2}"),
           "{'count':%s,'rows/0/group':['a'],'rows/0/population':1800,'rows/0/count':%s,"
           "'rows/1/count':%s,'rows/4/group':['b'],'rows/4/population':3000,'rows/4/count':%s,"
           "'rows/5/rest':true,'rows/5/count':%s,'rows/6':null}",
           EXACTLY(480), EXACTLY(180), EXACTLY(0), EXACTLY(60), EXACTLY(60));

    /* Alone, the three would choose a minute, a second and five seconds. */
    const char *reply = ask(client, FLEET_ESTIMATE ",'where':'level=error','every':'auto'}");
    EXPECT(reply, "{'every_ms':60000}");
    struct values rows = answer_values(reply, "rows");
    ck_assert_uint_eq(rows.count, 120);
    for (size_t i = 0; i < rows.count; i++) {
        uint64_t population = 30 + (i == 60 ? 600 : 0) + (i >= 110 ? 60 : 0);
        ck_assert_uint_eq(answer_count(rows.at[i], "population"), population);
        ck_assert_uint_eq(answer_count(rows.at[i], "count/low"), population / 10);
        ck_assert_uint_eq(answer_count(rows.at[i], "count/high"), population / 10);
    }
}
END_TEST

START_TEST(items_come_from_all_daemons) {
    struct client *client = start_trio(_i);
    EXPECT(ask(client, FLEET_SEARCH ",'where':'level=error','limit':3}"),
           "{'matched':480,'complete':false,'times':[%s,%s,%s],'positions':[600,3600,590]}",
           AT("01:59:59.500"), AT("01:59:58.000"), AT("01:59:49.500"));
    EXPECT(ask(client, FLEET_SEARCH ",'where':'level=error n=9'}"),
           "{'complete':true,'items/0':'ts=1741053009500 level=error host=c n=9',"
           "'sources/0':'unix:c','sources/2':'unix:a'}");

    const char *reply = ask(client,
                            FLEET_SAMPLE ",'q':400,'where':'level=error','since':%s,"
                                         "'until':%s}",
                            AT("01:00:00"), AT("01:51:00"));
    EXPECT(reply, "{'population':2190,'matched':219,'hint':null}");
    ck_assert_uint_eq(text_count(reply, "level=error host=a"), 153);
    ck_assert_uint_eq(text_count(reply, "level=error host=b"), 60);
    ck_assert_uint_eq(text_count(reply, "level=error host=c"), 6);
}
END_TEST

START_TEST(a_peer_filters_and_reduces_before_it_sends) {
    static const char *const QUESTIONS[] = {
        FLEET_ESTIMATE ",'where':'n>=0','group_by':'host','every':'1h'}",
        FLEET_SAMPLE ",'where':'n>=0','q':3}",
        FLEET_SEARCH ",'where':'n>=0','limit':3}",
    };
    int listener = stand_in_listen("between");
    struct node peer = node_start("peer", "");
    ticks_push(peer.client, (struct ticks){"a", 0, 1000, 5000}, SETTINGS);
    struct client *client =
        client_open(node_start("asker", "--peer unix:between").daemon->tcp, (enum dialect)_i);
    for (size_t i = 0; i < COUNT_OF(QUESTIONS); i++) {
        client_send(client, request_bytes(client, "%s", QUESTIONS[i]));
        struct client *caller = stand_in_accept(listener);
        client_send(peer.client, span_of(text("%s\n", receive(caller))));
        const char *offer = receive(peer.client);
        ck_assert_uint_lt(strlen(offer), 2000);
        client_send(caller, span_of(text("%s\n", offer)));
        EXPECT(receive(client), "{'population':5000}");
        EXPECT_END(caller);
    }
}
END_TEST

/* The release refuses every field that it does not know, and `asks` is one. */
static const char *ask_beside_the_release(struct client *client, int listener,
                                          const char *request) {
    client_send(client, request_bytes(client, "%s", request));
    struct client *caller = stand_in_accept(listener);
    ck_assert_ptr_nonnull(answer_find(receive(caller), "asks"));
    client_send(caller, span_of("{\"ok\":false,\"error\":\"bad_request\","
                                "\"message\":\"unknown field \\\"asks\\\"\"}\n"));
    return receive(client);
}

START_TEST(a_peer_of_the_release_is_named_for_a_new_question) {
    static const char *const QUESTIONS[] = {
        FLEET_SAMPLE ",'where':'level=error'", FLEET_SAMPLE ",'after':1",
        FLEET_SAMPLE ",'until':'1s'",          FLEET_ESTIMATE ",'every':'1m'",
        FLEET_ESTIMATE ",'group_by':'host'",   FLEET_SEARCH,
    };
    int listener = stand_in_listen("old");
    struct node asker = node_start("asker", "--peer unix:old");
    ticks_push(asker.client, (struct ticks){"a", 0, 1000, 20}, SETTINGS);
    struct client *client = client_open(asker.daemon->tcp, (enum dialect)_i);
    for (size_t i = 0; i < COUNT_OF(QUESTIONS); i++)
        EXPECT_ERROR(ask_beside_the_release(client, listener, text("%s}", QUESTIONS[i])),
                     "unavailable", "unix:old");
    EXPECT(ask_beside_the_release(client, listener, FLEET_SEARCH ",'allow_partial':true}"),
           "{'matched':20,'complete':false,'partial':true,'missing_shards/0/name':'unix:old'}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, rows_add_up_across_daemons);
    add_in_both(tests, items_come_from_all_daemons);
    add_in_both(tests, a_peer_filters_and_reduces_before_it_sends);
    add_in_both(tests, a_peer_of_the_release_is_named_for_a_new_question);
}
