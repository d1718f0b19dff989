/* What a healthy fleet answers. */
#include "tests/system/fleet/shards.h"

#include <stdlib.h>

static struct node nodes[TRIO];

/* Each line is "SOURCE POSITION PARITY". */
static void push_labelled(struct node node, unsigned count) {
    struct buffer lines = scratch_buffer();
    for (unsigned i = 1; i <= count; i++)
        buffer_add_format(&lines, "%s %u %s\n", node.address, i, i % 2 ? "odd" : "even");
    node_push(node, buffer_span(&lines));
}

static struct client *start_labelled(enum dialect dialect, const char *settings) {
    static const unsigned COUNTS[TRIO] = {30, 1, 69};
    trio_start(nodes);
    trio_create(nodes, settings);
    for (size_t i = 0; i < TRIO; i++)
        push_labelled(nodes[i], COUNTS[i]);
    return client_open(nodes[1].daemon->tcp, dialect);
}

/* Positions within a key count every other line. */
static void expect_labelled(const char *answer, size_t count, bool keyed) {
    struct values items = answer_values(answer, "items");
    struct values sources = answer_values(answer, "sources");
    struct values positions = answer_values(answer, "positions");
    REQUIRE(items.count == count && sources.count == count && positions.count == count,
            "not %zu of each: %s", count, answer);
    for (size_t i = 0; i < count; i++) {
        const char *item = answer_text(items.at[i], "");
        uint64_t line = strtoull(strchr(item, ' '), NULL, 10);
        REQUIRE(span_starts_with(span_of(item), text("%s ", answer_text(sources.at[i], ""))) &&
                    answer_count(positions.at[i], "") == (keyed ? (line + 1) / 2 : line) &&
                    text_count(answer, items.at[i]) == 1,
                "item %zu is misplaced: %s", i, answer);
    }
}

START_TEST(each_item_comes_once_with_its_source_and_position) {
    struct client *client = start_labelled(_i, "'size':100");
    const char *reply = ask(client, FLEET_SAMPLE ",'q':100}");
    EXPECT(reply, "{'seen':100,'population':100,'partial':null,'cautions':[],'shards':["
                  "{'name':'unix:a','seen':30,'population':30},"
                  "{'name':'unix:b','seen':1,'population':1},"
                  "{'name':'unix:c','seen':69,'population':69}]}");
    expect_labelled(reply, 100, false);
    expect_labelled(ask(client, FLEET_SAMPLE "}"), 10, false);

    reply = ask(client, FLEET_SAMPLE ",'q':100,'w':2}");
    expect_labelled(reply, 5, false);
    EXPECT_CONTAINS(reply, "unix:a 29 odd");
    EXPECT_CONTAINS(reply, "unix:c 68 even");
    EXPECT_ERROR(ask(client, FLEET_SAMPLE ",'q':101}"), "bad_request", "1 to 100");
    EXPECT_ERROR(ask(client, FLEET_SAMPLE ",'key':'odd'}"), "bad_request", "no keys");
}
END_TEST

START_TEST(match_and_estimate_examine_a_sample_of_the_union) {
    struct client *client = start_labelled(_i, "'size':100");
    const char *reply = ask(client, FLEET_SAMPLE ",'q':60,'match':'^even$','field':3}");
    EXPECT(reply, "{'examined':100,'matched':49}");
    expect_labelled(reply, 49, false);
    ck_assert_uint_eq(text_count(reply, " even\""), 49);

    EXPECT(ask(client, FLEET_ESTIMATE "}"), "{'count/estimate':100,'examined':0}");
    EXPECT(ask(client, FLEET_ESTIMATE ",'match':'odd'}"),
           "{'count':{'estimate':51,'low':51,'high':51}}");
    EXPECT(ask(client, FLEET_ESTIMATE ",'field':2,'w':2}"), "{'examined':5,'mean/estimate':39.4}");
    EXPECT_ERROR(ask(client, FLEET_SAMPLE ",'match':'('}"), "bad_request", "match");

    push_labelled(nodes[0], 900);
    reply = ask(client, FLEET_ESTIMATE ",'match':'unix:a','seed':1,'confidence':0.999}");
    EXPECT(reply, "{'population':1000,'examined':100}");
    ck_assert(answer_count(reply, "count/low") < 930 && answer_count(reply, "count/high") > 930);
}
END_TEST

START_TEST(keys_merge_with_their_like) {
    struct client *client = start_labelled(_i, "'size':100,'by':3");
    const char *reply = ask(client, FLEET_SAMPLE ",'q':100,'key':'even'}");
    EXPECT(reply, "{'population':49,'shards/1/population':0}");
    expect_labelled(reply, 49, true);
    EXPECT(ask(client, FLEET_SAMPLE ",'key':'no\\\"ne'}"), "{'items':[],'sources':[]}");

    reply = ask(client, FLEET_SAMPLE ",'q':50,'per_key':true}");
    EXPECT(reply, "{'unkeyed':0,'groups/odd/population':51,'groups/even/population':49}");
    expect_labelled(answer_find(reply, "groups/odd"), 50, true);
    expect_labelled(answer_find(reply, "groups/even"), 49, true);
    EXPECT(ask(client, FLEET_ESTIMATE ",'per_key':true,'match':'unix:a'}"),
           "{'groups/odd/count/estimate':15,'groups/even/count/estimate':15}");
}
END_TEST

START_TEST(a_shard_that_had_no_room_for_a_key_is_missing) {
    struct client *client = start_labelled(JSON_LINES, "'by':1,'max_keys':1");
    node_push(nodes[2], span_of("unix:a 0 stray\n"));
    EXPECT_ERROR(ask(client, FLEET_SAMPLE ",'key':'unix:a'}"), "unavailable", "missing: unix:c;");
    EXPECT(ask(client, FLEET_SAMPLE ",'key':'unix:a','allow_partial':true}"),
           "{'population':30,'missing_shards/0/name':'unix:c'}");
    EXPECT(ask(client, FLEET_SAMPLE ",'per_key':true}"), "{'unkeyed':1,'keys_overflowed':true}");
}
END_TEST

START_TEST(last_is_applied_by_each_shard) {
    struct client *client = start_labelled(_i, "'size':100,'window':50");
    const char *reply = ask(client, FLEET_SAMPLE ",'q':100,'last':'1h'}");
    EXPECT(reply, "{'population':81,'truncated':true}");
    expect_labelled(reply, 81, false);
    ck_assert(answer_find(reply, "since") && answer_find(reply, "shards/2/since"));
    WAIT_UNTIL(answer_count(ask(client, FLEET_ESTIMATE ",'last':'1ms'}"), "population") == 0);
}
END_TEST

START_TEST(items_cross_byte_for_byte) {
    trio_start(nodes);
    struct client *client = client_open(nodes[0].daemon->tcp, _i);
    const struct {
        const char *format;
        struct span payload;
    } FORMS[] = {{"'lines'", BYTES("nul\0 \xff\xfe \"quoted\\\n")},
                 {"'jsonl'", BYTES("{\"id\":9007199254740993,\"x\":3.10}\n")},
                 {"'records','record_size':4", BYTES("\n\0\r\x80")},
                 {"'lines'", text_repeat("long", 200000)}};
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        EXPECT_OK(ask_with(nodes[2].client, FORMS[i].payload,
                           "{'op':'push','name':'s','format':%s}", FORMS[i].format));
        const char *near = ask(nodes[2].client, "{'op':'sample','name':'s','w':1}");
        const char *far = ask(client, FLEET_SAMPLE ",'w':1}");
        EXPECT(far, "{'positions':[%zu],'sources':['unix:c']}", i + 1);
        REQUIRE(strcmp(answer_find(far, "items"), answer_find(near, "items")) == 0, "%s", far);
        if (i == 0)
            ck_assert_str_eq(answer_find(far, "raw"), answer_find(near, "raw"));
    }
}
END_TEST

START_TEST(a_seed_repeats_the_answer_and_a_smaller_q_gives_a_prefix) {
    struct client *client = start_labelled(JSON_LINES, "'size':20");
    const char *reply = ask(client, FLEET_SAMPLE ",'q':20,'seed':7}");
    ck_assert_str_eq(ask(client, FLEET_SAMPLE ",'q':20,'seed':7}"), reply);
    ck_assert_str_ne(ask(client, FLEET_SAMPLE ",'q':20,'seed':8}"), reply);
    char *start = text("%s", answer_find(ask(client, FLEET_SAMPLE ",'q':9,'seed':7}"), "items"));
    *strrchr(start, ']') = ',';
    EXPECT_CONTAINS(reply, start);
}
END_TEST

START_TEST(a_shard_that_is_reached_twice_counts_once) {
    struct node b = node_start_with("b", "", 7);
    struct node a = node_start_with("a", text("--peer %s --peer unix:b", b.daemon->tcp), 3);
    EXPECT(ask(a.client, FLEET_SAMPLE ",'q':20}"),
           "{'population':10,'items/10':null,'shards/0/name':'%s','shards/1/name':'local',"
           "'shards/2':null}",
           b.daemon->tcp);
    EXPECT(ask(b.client, FLEET_SAMPLE "}"), "{'population':7,'shards/0/name':'local'}");
}
END_TEST

START_TEST(a_daemon_that_never_saw_the_name_is_an_empty_shard) {
    trio_start(nodes);
    EXPECT_ERROR(ask(nodes[0].client, FLEET_SAMPLE "}"), "not_found", "no daemon of the fleet");
    push_labelled(nodes[1], 4);
    for (size_t i = 0; i < TRIO; i++)
        expect_labelled(ask(nodes[i].client, FLEET_SAMPLE "}"), 4, false);
    EXPECT(ask(nodes[0].client, "{'op':'list'}"), "{'samplers':[]}");
}
END_TEST

START_TEST(settings_must_agree_and_seeds_should_not) {
    static const char *const OTHERS[][2] = {{"size", "'size':5"},
                                            {"window", "'window':2000"},
                                            {"kind", "'kind':'infinite'"},
                                            {"by", "'by':1"}};
    trio_start(nodes);
    struct client *client = nodes[0].client;
    EXPECT_OK(ask(client, "{'op':'create','name':'s','seed':1}"));
    for (size_t i = 0; i < COUNT_OF(OTHERS); i++) {
        EXPECT_OK(ask(nodes[2].client, "{'op':'create','name':'s',%s}", OTHERS[i][1]));
        EXPECT_ERROR(ask(client, FLEET_SAMPLE ",'q':9,'allow_partial':true}"), "exists",
                     text("another %s on unix:c than on unix:a", OTHERS[i][0]));
        EXPECT_OK(ask(nodes[2].client, "{'op':'drop','name':'s'}"));
    }
    EXPECT_OK(ask(nodes[2].client, "{'op':'create','name':'s','seed':1}"));
    EXPECT(ask(client, FLEET_SAMPLE "}"), "{'shared_seed':true,'items':[]}");
}
END_TEST

START_TEST(take_gives_only_what_was_offered) {
    struct client *client = node_start_with("a", "", 3).client;
    EXPECT_ERROR(ask(client, "{'op':'take','items':[1]}"), "bad_request", "offer first");
    EXPECT_OK(ask(client, "{'op':'offer','name':'s','q':2}"));
    static const char *const WRONG[] = {"[3]", "[]", "[1,1]", "[-1]", "['1']", "[{}]"};
    for (size_t i = 0; i < COUNT_OF(WRONG); i++)
        EXPECT_ERROR(ask(client, "{'op':'take','items':%s}", WRONG[i]), "bad_request", "how many");
    const char *taken = ask(client, "{'op':'take','items':[2]}");
    EXPECT_OK(taken);
    EXPECT_OK(ask(client, "{'op':'drop','name':'s'}"));
    ck_assert_str_eq(ask(client, "{'op':'take','items':[2]}"), taken);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, each_item_comes_once_with_its_source_and_position);
    add_in_both(tests, match_and_estimate_examine_a_sample_of_the_union);
    add_in_both(tests, keys_merge_with_their_like);
    tcase_add_test(tests, a_shard_that_had_no_room_for_a_key_is_missing);
    add_in_both(tests, last_is_applied_by_each_shard);
    add_in_both(tests, items_cross_byte_for_byte);
    tcase_add_test(tests, a_seed_repeats_the_answer_and_a_smaller_q_gives_a_prefix);
    tcase_add_test(tests, a_shard_that_is_reached_twice_counts_once);
    tcase_add_test(tests, a_daemon_that_never_saw_the_name_is_an_empty_shard);
    tcase_add_test(tests, settings_must_agree_and_seeds_should_not);
    tcase_add_test(tests, take_gives_only_what_was_offered);
}
