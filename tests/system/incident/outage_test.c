/* What one asks after an outage, of each form of log, in both protocols. */
#include "tests/system/incident/outage.h"

#define ESTIMATE "{'op':'estimate','name':'s','confidence':0.999,"
#define AT(clock) "'" OUTAGE_DAY "T" clock ":00Z'"

enum {
    BUDGET_BYTES = 4 << 20
};

/* What a form calls each field, or NULL if it lacks that. */
static const struct names {
    const char *status, *path, *bytes, *user, *release, *duration;
    const char *slow;
    const char *greedy_user;
    double units_per_ms;
} NAMES[LOG_FORMS] = {
    [LOG_JSON] = {"http.status", "http.path", "http.bytes", "user.id", "app.release", "duration_ms",
                  "duration_ms>1000", "77", 1},
    [LOG_LOGFMT] = {"status", "path", "bytes", "user", "release", "duration", "duration>1s", "77",
                    0.001},
    [LOG_ACCESS] = {"status", "path", "bytes", "client", NULL, "-1", "-1>1", "192.0.2.77", 0.001},
};

static const struct visit *visits;
static const struct names *names;
static struct client *client;

/* Counts the visits, each named `visit`, for which a condition holds. */
#define COUNT_INTO(count, condition)                                                    \
    for (const struct visit *visit = visits; visit < visits + OUTAGE_REQUESTS; visit++) \
    (count) += (condition)

static void expect_exactly(const char *json, const char *path, uint64_t count) {
    ck_assert_str_eq(answer_text(json, path),
                     text("{\"estimate\":%" PRIu64 ",\"low\":%" PRIu64 ",\"high\":%" PRIu64 "}",
                          count, count, count));
}

static void expect_within(const char *json, const char *path, double truth) {
    const char *figure = answer_text(json, path);
    bool is_open = strcmp(answer_text(figure, "high"), "null") == 0;
    REQUIRE(answer_number(figure, "low") <= truth * (1 + 1e-9) &&
                (is_open || answer_number(figure, "high") >= truth * (1 - 1e-9)),
            "%s is %g, which is not in %s", path, truth, figure);
}

static const struct visit *visit_at(const char *reply, size_t index) {
    const struct visit *visit = &visits[answer_count(reply, text("positions/%zu", index)) - 1];
    EXPECT_CONTAINS(answer_text(reply, text("items/%zu", index)), text("%u", visit->order));
    return visit;
}

static void count_the_errors(void) {
    uint64_t errors = 0;
    COUNT_INTO(errors, visit->status >= 500);
    expect_exactly(ask(client, ESTIMATE "'where':'%s>=500'}", names->status), "count", errors);

    uint64_t in_api = 0;
    COUNT_INTO(in_api, visit->status >= 500 && strncmp(visit->route, "/api/", 5) == 0);
    expect_exactly(
        ask(client, ESTIMATE "'where':'%s>=500 and %s:/api/*'}", names->status, names->path),
        "count", in_api);
}

static void show_errors_with_their_traces(void) {
    const char *reply =
        ask(client, "{'op':'sample','name':'s','q':20,'where':'%s>=500'}", names->status);
    EXPECT(reply, "{'hint':null}");
    ck_assert_uint_eq(answer_values(reply, "items").count, 20);
    for (size_t i = 0; i < 20; i++) {
        const struct visit *visit = visit_at(reply, i);
        ck_assert_uint_ge(visit->status, 500);
        if (visit->is_in_outage && names->release)
            EXPECT_CONTAINS(answer_text(reply, text("items/%zu", i)), "Till.java:52");
    }
}

static void chart_the_errors(void) {
    uint64_t populations[OUTAGE_MINUTES] = {0};
    uint64_t errors[OUTAGE_MINUTES] = {0};
    COUNT_INTO(populations[visit->time_ms / 60000], 1);
    COUNT_INTO(errors[visit->time_ms / 60000], visit->status >= 500);
    struct values rows =
        answer_values(ask(client, ESTIMATE "'where':'@status>=500','every':'1m'}"), "rows");
    ck_assert_uint_eq(rows.count, OUTAGE_MINUTES);
    for (size_t i = 0; i < rows.count; i++) {
        ck_assert_str_eq(answer_text(rows.at[i], "since"),
                         text(OUTAGE_DAY "T%02zu:%02zu:00.000Z", 9 + i / 60, i % 60));
        ck_assert_uint_eq(answer_count(rows.at[i], "population"), populations[i]);
        expect_exactly(rows.at[i], "count", errors[i]);
    }
}

static void sample_five_past_minutes(void) {
    uint64_t population = 0;
    COUNT_INTO(population, visit->time_ms / 300000 == 12);
    const char *reply =
        ask(client, "{'op':'sample','name':'s','q':5,'seed':1,'since':%s,'until':%s}", AT("10:00"),
            AT("10:05"));
    EXPECT(reply, "{'population':%" PRIu64 ",'until':'" OUTAGE_DAY "T10:05:00.000Z'}", population);
    for (size_t i = 0; i < 5; i++)
        ck_assert_uint_eq(visit_at(reply, i)->time_ms / 300000, 12);
}

static void count_the_slow(void) {
    uint64_t slow = 0;
    COUNT_INTO(slow, visit->duration_ms > 1000);
    const char *reply = ask(client, ESTIMATE "'where':'%s'}", names->slow);
    expect_within(reply, "count", (double)slow);
    ck_assert_double_eq_tol(answer_number(reply, "count/estimate"), (double)slow, (double)slow / 3);
}

static void find_who_fails(void) {
    EXPECT(ask(client, ESTIMATE "'where':'@level=error','group_by':'host,%s'}", names->release),
           "{'rows/0/group':['" OUTAGE_HOST "','" OUTAGE_RELEASE "']}");
    const char *reply = ask(client, "{'op':'compare','name':'s','where':'%s>=500'}", names->status);
    const char *first_two =
        text("%s %s", answer_text(reply, "differences/0"), answer_text(reply, "differences/1"));
    EXPECT_CONTAINS(first_two, OUTAGE_HOST);
    EXPECT_CONTAINS(first_two, OUTAGE_RELEASE);
    ck_assert_uint_eq(answer_count(reply, "selection/estimate") +
                          answer_count(reply, "baseline/estimate"),
                      OUTAGE_REQUESTS);
}

static void find_what_changed(void) {
    const char *reply = ask(client, "{'op':'compare','name':'s','since':%s,'baseline_until':%s}",
                            AT("10:30"), AT("09:30"));
    if (names->release)
        EXPECT(reply,
               "{'differences/0/field':'%s','differences/0/value':'%s','differences/1':null}",
               names->release, OUTAGE_RELEASE);
    else
        EXPECT(reply, "{'differences':[]}");
}

static unsigned true_p99_ms(const char *route) {
    enum {
        MAX_DURATION_MS = 7000
    };
    uint64_t *counts = scratch_alloc(MAX_DURATION_MS * sizeof *counts);
    uint64_t total = 0;
    COUNT_INTO(counts[visit->duration_ms], strcmp(visit->route, route) == 0);
    COUNT_INTO(total, strcmp(visit->route, route) == 0);
    unsigned duration_ms = 0;
    for (uint64_t up_to = counts[0]; up_to * 100 < total * 99;)
        up_to += counts[++duration_ms];
    return duration_ms;
}

static void tabulate_the_routes(void) {
    struct values rows = answer_values(
        ask(client, ESTIMATE "'group_by':'%s','field':'%s'}", names->path, names->duration),
        "rows");
    ck_assert_uint_eq(rows.count, 4);
    for (size_t i = 0; i < rows.count; i++)
        expect_within(rows.at[i], "quantiles/0.99",
                      true_p99_ms(answer_text(rows.at[i], "group/0")) * names->units_per_ms);
}

static void list_the_kinds_of_message(void) {
    struct values rows = answer_values(ask(client, ESTIMATE "'group_by':'@pattern'}"), "rows");
    uint64_t total = 0;
    for (size_t i = 0; i < rows.count; i++) {
        const char *pattern = answer_text(rows.at[i], "group/0");
        uint64_t count = 0;
        COUNT_INTO(count, names->release ? strcmp(visit->pattern, pattern) == 0
                                         : strcmp(visit->route, pattern + strlen("GET ")) == 0);
        expect_exactly(rows.at[i], "count", count);
        total += count;
    }
    ck_assert_uint_eq(total, OUTAGE_REQUESTS);
}

static void find_who_takes_the_most(void) {
    uint64_t bytes = 0;
    COUNT_INTO(bytes, visit->user == GREEDY_USER ? visit->bytes : 0);
    const char *reply =
        ask(client, ESTIMATE "'group_by':'%s','field':'%s','order':'sum','limit':3}", names->user,
            names->bytes);
    EXPECT(reply, "{'rows/0/group':['%s'],'rows/3/rest':true}", names->greedy_user);
    expect_within(reply, "rows/0/sum", (double)bytes);
}

static void find_one_order(void) {
    const struct visit *failure = visits;
    while (!failure->is_in_outage)
        failure++;
    const char *reply = ask(client, "{'op':'search','name':'s','where':'%u'}", failure->order);
    EXPECT(reply, "{'matched':1,'weights':[1],'complete':false}");
    ck_assert_ptr_eq(visit_at(reply, 0), failure);
}

START_TEST(one_push_answers_every_question) {
    visits = outage_visits();
    names = &NAMES[_i];
    struct riffled *daemon = riffled_start(NO_FLAGS);
    client = client_open(daemon->tcp, JSON_LINES);
    EXPECT(ask_with(client, outage_log(visits, (enum log_form)_i),
                    "{'op':'push','name':'s','preset':'logs','size':200,'budget':%d,'seed':1}",
                    BUDGET_BYTES),
           "{'seen':%d}", OUTAGE_REQUESTS);
    const char *info = ask(client, "{'op':'info','name':'s'}");
    ck_assert_uint_le(answer_count(info, "memory"), BUDGET_BYTES);
    ck_assert_uint_lt(answer_count(info, "retained"), OUTAGE_REQUESTS / 3);

    for (enum dialect dialect = 0; dialect < DIALECTS; dialect++) {
        client = client_open(daemon->tcp, dialect);
        count_the_errors();
        show_errors_with_their_traces();
        chart_the_errors();
        sample_five_past_minutes();
        count_the_slow();
        if (names->release)
            find_who_fails();
        find_what_changed();
        tabulate_the_routes();
        list_the_kinds_of_message();
        find_who_takes_the_most();
        find_one_order();
    }
}
END_TEST

START_TEST(a_line_that_occurs_once_among_common_ones_is_found) {
    client = client_open(riffled_start(NO_FLAGS)->tcp, (enum dialect)_i);
    const char *lines =
        text("%sINFO the spare fan started\n%s", text_repeat("INFO tick\n", 500).data,
             text_repeat("INFO tick\n", 100000).data);
    EXPECT_OK(ask_with(client, span_of(lines),
                       "{'op':'push','name':'s','preset':'logs','size':20,'budget':'256KiB'}"));
    ck_assert_uint_lt(answer_count(ask(client, "{'op':'info','name':'s'}"), "retained"), 10000);
    EXPECT(ask(client, "{'op':'search','name':'s','where':'FAN'}"),
           "{'items':['INFO the spare fan started'],'positions':[501],'weights':[1]}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, one_push_answers_every_question, 0, LOG_FORMS);
    add_in_both(tests, a_line_that_occurs_once_among_common_ones_is_found);
}
