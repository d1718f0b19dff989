/* Questions on ordinary logs get the right values, with no setting up. */
#include "tests/system/fields/venue.h"

START_TEST(access_lines_have_names) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", ACCESS_LOG);
    EXPECT(venue_estimate(venue, "'field':'status','match':'^[45]'"),
           "{'count':" EXACTLY(2) ",'hint':null}");
    EXPECT(venue_estimate(venue, "'field':'@status'"), "{'top/0/value':'200','distinct':3}");
    EXPECT(venue_sample(venue, "'field':'path','match':'^/tax form.pdf$'"), "{'matched':1}");
}
END_TEST

START_TEST(logfmt_has_names) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "",
               "level=warn msg='disk ms=99 full' ms=5\nlevel=info ms=7\nlevel=warn ms=9\n");
    EXPECT(venue_estimate(venue, "'field':'level'"),
           "{'top/0':{'value':'warn','count':" EXACTLY(2) "},'hint':null}");
    EXPECT(venue_estimate(venue, "'field':'ms'"), "{'mean':" EXACTLY(7) ",'unit':null}");
    EXPECT(venue_estimate(venue, "'field':'-1','match':'=9$'"), "{'matched':1}");
}
END_TEST

START_TEST(names_reach_into_strings_and_through_colours) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "",
               "{'log':'{\\'level\\':\\'error\\'}\\n','stream':'stderr'}\n"
               "{'log':'{\\'level\\':\\'info\\'}\\n','stream':'stdout'}\n");
    EXPECT(venue_estimate(venue, "'field':'log.level','match':'error'"), "{'matched':1}");
    venue_fill(venue, "",
               "08:15 \033[31mERROR\033[0m a\n08:16 \033[32mINFO\033[0m b\n"
               "08:17 \033[31mERROR\033[0m c\n");
    EXPECT(venue_estimate(venue, "'field':'@level','match':'^error$'"), "{'matched':2}");
}
END_TEST

START_TEST(nuls_before_a_line_hide_no_field) {
    struct venue venue = venue_start(_i);
    for (size_t i = 0; i < COUNT_OF(venue.holders); i++)
        EXPECT_OK(ask_with(venue.holders[i], BYTES("\0\0\0\0{\"level\":\"info\"}\n"),
                           "{'op':'push','name':'a','format':'jsonl'}"));
    EXPECT(venue_estimate(venue, "'field':'level'"),
           "{'top/0':{'value':'info','count':" EXACTLY(2) "}}");
}
END_TEST

START_TEST(parse_names_come_from_the_question_and_then_the_sampler) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, ",'parse':'job (?<n>[0-9]+) (?<how>[a-z]+)'",
               "job 1 done in 10\njob 3 done in 30\n");
    EXPECT(venue_estimate(venue, "'field':'n'"), "{'mean':" EXACTLY(2) "}");
    EXPECT(venue_estimate(venue, "'field':'n','parse':'in (?<n>.*)'"), "{'mean':" EXACTLY(20) "}");
    EXPECT(venue_sample(venue, "'field':'how','match':'done','parse':'in (?<n>.*)'"),
           "{'matched':2}");
    EXPECT_ERROR(venue_estimate(venue, "'field':'n','parse':'('"), "bad_request", "parse");
}
END_TEST

START_TEST(cells_go_by_their_columns) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, ",'format':'tsv','columns':'who,ms'", "Ann Lee\t10\n\t20\nBo\t60\n");
    EXPECT(venue_estimate(venue, "'field':'ms'"), "{'mean':" EXACTLY(30) "}");
    EXPECT(venue_estimate(venue, "'field':2"), "{'mean':" EXACTLY(30) ",'hint':null}");
    EXPECT(venue_sample(venue, "'field':'who','match':'n L'"), "{'matched':1}");
}
END_TEST

START_TEST(units_give_seconds_or_bytes) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "",
               "{'t':'500\u00b5s','n':'1KiB'}\n{'t':'12.5ms','n':0}\n{'t':'0','n':'2 kB'}\n"
               "{'t':'1m1.5s','n':'976B'}\n");
    const char *reply = venue_estimate(venue, "'field':'t'");
    EXPECT(reply, "{'unit':'seconds','not_numbers':null,'hint':null}");
    ck_assert_double_eq_tol(answer_number(reply, "mean/estimate"), 15.37825, 1e-12);
    EXPECT(venue_estimate(venue, "'field':'/n'"), "{'unit':'bytes','mean':" EXACTLY(1000) "}");
}
END_TEST

START_TEST(the_client_shows_the_unit) {
    const char *address = riffled_start(NO_FLAGS)->local;
    run_ok("echo took=250ms | riffle --server %s push a", address);
    EXPECT_CONTAINS(run_ok("riffle --server %s estimate a --field took", address), "250ms");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_all(tests, access_lines_have_names);
    add_in_all(tests, logfmt_has_names);
    add_in_all(tests, names_reach_into_strings_and_through_colours);
    add_in_all(tests, nuls_before_a_line_hide_no_field);
    add_in_all(tests, parse_names_come_from_the_question_and_then_the_sampler);
    add_in_all(tests, cells_go_by_their_columns);
    add_in_all(tests, units_give_seconds_or_bytes);
    tcase_add_test(tests, the_client_shows_the_unit);
}
