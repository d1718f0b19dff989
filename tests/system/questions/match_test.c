/* `match` and `field` in a sample. */
#include "tests/system/questions/asking.h"

static void expect_matches(struct client *client, const char *fields, const char *items) {
    const char *reply = SAMPLE(client, "%s", fields);
    EXPECT(reply, "{'hint':null}");
    ck_assert_str_eq(answer_in_order(reply), text_requote(text("%s", items)));
}

START_TEST(a_field_is_a_pointer_or_a_column) {
    struct client *client = start_and_connect(_i);
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':[{'r':{'s':500}},{'r':{'s':'5\\u0030'}},"
                          "{'r':[7,500]},{'a/b':null},'GET  /x 500','500 /y 200',500]}"));
    expect_matches(client, "'match':'^500'", "'500 /y 200',500");
    expect_matches(client, "'match':'^50','field':'/r/s'",
                   "{'r':{'s':500}},{'r':{'s':'5\\u0030'}}");
    expect_matches(client, "'match':'500','field':'/r/1'", "{'r':[7,500]}");
    expect_matches(client, "'match':'^null$','field':'/a~1b'", "{'a/b':null}");
    expect_matches(client, "'match':'^500$','field':3", "'GET  /x 500'");
    expect_matches(client, "'match':'','field':'2'", "'GET  /x 500','500 /y 200'");
    expect_matches(client, "'match':'(?i)get','w':2", "");
    EXPECT(SAMPLE(client, "'match':'500','q':1"), "{'population':7,'examined':7,'matched':5}");
    EXPECT(SAMPLE(client, "'match':'y','q':2,'replace':true"),
           "{'examined':1000,'items':['500 /y 200','500 /y 200'],'positions':[6,6]}");
}
END_TEST

START_TEST(bare_lines_are_filtered_too) {
    struct client *client = start_and_connect(HTTP);
    push_lines(client, counting_lines("n", 100, ""));
    ck_assert_str_eq(SAMPLE(client, "'match':'n42','output':'lines'"), "n42\n");
}
END_TEST

START_TEST(a_hint_says_when_the_window_may_hold_more) {
    struct client *client = start_and_connect(_i);
    CREATE(client, "'size':100,'seed':1");
    push_lines(client, numbered_lines(1, 20000));
    const char *reply = SAMPLE(client, "'match':'77$','field':2");
    uint64_t matched = answer_count(reply, "matched");
    EXPECT(reply, "{'population':20000,'examined':100}");
    EXPECT_SAMPLE(reply, matched);
    EXPECT_CONTAINS(answer_text(reply, "hint"), text("only %" PRIu64 " of the 100", matched));
    EXPECT_CONTAINS(answer_text(reply, "hint"), "narrow it with `w` or `last`");
    EXPECT(SAMPLE(client, "'match':'77$','field':2,'w':100"), "{'positions':[19977],'hint':null}");
    reply = SAMPLE(client, "'match':'line'");
    EXPECT(reply, "{'matched':100,'hint':null}");
    EXPECT_SAMPLE(reply, 10);
}
END_TEST

START_TEST(a_hint_advises_only_what_the_kind_can_do) {
    struct client *client = start_and_connect(_i);
    CREATE(client, "'kind':'infinite','size':10");
    push_lines(client, numbered_lines(1, 11));
    EXPECT_CONTAINS(SAMPLE(client, "'match':'nothing'"), "For more, use a sampler of a new name");
}
END_TEST

/* The matches lie amid other items, and the sample that is examined holds half of all. */
START_TEST(matches_are_uniform) {
    enum {
        KEYS = 2000,
        AROUND = 3
    };
    static const char *const KINDS[] = {"'sliding'", "'fixed','window':10", "'infinite'"};
    struct client *client = start_and_connect(JSON_LINES);
    CREATE(client, "'kind':%s,'size':5,'seed':2,'by':1,'max_keys':%d", KINDS[_i], KEYS);
    for (int i = -AROUND; i < PAIR_ITEMS + AROUND; i++)
        push_lines(client, counting_lines("", KEYS, i >= 0 && i < PAIR_ITEMS ? " error" : " fine"));
    struct pairs pairs = pairs_of_groups(
        SAMPLE(client, "'match':'error','q':2,'per_key':true,'seed':2"), AROUND + 1);
    expect_fair(KINDS[_i], 2, pairs_p(&pairs, NULL));
}
END_TEST

START_TEST(a_large_sample_is_filtered_in_order) {
    struct client *client = client_open(riffled_start("--workers 4")->local, JSON_LINES);
    CREATE(client, "'size':30000");
    push_lines(client, numbered_lines(1, 30000));
    const char *reply = SAMPLE(client, "'match':'000$','field':2,'q':100,'seed':1");
    EXPECT(reply, "{'examined':30000,'matched':30}");
    EXPECT_SAMPLE(reply, 30);
    EXPECT(SAMPLE(client, "'match':'line','q':50,'seed':1"), "{'positions':%s}",
           answer_find(SAMPLE(client, "'q':50,'seed':1"), "positions"));
}
END_TEST

/* Were the sampler or the loop held up, the refusal would come before the first push's reply. */
START_TEST(a_catastrophic_pattern_holds_up_nobody) {
    struct riffled *daemon = riffled_start("--workers 2");
    struct client *client = client_open(daemon->local, JSON_LINES);
    struct client *slow = client_open(daemon->local, HTTP);
    struct span line = span_of(text("%s!\n", text_repeat("a", 60).data));
    push_lines(client, line);
    client_send(slow, request_bytes(slow, "{'op':'sample','name':'a','match':'^(a+)+$'}"));
    for (int seen = 2; seen < 12; seen++) {
        EXPECT(push_lines(client, line), "{'seen':%d}", seen);
        EXPECT(SAMPLE(client, "'match':'!'"), "{'matched':%d}", seen);
    }
    ck_assert(!client_has_input(slow));
    EXPECT_OK(ask(client, "{'op':'drop','name':'a'}"));
    EXPECT_ERROR(receive(slow), "too_large", "backtracks too much");
}
END_TEST

/* Any one item alone takes too few steps to be refused. */
START_TEST(backtracking_adds_up_over_items) {
    struct client *client = start_and_connect(JSON_LINES);
    push_lines(client, counting_lines("", 1000, " aaaaaaaaaaaaaaaaaa!"));
    EXPECT(SAMPLE(client, "'match':'(a+)+$','w':1"), "{'examined':1,'matched':0}");
    EXPECT_ERROR(SAMPLE(client, "'match':'(a+)+$'"), "too_large", "backtracks");
}
END_TEST

/* The pattern scans the rest of the line from each word. It matches sizes from 1000 up. */
START_TEST(an_ordinary_pattern_is_answered_on_many_lines) {
    struct client *client = start_and_connect(JSON_LINES);
    CREATE(client, "'size':100000");
    const char *before = "081109 203615 148 INFO dfs.DataNode$PacketResponder: Received block "
                         "blk_38865049064139660 from host 10.251.42.84 in the second try size=";
    push_lines(client, counting_lines(before, 5000, " ms=12"));
    for (int i = 0; i < 95; i++)
        push_lines(client, counting_lines(before, 1000, " ms=12"));
    EXPECT(ESTIMATE(client, "'match':'%s'", "(\\\\w+) .*=\\\\d{4}"),
           "{'population':100000,'examined':100000,'matched':4000}");
}
END_TEST

START_TEST(mistakes_are_named_even_with_no_items) {
    struct client *client = start_and_connect(_i);
    CREATE(client, "'by':1");
    EXPECT_ERROR(SAMPLE(client, "'match':'ab('"), "bad_request", "offset 3");
    EXPECT_ERROR(ESTIMATE(client, "'match':'ab(','per_key':true"), "bad_request", "offset 3");
    EXPECT_ERROR(SAMPLE(client, "'match':'a','field':'/a~'"), "bad_request", "field");
    EXPECT_ERROR(SAMPLE(client, "'match':'a','field':0"), "bad_request", "field");
    EXPECT_ERROR(SAMPLE(client, "'field':1"), "bad_request", "needs \"match\"");
    EXPECT(SAMPLE(client, "'match':'a'"), "{'examined':0,'matched':0,'items':[],'hint':null}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, a_field_is_a_pointer_or_a_column);
    tcase_add_test(tests, bare_lines_are_filtered_too);
    add_in_both(tests, a_hint_says_when_the_window_may_hold_more);
    add_in_both(tests, a_hint_advises_only_what_the_kind_can_do);
    tcase_add_loop_test(tests, matches_are_uniform, 0, 3);
    tcase_add_test(tests, a_large_sample_is_filtered_in_order);
    tcase_add_test(tests, a_catastrophic_pattern_holds_up_nobody);
    tcase_add_test(tests, backtracking_adds_up_over_items);
    tcase_add_test(tests, an_ordinary_pattern_is_answered_on_many_lines);
    add_in_both(tests, mistakes_are_named_even_with_no_items);
}
