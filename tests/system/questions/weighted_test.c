#include "tests/system/questions/asking.h"

enum {
    TRIALS = 2000
};

static const double WEIGHTS[PAIR_ITEMS] = {1, 4, 2, 3};

static struct client *start_weighted(enum dialect dialect, const char *more_fields) {
    struct client *client = start_and_connect(dialect);
    CREATE(client, "'kind':'weighted','weight':2,'size':2,'seed':6%s", more_fields);
    return client;
}

static void expect_the_law(const struct pairs *pairs) {
    expect_fair("weighted", 6, pairs_p(pairs, WEIGHTS));
    expect_biased("weighted, as if it were not", 6, pairs_p(pairs, NULL));
}

/* Each trial is a window of new items. Requests go ahead of their replies, to save round trips. */
START_TEST(the_whole_follows_the_law) {
    struct client *client = start_weighted(JSON_LINES, "");
    struct span trial =
        request_bytes(client, "{'op':'push','name':'a','items':['- 1','- 4','- 2','- 3']}\n"
                              "{'op':'sample','name':'a','w':4}");
    struct pairs pairs = {0};
    for (uint64_t i = 0; i < TRIALS; i++) {
        if (i % 100 == 0)
            client_send(client, text_repeat(trial.data, 100));
        receive(client);
        pairs_add(&pairs, receive(client), i * PAIR_ITEMS + 1);
    }
    expect_the_law(&pairs);
}
END_TEST

START_TEST(each_key_follows_the_law_at_any_scale) {
    static const char *const SCALES[] = {"", "e-300", "e300"};
    struct client *client = start_weighted(_i % DIALECTS, text(",'by':1,'max_keys':%d", TRIALS));
    struct buffer lines = scratch_buffer();
    for (size_t i = 0; i < PAIR_ITEMS; i++)
        buffer_add_span(&lines, counting_lines("", TRIALS, text(" %g%s", WEIGHTS[i], SCALES[_i])));
    push_lines(client, buffer_span(&lines));
    struct pairs pairs = pairs_of_groups(SAMPLE(client, "'per_key':true"), 1);
    expect_the_law(&pairs);
}
END_TEST

START_TEST(weight_0_counts_but_is_never_drawn) {
    struct client *client = start_weighted(_i, "");
    push_lines(client, span_of("a 0\nb 1e-300\nc -0\nd 0.0\n"));
    EXPECT(SAMPLE(client, "'q':2"), "{'population':4,'items':['b 1e-300'],'positions':[2]}");
    EXPECT(SAMPLE(client, "'w':2"), "{'population':2,'items':[]}");
    EXPECT(SAMPLE(client, "'match':'a'"), "{'examined':1,'matched':0,'hint':null}");
}
END_TEST

START_TEST(asking_again_gives_the_same_answer) {
    struct client *client = start_weighted(_i, "");
    push_lines(client, counting_lines("- ", 1000, ""));
    const char *first = SAMPLE(client, "'q':2");
    ck_assert_str_eq(SAMPLE(client, "'q':2"), first);
    EXPECT(SAMPLE(client, "'q':1,'seed':9"), "{'items':[%s]}", answer_find(first, "items/0"));
}
END_TEST

static const char *const BAD_ITEMS[] = {"new -1",  "new nan",  "new inf", "new 1e999",
                                        "new 5ms", "new 0x10", "new"};

START_TEST(a_bad_weight_refuses_the_whole_push) {
    struct client *client = start_weighted(_i, ",'by':1");
    for (size_t i = 0; i < COUNT_OF(BAD_ITEMS); i++) {
        const char *reply = ask(client, "{'op':'push','name':'a','items':['k 1','%s','k 2'],%s}",
                                BAD_ITEMS[i], "'producer':'p','seq':1");
        EXPECT_ERROR(reply, "bad_request", "item 2 has no weight");
        EXPECT_CONTAINS(reply, BAD_ITEMS[i]);
    }
    EXPECT(INFO(client), "{'seen':0,'keys':0,'skipped':0,'producers':{}}");
}
END_TEST

START_TEST(a_stream_skips_bad_weights) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *client = client_open(daemon->local, _i);
    CREATE(client, "'kind':'weighted','weight':2,'by':1");
    struct client *producer = client_open(daemon->local, _i);
    stream_begin(producer, "{'op':'stream','name':'a'}");
    stream_send(producer, span_of("only bad\n"));
    WAIT_UNTIL(answer_count(INFO(client), "skipped") == 1);
    for (size_t i = 0; i < COUNT_OF(BAD_ITEMS); i++)
        stream_send(producer, span_of(text("%s\nk%zu %zu\n", BAD_ITEMS[i], i % 2, i)));
    EXPECT(stream_finish(producer), "{'count':7,'seen':7,'skipped':8}");
    EXPECT(INFO(client), "{'keys':2,'unkeyed':0,'skipped':8}");
    ck_assert_str_eq(answer_in_order(SAMPLE(client, "'key':'k0'")), "\"k0 2\",\"k0 4\",\"k0 6\"");
    riffled_await(daemon, "items with no valid weight");
}
END_TEST

static const char *answers_to(struct span lines, bool streamed) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *client = client_open(daemon->local, JSON_LINES);
    CREATE(client, "'kind':'weighted','weight':'/w','by':'/k','size':50,'seed':3");
    struct client *producer = client_open(daemon->local, JSON_LINES);
    if (streamed) {
        stream_begin(producer, "{'op':'stream','name':'a'}");
        stream_send(producer, lines);
    }
    EXPECT_OK(streamed ? stream_finish(producer) : push_lines(producer, lines));
    EXPECT(INFO(client), "{'keys':300,'unkeyed':0}");
    return text("%s%s", SAMPLE(client, "'per_key':true,'q':5"), SAMPLE(client, "'q':50"));
}

/* The stream outruns the writer, so the loop reads many of its fields. Some keys have escapes. */
START_TEST(a_fast_stream_answers_as_one_push_does) {
    struct buffer lines = scratch_buffer();
    for (size_t i = 0; i < 100000; i++)
        buffer_add_format(&lines, "{\"n\":%-90zu,\"k\":\"%s%zu\",\"w\":%zu}\n", i,
                          i % 7 ? "k" : "\\u006b", i * 31 % 300, i % 11);
    REQUIRE(strcmp(answers_to(buffer_span(&lines), true), answers_to(buffer_span(&lines), false)) ==
                0,
            "the answers differ");
}
END_TEST

START_TEST(what_has_no_meaning_is_refused_with_the_reason) {
    struct client *client = start_weighted(_i, "");
    EXPECT_ERROR(ESTIMATE(client, "'field':2"), "bad_request", "would be biased");
    EXPECT_ERROR(SAMPLE(client, "'replace':true"), "bad_request", "independent draws");
    EXPECT_ERROR(ask(client, "{'op':'create','name':'b','kind':'weighted'}"), "bad_request",
                 "needs \"weight\"");
    EXPECT_ERROR(ask(client, "{'op':'create','name':'b','weight':2}"), "bad_request",
                 "only with kind weighted");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, the_whole_follows_the_law);
    tcase_add_loop_test(tests, each_key_follows_the_law_at_any_scale, 0, 3);
    add_in_both(tests, weight_0_counts_but_is_never_drawn);
    add_in_both(tests, asking_again_gives_the_same_answer);
    add_in_both(tests, a_bad_weight_refuses_the_whole_push);
    add_in_both(tests, a_stream_skips_bad_weights);
    add_in_both(tests, what_has_no_meaning_is_refused_with_the_reason);
    tcase_add_test(tests, a_fast_stream_answers_as_one_push_does);
}
