/* `compare` finds what sets some items apart, on one daemon and through a fleet. */
#include "tests/system/fields/venue.h"

#include <stdio.h>

enum {
    LINES = 1200, /* one a second */
    LOG_SIZE = LINES * 256,
};

static const char *compare(struct venue venue, const char *members) {
    return ask(venue.asker, "{'op':'compare','name':'a',%s%s}", members, venue.scope);
}

/* The fields that are named, in order, each with its value if it has one. */
static const char *summary_of(const char *reply) {
    EXPECT_OK(reply);
    struct values differences = answer_values(reply, "differences");
    const char *summary = "";
    for (size_t i = 0; i < differences.count; i++) {
        const char *one = differences.at[i];
        summary = text("%s%s%s", summary, i > 0 ? ", " : "", answer_text(one, "field"));
        if (answer_find(one, "value"))
            summary = text("%s=%s", summary, answer_text(one, "value"));
    }
    return summary;
}

/* Twenty minutes. After ten, db4 gets a new build, and fails slowly on half of its requests. */
static struct venue start_with_outage(int index) {
    struct venue venue = venue_start(index);
    static char log[LOG_SIZE];
    size_t length = 0;
    for (int i = 0; i < LINES; i++) {
        bool is_new = i >= LINES / 2 && i % 4 == 3;
        bool fails = is_new && i % 8 == 3;
        length += (size_t)snprintf(
            log + length, sizeof log - length,
            "{'ts':'2025-03-01T10:%02d:%02dZ','level':'%s','msg':'%s %d','node':'db%d','build':%d,"
            "'http':{'status':%d},'took':'%dms','requestId':%d,'day':'2025-03-0%d'%s}\n",
            i / 60, i % 60, fails ? "ERROR" : "INFO", fails ? "lost job" : "did job", i, i % 4 + 1,
            is_new ? 71 : 70, fails ? 503 : 200, fails ? 2000 + i : 10 + i * 7 % 47, i,
            1 + i / (LINES / 2), fails ? text(",'cause':'lock %d'", i) : "");
    }
    venue_fill(venue, ",'size':2000,'time':'ts'", log);
    return venue;
}

START_TEST(where_it_fails_comes_before_how) {
    struct venue venue = start_with_outage(_i);
    const char *reply = compare(venue, "'where':'@status>=500'");
    ck_assert_str_eq(summary_of(reply),
                     "build=71, node=db4, cause=*, @pattern=lost job *, level=ERROR, took");
    EXPECT(reply, "{'selection':{'estimate':75,'evidence':75},'baseline/estimate':1125,'hint':null,"
                  "'differences/1':{'field':'node','value':'db4','share':1,'baseline_share':0.2},"
                  "'differences/2/any_value':true,'differences/5/unit':'seconds'}");
    ck_assert_double_eq_tol(answer_number(reply, "differences/5/median"), 2.9, 0.05);
    ck_assert_double_eq_tol(answer_number(reply, "differences/5/baseline_median"), 0.033, 0.0011);
    EXPECT(compare(venue, "'where':'@status>=500','limit':2"),
           "{'differences/2':null,'omitted':4}");
}
END_TEST

START_TEST(what_the_filter_fixes_is_left_out_under_any_name) {
    struct venue venue = start_with_outage(_i);
    static const char *const OF_STATUS[] = {"'where':'http.status=503'",
                                            "'where':'/http/status=503'",
                                            "'field':'http.status','match':'503'"};
    for (size_t i = 0; i < COUNT_OF(OF_STATUS); i++) {
        const char *summary = summary_of(compare(venue, OF_STATUS[i]));
        EXPECT_CONTAINS(summary, "level=ERROR");
        ck_assert_uint_eq(text_count(summary, "status"), 0);
    }
    const char *summary = summary_of(compare(venue, "'where':'@level=error node=db4'"));
    ck_assert_uint_eq(text_count(summary, "level") + text_count(summary, "node"), 0);
    ck_assert_uint_eq(text_count(summary, "status=503"), 1);

    venue_fill(venue, "", text_repeat("a=1 b=1\na=2 b=2\n", 50).data);
    ck_assert_str_eq(summary_of(compare(venue, "'field':1,'match':'2'")), "b=2");
}
END_TEST

START_TEST(two_periods_differ_in_no_time_or_id) {
    struct venue venue = start_with_outage(_i);
    const char *summary = summary_of(compare(venue, "'since':'2025-03-01T10:10:00Z'"));
    ck_assert(span_starts_with(span_of(summary), "build=71, "));
    ck_assert_uint_eq(text_count(summary, "ts") + text_count(summary, "day") +
                          text_count(summary, "requestId") + text_count(summary, "node"),
                      0);
    EXPECT(compare(venue, "'since':'2025-03-01T10:05:00Z','until':'2025-03-01T10:09:00Z',"
                          "'baseline_until':'2025-03-01T10:05:00Z'"),
           "{'differences':[],'selection/estimate':240,'baseline/estimate':300}");
}
END_TEST

START_TEST(field_compares_only_that) {
    struct venue venue = start_with_outage(_i);
    ck_assert_str_eq(summary_of(compare(venue, "'where':'@status=503','field':'/node'")),
                     "/node=db4");
    EXPECT_HINT(compare(venue, "'where':'@status=503','field':'nod'"), "no held item has that");
}
END_TEST

START_TEST(a_value_that_vanishes_is_named_without_those_that_fill_in) {
    struct venue venue = venue_start(_i);
    const char *before = text_repeat("t=0 n=a\nt=0 n=b\nt=0 n=c\nt=0 n=d\n", 900).data;
    venue_fill(venue, ",'size':9000",
               text("%s%s", before, text_repeat("t=1 n=a\nt=1 n=b\nt=1 n=c\n", 900).data));
    ck_assert_str_eq(summary_of(compare(venue, "'where':'t=1'")), "n=d");
}
END_TEST

START_TEST(an_empty_or_thin_side_has_a_hint) {
    struct venue venue = start_with_outage(_i);
    EXPECT_HINT(compare(venue, "'where':'node=db9'"), "no held item is in the selection");
    EXPECT_HINT(compare(venue, "'where':'node:*'"), "no held item is left for the baseline");
    EXPECT_HINT(compare(venue, "'where':'requestId<3'"), "the selection has few held items (3)");
}
END_TEST

START_TEST(it_has_a_route) {
    struct venue venue = start_with_outage(HTTP);
    EXPECT(ask_http(venue.asker, "GET /v1/samplers/a/compare?where=level%3DERROR", span_of("")),
           "{'differences/1/value':'db4'}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, it_has_a_route);
    add_in_all(tests, where_it_fails_comes_before_how);
    add_in_all(tests, what_the_filter_fixes_is_left_out_under_any_name);
    add_in_all(tests, two_periods_differ_in_no_time_or_id);
    add_in_all(tests, field_compares_only_that);
    add_in_all(tests, a_value_that_vanishes_is_named_without_those_that_fill_in);
    add_in_all(tests, an_empty_or_thin_side_has_a_hint);
}
