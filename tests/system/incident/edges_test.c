/* The edges of questions: their bounds, their limits, and what a kind or an old snapshot can
 * answer. */
#include "tests/system/incident/ticks.h"

#include <time.h>

#define SAMPLE "{'op':'sample','name':'s',"
#define SEARCH "{'op':'search','name':'s',"
#define ESTIMATE "{'op':'estimate','name':'s',"

static const struct ticks TWO_HOURS = {"a", .gap_ms = 1000, .count = 7200};

static struct client *start_with(int dialect, struct ticks ticks, const char *settings) {
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, (enum dialect)dialect);
    ticks_push(client, ticks, settings);
    return client;
}

START_TEST(a_range_has_its_since_and_not_its_until) {
    struct client *client = start_with(_i, TWO_HOURS, "'time':'ts'");
    EXPECT(ask(client, SEARCH "'since':%s,'until':%s}", AT("01:59:00"), AT("01:59:02")),
           "{'population':2,'positions':[7142,7141],'times':[%s,%s],'complete':true,"
           "'truncated':null}",
           AT("01:59:01.000"), AT("01:59:00.000"));
    EXPECT(ask(client, ESTIMATE "'since':'2025-03-04T02:10:00+02:00','until':%s}", AT("00:20:00")),
           "{'population':600,'since':%s,'count':" EXACTLY(600) "}", AT("00:10:00.000"));
    EXPECT(ask(client, SEARCH "'after':7198}"), "{'population':2,'positions':[7200,7199]}");
    EXPECT(ask(client, SEARCH "'after':9000}"), "{'population':0,'items':[]}");

    const char *reply =
        ask(client, SAMPLE "'since':%s,'until':%s}", AT("03:00:00"), AT("04:00:00"));
    EXPECT(reply, "{'population':0,'items':[]}");
    EXPECT_CONTAINS(answer_text(reply, "hint"), "01:59:59");
    EXPECT_ERROR(ask(client, SAMPLE "'since':%s,'until':%s}", AT("01:00:00"), AT("01:00:00")),
                 "bad_request", "\"since\" must be earlier");
}
END_TEST

static unsigned second_of(const char *reply, const char *path) {
    struct tm clock = {0};
    ck_assert_ptr_nonnull(strptime(answer_text(reply, path), "2025-03-04T%T.000Z", &clock));
    return (unsigned)(clock.tm_hour * 3600 + clock.tm_min * 60 + clock.tm_sec);
}

START_TEST(a_bound_moves_outwards_where_times_are_coarse) {
    struct client *client = start_with(_i, TWO_HOURS, "'time':'ts'");
    const char *reply =
        ask(client, ESTIMATE "'since':%s,'until':%s}", AT("00:10:07"), AT("00:20:07"));
    unsigned since = second_of(reply, "since");
    unsigned until = second_of(reply, "until");
    ck_assert(since < 607 && since >= 607 - 66 && until > 1207 && until <= 1207 + 60);
    EXPECT(reply, "{'population':%u}", until - since);
}
END_TEST

START_TEST(a_range_beyond_the_window_is_truncated) {
    struct client *client = start_with(_i, TWO_HOURS, "'time':'ts','by':'level','window':300");
    EXPECT(ask(client, ESTIMATE "'since':%s,'where':'level=error'}", AT("01:00:00")),
           "{'population':300,'truncated':true,'since':%s,'count':" EXACTLY(30) "}",
           AT("01:55:00.000"));
    EXPECT(ask(client, ESTIMATE "'since':%s}", AT("01:55:00")),
           "{'population':300,'truncated':null}");
    EXPECT(ask(client, SAMPLE "'until':%s}", AT("01:56:00")), "{'population':60,'truncated':true}");
    EXPECT(ask(client, SEARCH "'since':%s,'until':%s}", AT("01:00:00"), AT("01:10:00")),
           "{'population':0,'truncated':true}");
}
END_TEST

START_TEST(each_limit_is_refused_by_name) {
    const char *const CASES[][3] = {
        {ESTIMATE "'every':'2s'}", "too_large", "\"every\" would make 3600 rows"},
        {ESTIMATE "'every':'7s'}", "bad_request", "\"every\" must be a multiple"},
        {ESTIMATE "'group_by':'a,b,c,d,e'}", "too_large", "\"group_by\" takes at most 4"},
        {ESTIMATE "'group_by':'n','limit':1001}", "too_large", "\"limit\""},
        {SEARCH "'limit':1000001}", "too_large", "\"limit\""},
        {ESTIMATE "'every':'1m','group_by':'n','limit':200}", "too_large", "over 20000 rows"},
        {text(SEARCH "'where':'%s'}", text_repeat("a", 4097).data), "bad_request", "where"},
        {text(SEARCH "'where':'%sa%s'}", text_repeat("(", 33).data, text_repeat(")", 33).data),
         "too_large", "where"},
    };
    struct client *client = start_with(_i, TWO_HOURS, "'time':'ts'");
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        EXPECT_ERROR(ask(client, "%s", CASES[i][0]), CASES[i][1], CASES[i][2]);
    EXPECT_OK(ask(client, ESTIMATE "'group_by':'a,b,c,n','limit':1000}"));
    EXPECT_OK(ask(client, SEARCH "'limit':1000000}"));
}
END_TEST

START_TEST(a_reply_over_max_reply_is_refused) {
    struct client *client = client_open(riffled_start("--max-reply 8K")->tcp, (enum dialect)_i);
    ticks_push(client, TWO_HOURS, "'time':'ts'");
    EXPECT_ERROR(ask(client, ESTIMATE "'every':'1m'}"), "too_large", "max_reply");
    EXPECT_ERROR(ask(client, SEARCH "'where':'level=info'}"), "too_large", "max_reply");
    EXPECT(ask(client, ESTIMATE "'every':'1h'}"), "{'rows/1/population':3600}");
}
END_TEST

START_TEST(a_kind_with_one_window_refuses_other_ranges) {
    static const char *const KINDS[] = {"'kind':'fixed','window':100", "'kind':'infinite'",
                                        "'kind':'replacement'"};
    static const char *const RANGES[][2] = {
        {"since", "'1h'"}, {"until", "'1h'"}, {"after", "5"}, {"every", "'1m'"}};
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, (enum dialect)_i);
    for (size_t kind = 0; kind < COUNT_OF(KINDS); kind++) {
        ticks_push(client, (struct ticks){"a", .count = 100}, KINDS[kind]);
        for (size_t i = 0; i < COUNT_OF(RANGES); i++)
            EXPECT_ERROR(ask(client, ESTIMATE "'%s':%s}", RANGES[i][0], RANGES[i][1]),
                         "bad_request", text("\"%s\" needs", RANGES[i][0]));
        bool repeats = strstr(KINDS[kind], "replacement");
        EXPECT(ask(client, SEARCH "'where':'level=error'}"), "{'complete':%s}",
               repeats ? "false" : "true");
        EXPECT(ask(client, ESTIMATE "'group_by':'level'}"), "{'rows/1/group':['error']%s}",
               repeats ? "" : ",'rows/1/count':" EXACTLY(10));
        EXPECT_OK(ask(client, "{'op':'drop','name':'s'}"));
    }
}
END_TEST

START_TEST(weights_and_replacement_need_a_range_that_ends_now) {
    static const char *const OPS[] = {"estimate", "search", "compare", "fields"};
    struct client *client =
        start_with(_i, (struct ticks){"a", .count = 100}, "'kind':'weighted','weight':'n'");
    for (size_t i = 0; i < COUNT_OF(OPS); i++)
        EXPECT_ERROR(ask(client, "{'op':'%s','name':'s','where':'level=error'}", OPS[i]),
                     "bad_request", "weighted");
    EXPECT_ERROR(ask(client, SAMPLE "'until':'1s'}"), "bad_request",
                 "\"until\" needs kind sliding");
    EXPECT(ask(client, SAMPLE "'since':'1h','after':80,'where':'level=error'}"),
           "{'population':20,'matched':2}");

    EXPECT_OK(ask(client, "{'op':'drop','name':'s'}"));
    ticks_push(client, (struct ticks){"a", .count = 100}, "'kind':'sliding'");
    EXPECT_ERROR(ask(client, SAMPLE "'until':'1s','replace':true}"), "bad_request", "\"replace\"");
    EXPECT(ask(client, SAMPLE "'after':99,'replace':true,'q':2}"), "{'positions':[100,100]}");
}
END_TEST

START_TEST(values_and_groups_are_ranked_by_count_and_then_by_bytes) {
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, (enum dialect)_i);
    EXPECT_OK(ask_with(client, span_of("v=b\nv=9\nv=z\nv=a\nv=10\nv=z\nv=B\nw=1\n"),
                       "{'op':'push','name':'s'}"));
    EXPECT(ask(client, ESTIMATE "'field':'v'}"),
           "{'top/0/value':'z','top/1/value':'10','top/2/value':'9','top/3/value':'B',"
           "'top/4/value':'a','top/5/value':'b','missing':" EXACTLY(1) "}");
    EXPECT(ask(client, ESTIMATE "'group_by':'v','limit':2}"),
           "{'rows/0/group':['z'],'rows/1/group':['10'],'rows/2/rest':true,"
           "'rows/2/count':" EXACTLY(5) "}");
}
END_TEST

/* In "keyed", the item n has the key "abc"[n % 3], and those with a went unkeyed. */
static void push_like_the_fixture(struct client *client, unsigned first, unsigned count) {
    struct buffer lines = scratch_buffer();
    for (unsigned n = first; n < first + count; n++)
        buffer_add_format(&lines, "{\"n\":%u,\"k\":\"%c\"}\n", n, "abc"[n % 3]);
    EXPECT_OK(
        ask_with(client, buffer_span(&lines), "{'op':'push','name':'keyed','format':'jsonl'}"));
}

static void expect_found_at_their_positions(const char *reply, unsigned remainder) {
    struct values items = answer_values(reply, "items");
    ck_assert_uint_gt(items.count, 0);
    for (size_t i = 0; i < items.count; i++) {
        uint64_t n = answer_count(items.at[i], "n");
        ck_assert_uint_eq(n % 3, remainder);
        ck_assert_uint_eq(n, answer_count(reply, text("positions/%zu", i)));
    }
}

START_TEST(a_snapshot_of_format_1_answers_the_new_questions) {
    run_ok("mkdir state && cp '%s'/tests/system/state/format-1/keyed.snapshot state", SOURCE_DIR);
    struct client *client = client_open(riffled_start("--state-dir state")->tcp, (enum dialect)_i);
    for (unsigned round = 0; round < 2; round++) {
        for (unsigned key = 0; key < 3; key++) {
            const char *where = text("'name':'keyed','w':3000,'where':'k=%c'", "abc"[key]);
            expect_found_at_their_positions(ask(client, "{'op':'search',%s}", where), key);
            const char *reply = ask(client, "{'op':'estimate',%s,'every':'auto'}", where);
            EXPECT(reply, "{'population':3000}");
            ck_assert_uint_le(answer_count(reply, "count/low"), 1000);
            ck_assert_uint_ge(answer_count(reply, "count/high"), 1000);
        }
        push_like_the_fixture(client, 7159 + round * 900, 900);
    }
    EXPECT(ask(client, "{'op':'estimate','name':'keyed','after':7158,'where':'/k=b'}"),
           "{'population':1800,'count/estimate':600,'count/low':600}");
    EXPECT(ask(client, "{'op':'fields','name':'keyed'}"), "{'population':5000}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, a_range_has_its_since_and_not_its_until);
    add_in_both(tests, a_bound_moves_outwards_where_times_are_coarse);
    add_in_both(tests, a_range_beyond_the_window_is_truncated);
    add_in_both(tests, each_limit_is_refused_by_name);
    add_in_both(tests, a_reply_over_max_reply_is_refused);
    add_in_both(tests, a_kind_with_one_window_refuses_other_ranges);
    add_in_both(tests, weights_and_replacement_need_a_range_that_ends_now);
    add_in_both(tests, values_and_groups_are_ranked_by_count_and_then_by_bytes);
    add_in_both(tests, a_snapshot_of_format_1_answers_the_new_questions);
}
