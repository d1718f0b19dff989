#include "tests/system/questions/asking.h"

#include <math.h>

#define EXACTLY(value) "{'estimate':" #value ",'low':" #value ",'high':" #value "}"

static const char *const KINDS[] = {"'sliding'", "'fixed','window':100", "'infinite'",
                                    "'replacement'"};

static uint64_t histogram_total(const char *reply) {
    struct values bins = answer_values(reply, "histogram");
    uint64_t total = 0;
    for (size_t i = 0; i < bins.count; i++) {
        REQUIRE(answer_number(bins.at[i], "from") < answer_number(bins.at[i], "to"), "%s", reply);
        total += answer_count(bins.at[i], "count/estimate");
    }
    return total;
}

START_TEST(a_whole_window_gives_exact_answers) {
    struct client *client = start_and_connect(_i % DIALECTS);
    CREATE(client, "'kind':%s,'size':100", KINDS[_i / DIALECTS]);
    push_lines(client, counting_lines("GET ", 70, ""));
    push_lines(client, counting_lines("PUT ", 30, "00"));
    EXPECT(ESTIMATE(client, "'seed':1"), "{'population':100,'count':" EXACTLY(100) "}");
    EXPECT(ESTIMATE(client, "'match':'^P'"), "{'examined':100,'count':" EXACTLY(30) "}");
    EXPECT(ESTIMATE(client, "'match':'^6','field':2"), "{'count':" EXACTLY(12) "}");
    const char *reply = ESTIMATE(client, "'field':1");
    EXPECT(reply, "{'distinct':2,'mean':null,'top/0':{'value':'GET','count':" EXACTLY(70) "}}");
    reply = ESTIMATE(client, "'field':2");
    EXPECT(reply, "{'missing':" EXACTLY(0) ",'not_numbers':null,'quantiles/0.5':" EXACTLY(48) "}");
    EXPECT(reply, "{'quantiles/0.9':" EXACTLY(1900) ",'quantiles/0.99':" EXACTLY(2800) "}");
    ck_assert_double_eq_tol(answer_number(reply, "mean/estimate"), 459.15, 1e-9);
    ck_assert_double_eq(answer_number(reply, "mean/low"), answer_number(reply, "mean/high"));
    ck_assert_uint_eq(histogram_total(reply), 100);
}
END_TEST

START_TEST(missing_and_mixed_values_are_counted_apart) {
    struct client *client = start_and_connect(_i);
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':[{'v':1},{'v':'5'},{'v':'a\\tb'},{},7,"
                          "{'v':'a\\u0009b'},{'v':'c\\td'},{'v':null},{'v':1e999},{'v':''}]}"));
    const char *reply = ESTIMATE(client, "'field':'/v'");
    EXPECT(reply, "{'count':" EXACTLY(8) ",'missing':" EXACTLY(2) ",'distinct':7}");
    EXPECT(reply, "{'not_numbers':" EXACTLY(6) ",'mean':" EXACTLY(3) "}");
    EXPECT(reply, "{'top/0':{'value':'a\\tb','count':" EXACTLY(2) "},'top/1/value':''}");
    reply = ESTIMATE(client, "'field':'/typo'");
    EXPECT(reply, "{'missing':" EXACTLY(10) ",'top':[],'mean':null}");
    EXPECT_CONTAINS(answer_text(reply, "hint"), "no examined item has this field");
    push_lines(client, span_of("caf\xe9\n"));
    EXPECT(ESTIMATE(client, "'field':1,'w':1"), "{'top/0/raw':'Y2Fm6Q=='}");
}
END_TEST

static const struct {
    const char *lines;
    double mean;
} EXTREMES[] = {
    {"1.5e308\n1.7e308\n", 1.6e308},
    {"-1.7e308\n1.7e308\n", 0},
    {"1.7976931348623157e308\n1.7976931348623157e308\n", 1.7976931348623157e308},
    {"1e-320\n3e-320\n", 2e-320},
    {"1e-300\n1e300\n", 5e299},
    {"9007199254740992\n9007199254740996\n", 9007199254740994.0},
};

START_TEST(extreme_numbers_stay_numbers) {
    struct client *client = start_and_connect(JSON_LINES);
    CREATE(client, "'size':50,'seed':1");
    for (size_t i = 0; i < COUNT_OF(EXTREMES); i++) {
        push_lines(client, text_repeat(EXTREMES[i].lines, 100));
        const char *reply = ESTIMATE(client, "'field':1,'w':2");
        double error = fabs(answer_number(reply, "mean/estimate") - EXTREMES[i].mean);
        REQUIRE(error <= fabs(EXTREMES[i].mean) * 1e-15 && histogram_total(reply) == 2, "%s",
                reply);
        reply = ESTIMATE(client, "'field':1,'w':200,'seed':1");
        REQUIRE(isfinite(answer_number(reply, "mean/estimate")), "%s", reply);
    }
}
END_TEST

START_TEST(an_empty_sampler_has_nothing) {
    struct client *client = start_and_connect(_i % DIALECTS);
    CREATE(client, "'kind':%s,'by':1", KINDS[_i]);
    static const char *const QUESTIONS[] = {"'seed':1", "'match':'a'", "'field':1",
                                            "'field':1,'key':'k'"};
    for (size_t i = 0; i < COUNT_OF(QUESTIONS); i++)
        EXPECT(ESTIMATE(client, "%s", QUESTIONS[i]),
               "{'population':0,'examined':0,'count':" EXACTLY(0) ",'mean':null}");
    EXPECT(ESTIMATE(client, "'field':1,'per_key':true"), "{'groups':{}}");
}
END_TEST

START_TEST(confidence_sets_the_width) {
    struct client *client = start_and_connect(_i);
    CREATE(client, "'size':100,'seed':1");
    push_lines(client, counting_lines("", 10000, ""));
    const char *usual = ESTIMATE(client, "'field':1,'seed':1");
    const char *surer = ESTIMATE(client, "'field':1,'seed':1,'confidence':0.999");
    EXPECT(usual, "{'confidence':0.95,'examined':100}");
    EXPECT(surer, "{'confidence':0.999,'mean/estimate':%s}", answer_find(usual, "mean/estimate"));
    ck_assert_double_lt(answer_number(surer, "mean/low"), answer_number(usual, "mean/low"));
    ck_assert_str_eq(answer_find(usual, "quantiles/0.99/high"), "null");
    EXPECT_ERROR(ESTIMATE(client, "'confidence':95"), "bad_request", "confidence");
}
END_TEST

/* The share of the groups whose interval at `path` holds the truth. */
static double coverage(const char *reply, const char *path, double truth) {
    struct values groups = answer_values(reply, "groups");
    size_t covered = 0;
    for (size_t i = 0; i < groups.count; i++) {
        const char *interval = answer_find(groups.at[i], path);
        covered +=
            answer_number(interval, "low") <= truth && truth <= answer_number(interval, "high");
    }
    return (double)covered / (double)groups.count;
}

/* Each key is a trial: 40 of the values 0 to 99, whose order is far from random. */
START_TEST(intervals_cover_the_truth) {
    enum {
        KEYS = 1000
    };
    struct client *client = start_and_connect(JSON_LINES);
    CREATE(client, "'kind':%s,'size':40,'seed':3,'by':1", KINDS[_i]);
    struct buffer lines = scratch_buffer();
    for (int value = 0; value < 100; value++)
        buffer_add_span(&lines, counting_lines("", KEYS, text(" %d", value)));
    push_lines(client, buffer_span(&lines));

    static const struct {
        const char *pattern;
        int count;
    } COUNTS[] = {{"^[1-3].$", 30}, {"^7$", 1}, {"none", 0}};
    for (size_t i = 0; i < COUNT_OF(COUNTS); i++) {
        const char *reply =
            ESTIMATE(client, "'per_key':true,'seed':3,'field':2,'match':'%s'", COUNTS[i].pattern);
        ck_assert_double_ge(coverage(reply, "count", COUNTS[i].count), 0.93);
        ck_assert_double_lt(coverage(reply, "count", COUNTS[i].count + 25), 0.2);
    }
    const char *reply = ESTIMATE(client, "'per_key':true,'seed':3,'field':2");
    ck_assert_double_ge(coverage(reply, "quantiles/0.5", 49), 0.93);
    double of_mean = coverage(reply, "mean", 49.5);
    bool holds_all = strcmp(KINDS[_i], "'sliding'") == 0; /* so that its figures are exact */
    REQUIRE(holds_all ? of_mean == 1 : of_mean >= 0.92 && of_mean <= 0.98,
            "the mean's coverage is %g", of_mean);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, a_whole_window_gives_exact_answers, 0, 3 * DIALECTS);
    add_in_both(tests, missing_and_mixed_values_are_counted_apart);
    tcase_add_test(tests, extreme_numbers_stay_numbers);
    tcase_add_loop_test(tests, an_empty_sampler_has_nothing, 0, COUNT_OF(KINDS));
    add_in_both(tests, confidence_sets_the_width);
    tcase_add_loop_test(tests, intervals_cover_the_truth, 0, COUNT_OF(KINDS));
}
