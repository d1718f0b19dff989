/* `by`, `key` and `per_key`. */
#include "tests/system/questions/asking.h"

#include <pthread.h>
#include <stdatomic.h>

START_TEST(a_key_counts_its_own_items) {
    struct client *client = start_and_connect(_i);
    CREATE(client, "'by':'/s'");
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':[{'s':'web','n':1},{'s':'db'},{},"
                          "{'s':'web','n':2},{'s':7},{'s':'7'}]}"));
    EXPECT(INFO(client), "{'seen':6,'by':'/s','max_keys':1000,'keys':3,'unkeyed':1}");
    EXPECT(SAMPLE(client, "'q':1"), "{'population':6}");
    EXPECT(SAMPLE(client, "'key':'web','w':1"),
           "{'seen':2,'population':1,'items':[{'s':'web','n':2}],'positions':[2]}");
    const char *reply = SAMPLE(client, "'per_key':true");
    EXPECT(reply, "{'unkeyed':1,'groups/7/seen':2,'groups/db/items':[{'s':'db'}]}");
    ck_assert_str_eq(answer_values(reply, "groups").names[2], "web");
    EXPECT(ESTIMATE(client, "'per_key':true,'field':'/n'"),
           "{'groups/web/mean/estimate':1.5,'groups/db/missing/estimate':1}");
    reply = SAMPLE(client, "'key':'mail'");
    EXPECT(reply, "{'seen':0,'items':[]}");
    EXPECT_CONTAINS(answer_text(reply, "hint"), "no item has had this key");
}
END_TEST

START_TEST(keys_that_come_after_a_million_items_are_fair) {
    enum {
        LATE_KEYS = 2000
    };
    struct client *client = start_and_connect(JSON_LINES);
    CREATE(client, "'size':2,'seed':4,'by':1,'max_keys':%d", LATE_KEYS + 1);
    EXPECT(push_lines(client, text_repeat("busy\n", 1000000)), "{'seen':1000000}");
    for (int i = 0; i < PAIR_ITEMS; i++)
        push_lines(client, counting_lines("busy\n", LATE_KEYS, ""));
    struct values groups = answer_values(SAMPLE(client, "'per_key':true,'seed':4"), "groups");
    ck_assert_uint_eq(groups.count, LATE_KEYS + 1);
    struct pairs pairs = {0};
    for (size_t i = 0; i < LATE_KEYS; i++)
        pairs_add(&pairs, groups.at[i], 1);
    expect_fair("late keys", 4, pairs_p(&pairs, NULL));
}
END_TEST

static atomic_int producing = 2;

/* Each push has as many items for each key, and for none. Some take the loop, and some the pool. */
static void *produce(void *client) {
    static const size_t REPEATS[] = {1, 2, 100, 1, 1, 3, 1, 30, 1, 4200};
    for (size_t i = 0; i < 4 * COUNT_OF(REPEATS); i++)
        EXPECT_OK(push_lines(client, text_repeat("- x\n- y\n-\n- z\n", REPEATS[i % 10])));
    producing--;
    return NULL;
}

START_TEST(readers_see_a_push_in_every_key_or_in_none) {
    struct riffled *daemon = riffled_start("--workers 4");
    struct client *client = client_open(daemon->local, JSON_LINES);
    CREATE(client, "'size':20,'by':2");
    push_lines(client, span_of("- x\n- y\n-\n- z\n"));
    pthread_t producers[DIALECTS];
    for (int i = 0; i < DIALECTS; i++)
        pthread_create(&producers[i], NULL, produce, client_open(daemon->local, i));
    for (bool last = false; !last;) {
        last = producing == 0;
        const char *reply = SAMPLE(client, "'per_key':true,'q':1%s", _i ? ",'match':'-'" : "");
        const char *each = answer_find(reply, "unkeyed");
        EXPECT(reply, "{'groups/x/seen':%s,'groups/y/seen':%s,'groups/z/seen':%s}", each, each,
               each);
        EXPECT(reply, "{'groups/x/items':['- x'],'groups/z/items':['- z']}");
        reply = INFO(client);
        REQUIRE(answer_count(reply, "seen") == 4 * answer_count(reply, "unkeyed"), "%s", reply);
    }
    for (int i = 0; i < DIALECTS; i++)
        pthread_join(producers[i], NULL);
}
END_TEST

START_TEST(keys_past_the_cap_are_counted_and_cost_nothing) {
    struct client *client = start_and_connect(_i);
    CREATE(client, "'kind':'infinite','size':10,'by':1,'max_keys':3");
    push_lines(client, counting_lines("", 3, ""));
    EXPECT(SAMPLE(client, "'key':'3'"), "{'seen':0}");
    push_lines(client, counting_lines("", 100, ""));
    uint64_t memory = answer_count(INFO(client), "memory");
    push_lines(client, counting_lines("new", 100000, ""));
    const char *info = INFO(client);
    EXPECT(info, "{'seen':100103,'keys':3,'unkeyed':100097,'retained':16}");
    ck_assert_uint_lt(answer_count(info, "memory"), memory + 1000);
    EXPECT(SAMPLE(client, "'per_key':true"),
           "{'unkeyed':100097,'groups/2/seen':2,'groups/3':null}");
    EXPECT_ERROR(SAMPLE(client, "'key':'3'"), "not_found", "max_keys");
    EXPECT_CONTAINS(SAMPLE(client, "'q':10"), "new");
}
END_TEST

START_TEST(the_cap_holds_within_one_push) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *client = client_open(daemon->local, JSON_LINES);
    CREATE(client, "'by':1,'max_keys':2");
    push_lines(client, counting_lines("", 100000, "\n1"));
    EXPECT(SAMPLE(client, "'per_key':true,'q':1"),
           "{'unkeyed':99998,'groups/0/seen':1,'groups/1/seen':100001}");
    EXPECT_PEAK_BELOW(daemon, 40 << 20);
}
END_TEST

START_TEST(odd_keys_come_back_as_they_went_in) {
    struct riffled *daemon = riffled_start("--state-dir state");
    struct client *client = client_open(daemon->local, _i);
    CREATE(client, "'by':'/k'");
    const char *longest = text_repeat("\xc3\xa9", 128).data;
    const char *keys[] = {"", "a", "a\\\"\\\\\\n b&c=%+", "\xf0\x9f\x8e\xb2", longest};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        push_lines(client, span_of(text("{\"k\":\"%s\"}", keys[i])));
    push_lines(client, span_of(text("{\"k\":\"%sx\"}\n{\"k\":\"caf\xe9\"}\n", longest)));
    push_lines(client, span_of("{\"k\":\"a\\u0000b\"}\n{\"k\":\"\\ud83c\\udfb2\"}\n"));
    riffled_stop(daemon);

    client = client_open(riffled_start("--state-dir state")->local, _i);
    EXPECT(INFO(client), "{'seen':9,'keys':6,'unkeyed':2}");
    const char *all = SAMPLE(client, "'per_key':true");
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        int seen = i == 3 ? 2 : 1;
        EXPECT(SAMPLE(client, "'key':'%s'", keys[i]), "{'seen':%d}", seen);
        EXPECT_CONTAINS(all, text("\"%s\":{\"seen\":%d", keys[i], seen));
    }
    EXPECT_CONTAINS(all, "\"a\\u0000b\":{\"seen\":1");
    EXPECT_CONTAINS(_i == HTTP
                        ? ask_http(client, "GET /v1/samplers/a/sample?key=a%00b", span_of(""))
                        : SAMPLE(client, "'key':'a\\u0000b'"),
                    "u0000b");
    EXPECT_ERROR(SAMPLE(client, "'key':'%sx'", longest), "bad_request", "at most 256 bytes");
}
END_TEST

static const char *answers_with(int workers, const char *kind, struct span lines) {
    struct client *client = client_open(riffled_start("--workers %d", workers)->local, JSON_LINES);
    CREATE(client, "'kind':%s,'size':30,'seed':5,'by':1,'max_keys':40", kind);
    for (int i = 0; i < 2; i++)
        EXPECT_OK(push_lines(client, lines));
    const char *groups = SAMPLE(client, "'per_key':true,'q':30,'seed':5");
    ck_assert_uint_eq(answer_values(groups, "groups").count, 40);
    return text("%s%s", groups, SAMPLE(client, "'q':30,'seed':5"));
}

/* New keys keep coming all through the push, so which get in depends on reading it in order. */
START_TEST(any_number_of_workers_gives_the_same_answers) {
    static const char *const KINDS[] = {"'sliding'", "'fixed','window':900", "'infinite'",
                                        "'replacement'", "'weighted','weight':2"};
    struct buffer lines = scratch_buffer();
    for (uint64_t i = 0; i < 34000; i++)
        buffer_add_format(&lines, "%" PRIu64 " %" PRIu64 "\n", i * 7919 % (i / 700 + 1), i);
    const char *alone = answers_with(1, KINDS[_i], buffer_span(&lines));
    for (int workers = 2; workers <= 8; workers *= 4)
        REQUIRE(strcmp(answers_with(workers, KINDS[_i], buffer_span(&lines)), alone) == 0,
                "%d workers answer differently", workers);
}
END_TEST

START_TEST(mistakes_and_limits_are_named) {
    struct client *client = client_open(riffled_start("--max-reply 20K")->local, _i);
    EXPECT_OK(ask(client, "{'op':'create','name':'plain'}"));
    EXPECT_ERROR(ask(client, "{'op':'sample','name':'plain','key':'k'}"), "bad_request", "\"by\"");
    EXPECT_ERROR(ask(client, "{'op':'create','name':'a','by':'1.5'}"), "bad_request", "by");
    EXPECT_ERROR(ask(client, "{'op':'create','name':'a','by':1,'max_keys':0}"), "bad_request",
                 "from 1 to 1000000");
    CREATE(client, "'by':1");
    push_lines(client, counting_lines("", 1000, ""));
    EXPECT_ERROR(SAMPLE(client, "'per_key':true,'key':'1'"), "bad_request", "do not go together");
    EXPECT_ERROR(SAMPLE(client, "'per_key':true"), "too_large", "max_reply");
    EXPECT_ERROR(ESTIMATE(client, "'per_key':true"), "too_large", "max_reply");
    EXPECT(SAMPLE(client, "'per_key':false,'key':'1'"), "{'items':['1']}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, a_key_counts_its_own_items);
    tcase_add_test(tests, keys_that_come_after_a_million_items_are_fair);
    tcase_add_loop_test(tests, readers_see_a_push_in_every_key_or_in_none, 0, 2);
    add_in_both(tests, keys_past_the_cap_are_counted_and_cost_nothing);
    tcase_add_test(tests, the_cap_holds_within_one_push);
    add_in_both(tests, odd_keys_come_back_as_they_went_in);
    tcase_add_loop_test(tests, any_number_of_workers_gives_the_same_answers, 0, 5);
    add_in_both(tests, mistakes_and_limits_are_named);
}
