/* Peers that fail. The asker has 3 items, and unix:good has 4. */
#include "tests/system/fleet/shards.h"
#include "tests/system/fleet/stand_in.h"

#define PARTIAL_SAMPLE FLEET_SAMPLE ",'q':20,'allow_partial':true}"

static struct client *start_asker(const char *flags) {
    node_start_with("good", "", 4);
    return node_start_with("asker", text("%s --peer unix:good", flags), 3).client;
}

static void expect_left_out(const char *reply, const char *peer, const char *reason) {
    EXPECT(reply,
           "{'partial':true,'population':7,'items/7':null,'missing_shards/0/name':'%s',"
           "'missing_shards/1':null}",
           peer);
    EXPECT_CONTAINS(answer_text(reply, "missing_shards/0/reason"), reason);
    ck_assert_uint_eq(text_count(answer_find(reply, "sources"), "local"), 3);
    ck_assert_uint_eq(text_count(answer_find(reply, "sources"), "unix:good"), 4);
}

START_TEST(a_peer_that_is_absent_or_refuses_or_hangs_is_named) {
    stand_in_listen("hung");
    const char *const CASES[][3] = {{"unix:absent", "30s", "No such file"},
                                    {stand_in_closed_port(), "30s", "Connection refused"},
                                    {"unix:hung", "50ms", "peer_timeout"}};
    const char *peer = CASES[_i][0];
    struct node asker =
        node_start_with("asker", text("--peer %s --peer-timeout %s", peer, CASES[_i][1]), 3);
    struct client *client = client_open(asker.daemon->tcp, HTTP);
    const char *reply = ask(client, FLEET_SAMPLE "}");
    EXPECT_ERROR(reply, "unavailable", text("missing: %s;", peer));
    EXPECT_CONTAINS(reply, CASES[_i][2]);
    ck_assert_int_eq(client->status, 503);
    EXPECT(ask(client, FLEET_ESTIMATE ",'allow_partial':true}"),
           "{'partial':true,'population':3,'missing_shards/0/name':'%s'}", peer);

    /* The missing peer may have had the name. */
    EXPECT_OK(ask(client, "{'op':'drop','name':'s'}"));
    EXPECT_ERROR(ask(client, PARTIAL_SAMPLE), "unavailable", peer);
}
END_TEST

START_TEST(a_peer_that_sends_garbage_in_either_round_is_named) {
    static const char NOT_OURS[] = "not one that riffled gives";
    const char *const CASES[][2] = {{"HTTP/1.1 400 Bad Request\r\n\r\n", NOT_OURS},
                                    {"\xff\xfe\n", NOT_OURS},
                                    {"{\"ok\":true}\n", NOT_OURS},
                                    {"{\"ok\":true,\"data\":\"AQAAAA==\"}\n", NOT_OURS},
                                    {"{\"ok\":true,\"data\":\"!!!!\"}\n", NOT_OURS},
                                    {"{\"ok\":false,\"message\":\"not now\"}\n", "says: not now"},
                                    {"{\"ok\":true,\"data\":\"AQ", "connection ended"},
                                    {"", "connection ended"},
                                    {text_repeat("endless ", 2000).data, "max_reply"}};
    int listener = stand_in_listen("bad");
    struct node real = node_start_with("real", "", 5);
    struct client *client = start_asker("--peer unix:bad --max-reply 8K");
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        client_send(client, request_bytes(client, PARTIAL_SAMPLE));
        struct client *caller = stand_in_accept(listener);
        if (_i == 1)
            stand_in_relay(caller, real.client);
        EXPECT_CONTAINS(receive(caller), _i == 1 ? "take" : "offer");
        client_offer(caller, span_of(CASES[i][0]), PATIENCE_MS);
        client_close(caller);
        expect_left_out(receive(client), "unix:bad", CASES[i][1]);
    }
}
END_TEST

/* Were the loss of an empty peer overlooked, so would that of one whose items were not drawn. */
START_TEST(a_peer_that_dies_between_the_rounds_is_named) {
    int listener = stand_in_listen("doomed");
    struct node real = node_start_with("real", "", _i == 0 ? 0 : 5);
    struct client *client = start_asker("--peer unix:doomed");
    const char *const REQUESTS[] = {FLEET_SAMPLE "}", PARTIAL_SAMPLE};
    for (size_t i = 0; i < COUNT_OF(REQUESTS); i++) {
        client_send(client, request_bytes(client, "%s", REQUESTS[i]));
        struct client *caller = stand_in_accept(listener);
        stand_in_relay(caller, real.client);
        client_close(caller);
    }
    EXPECT_ERROR(receive(client), "unavailable", "missing: unix:doomed;");
    expect_left_out(receive(client), "unix:doomed", "connection ended");
}
END_TEST

START_TEST(a_second_route_to_a_peer_takes_over_from_one_that_breaks) {
    int listener = stand_in_listen("detour");
    struct client *client = start_asker("--peer unix:detour");
    client_send(client, request_bytes(client, PARTIAL_SAMPLE));
    struct client *caller = stand_in_accept(listener);
    stand_in_relay(caller, client_open("unix:good", JSON_LINES));
    client_close(caller);
    expect_left_out(receive(client), "unix:detour", "connection ended");
}
END_TEST

START_TEST(the_second_round_has_a_deadline_too) {
    int listener = stand_in_listen("tired");
    struct node real = node_start_with("real", "", 5);
    const char *offer = ask(real.client, "{'op':'offer','name':'s'}");
    struct client *client = node_start("asker", "--peer unix:tired --peer-timeout 500ms").client;
    client_send(client, request_bytes(client, FLEET_SAMPLE "}"));
    struct client *caller = stand_in_accept(listener);
    client_send(caller, span_of(text("%s\n", offer)));
    EXPECT_ERROR(receive(client), "unavailable", "unix:tired: it did not answer within");
    EXPECT_CONTAINS(client_read_rest(caller).data, "{\"op\":\"take\",\"items\":[5]}");
}
END_TEST

START_TEST(a_peer_that_is_killed_is_missing_until_it_is_back) {
    struct node peer = node_start_with("peer", "", 5);
    struct client *client = start_asker("--peer unix:peer");
    EXPECT(ask(client, PARTIAL_SAMPLE), "{'population':12,'partial':null}");
    process_stop(peer.daemon->process, SIGKILL);
    expect_left_out(ask(client, PARTIAL_SAMPLE), "unix:peer", "refused");
    node_start_with("peer", "", 1);
    EXPECT(ask(client, PARTIAL_SAMPLE), "{'population':8,'partial':null}");
}
END_TEST

START_TEST(a_peer_at_its_limits_says_which) {
    struct node full = node_start_with("full", "--max-connections 1", 5);
    struct client *client = start_asker("--peer unix:full");
    expect_left_out(ask(client, PARTIAL_SAMPLE), full.address, "max_connections");

    struct node terse = node_start("terse", "--max-reply 1K");
    node_push(terse, text_repeat("x", 2000));
    client = node_start("other", "--peer unix:terse").client;
    EXPECT_ERROR(ask(client, FLEET_SAMPLE "}"), "unavailable", "max_reply");
}
END_TEST

START_TEST(a_query_is_checked_before_any_peer_is_asked) {
    int listener = stand_in_listen("peer");
    struct client *client = start_asker("--peer unix:peer");
    EXPECT_ERROR(ask(client, FLEET_SAMPLE ",'match':'('}"), "bad_request", "regular expression");
    EXPECT_ERROR(ask(client, FLEET_SAMPLE ",'key':'%s'}", text_repeat("k", 300).data),
                 "bad_request", "256 bytes");
    ck_assert(!stand_in_has_caller(listener));
}
END_TEST

START_TEST(a_peer_refuses_a_field_that_it_does_not_take) {
    struct client *peer = node_start_with("peer", NO_FLAGS, 5).client;
    EXPECT_ERROR(ask(peer, "{'op':'offer','name':'a','novelty':1}"), "bad_request", "novelty");
    EXPECT_ERROR(ask(peer, "{'op':'offer','name':'a','match':'a'}"), "bad_request", "match");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, a_peer_that_is_absent_or_refuses_or_hangs_is_named, 0, 3);
    tcase_add_loop_test(tests, a_peer_that_sends_garbage_in_either_round_is_named, 0, 2);
    tcase_add_loop_test(tests, a_peer_that_dies_between_the_rounds_is_named, 0, 2);
    tcase_add_test(tests, a_second_route_to_a_peer_takes_over_from_one_that_breaks);
    tcase_add_test(tests, the_second_round_has_a_deadline_too);
    tcase_add_test(tests, a_peer_that_is_killed_is_missing_until_it_is_back);
    tcase_add_test(tests, a_peer_at_its_limits_says_which);
    tcase_add_test(tests, a_query_is_checked_before_any_peer_is_asked);
    tcase_add_test(tests, a_peer_refuses_a_field_that_it_does_not_take);
}
