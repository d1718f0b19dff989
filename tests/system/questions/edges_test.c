/* Where a range meets the edge of what is kept, the answer says so. */
#include "tests/support/harness/harness.h"

#define DAY "2025-06-09T"
#define FLEET_SAMPLE "{'op':'sample','name':'a','where':'n>9','scope':'fleet','seed':%d,'q':%d}"

/* One item a second from 06:00 on. */
static struct client *start_with(const char *flags, const char *settings, int count) {
    struct client *client = client_open(riffled_start("%s", flags)->tcp, JSON_LINES);
    struct buffer lines = scratch_buffer();
    for (int i = 0; i < count; i++)
        buffer_add_format(&lines, "ts=" DAY "06:%02d:%02dZ n=%d\n", i / 60, i % 60, i);
    EXPECT_OK(ask_with(client, buffer_span(&lines), "{'op':'push','name':'a','time':'auto',%s}",
                       settings));
    return client;
}

START_TEST(a_search_beyond_the_window_is_not_complete) {
    struct client *client = start_with("", "'window':100", 600);
    EXPECT(ask(client, "{'op':'search','name':'a','where':'n=5','since':'" DAY "06:00:00Z'}"),
           "{'truncated':true,'complete':false,'since':'" DAY "06:08:20.000Z'}");
    EXPECT(ask(client, "{'op':'search','name':'a','after':3}"),
           "{'truncated':true,'complete':false}");
    EXPECT(ask(client, "{'op':'search','name':'a','after':500}"),
           "{'truncated':null,'complete':true,'matched':100}");
    EXPECT_CONTAINS(ask(client, "{'op':'search','name':'a','after':601}"), "`after` is above seen");
    EXPECT(ask(client, "{'op':'compare','name':'a','w':10,'baseline_since':'" DAY "06:00:00Z'}"),
           "{'truncated':true}");
}
END_TEST

START_TEST(a_row_that_is_cut_says_so) {
    struct client *client = start_with("", "'window':100", 600);
    EXPECT(ask(client, "{'op':'estimate','name':'a','every':'1m'}"),
           "{'truncated':true,'rows/0/since':'" DAY "06:08:20.000Z','rows/0/truncated':true,"
           "'rows/0/population':40,'rows/1/truncated':null,'rows/1/population':60}");
    EXPECT(ask(client, "{'op':'estimate','name':'a','every':'1m','w':70}"),
           "{'truncated':null,'rows/0/truncated':true,'rows/0/population':10}");
    EXPECT(ask(client, "{'op':'estimate','name':'a','every':'1m','since':'" DAY
                       "06:00:00Z','until':'" DAY "06:02:00Z'}"),
           "{'truncated':true,'since':'" DAY "06:02:00.000Z','until':'" DAY
           "06:02:00.000Z','rows':[]}");
}
END_TEST

START_TEST(shards_that_start_late_or_have_seen_less_are_told) {
    start_with("--listen unix:peer", "'window':200", 100);
    struct client *client = start_with("--peer unix:peer", "'window':200", 290);
    EXPECT(ask(client, "{'op':'estimate','name':'a','every':'1m','scope':'fleet'}"),
           "{'rows/0/truncated':true,'rows/1/truncated':true,'rows/2/truncated':null}");
    EXPECT(ask(client, "{'op':'search','name':'a','after':280,'scope':'fleet'}"),
           "{'matched':10,'past_a_shard':true,'complete':false}");
}
END_TEST

START_TEST(a_pattern_that_got_no_key_is_not_said_to_be_absent) {
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, JSON_LINES);
    struct buffer lines = scratch_buffer();
    for (int i = 0; i < 20; i++)
        buffer_add_format(&lines, "level=info msg=%cxyz\n", 'g' + i);
    EXPECT_OK(ask_with(client, buffer_span(&lines),
                       "{'op':'push','name':'a','by':'auto','max_keys':16}"));
    EXPECT(ask(client, "{'op':'search','name':'a','key':'info\\t\\tgxyz'}"), "{'matched':1}");
    EXPECT_ERROR(ask(client, "{'op':'search','name':'a','key':'info\\t\\tzxyz'}"), "not_found",
                 "may have had");
}
END_TEST

START_TEST(a_smaller_q_gives_the_start_of_a_filtered_sample_of_three_shards) {
    start_with("--listen unix:one", "'size':50", 100);
    start_with("--listen unix:two", "'size':50", 100);
    struct client *client = start_with("--peer unix:one --peer unix:two", "'size':50", 100);
    for (int seed = 0; seed < 10; seed++) {
        struct values few = answer_values(ask(client, FLEET_SAMPLE, seed, 2), "items");
        struct values more = answer_values(ask(client, FLEET_SAMPLE, seed, 9), "items");
        ck_assert_str_eq(few.at[0], more.at[0]);
        ck_assert_str_eq(few.at[1], more.at[1]);
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, a_search_beyond_the_window_is_not_complete);
    tcase_add_test(tests, a_row_that_is_cut_says_so);
    tcase_add_test(tests, shards_that_start_late_or_have_seen_less_are_told);
    tcase_add_test(tests, a_pattern_that_got_no_key_is_not_said_to_be_absent);
    tcase_add_test(tests, a_smaller_q_gives_the_start_of_a_filtered_sample_of_three_shards);
}
