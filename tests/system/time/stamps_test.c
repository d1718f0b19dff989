/* With `time`, a sampler's times are its items' own. */
#include "tests/support/harness/harness.h"

#include <time.h>

#define OLD_DAYS \
    "2021-05-01T08:00:00Z WARN a\n2021-05-02T08:00:00Z WARN b\n2021-05-03T08:00:00Z WARN c\n"

static struct riffled *server;

static struct client *start(enum dialect dialect) {
    server = riffled_start("--state-dir state");
    return client_open(server->local, dialect);
}

/* A line that is that many seconds old by a clock in UTC, with no offset. */
static const char *line_aged(long age_s) {
    char stamp[32];
    struct tm utc;
    ck_assert(
        strftime(stamp, sizeof stamp, "%F %T", gmtime_r(&(time_t){time(NULL) - age_s}, &utc)));
    return text("%s,123 INFO aged %ld\n", stamp, age_s);
}

START_TEST(an_old_file_answers_for_its_own_days) {
    struct client *client = start(_i);
    EXPECT(ask_with(client, span_of(OLD_DAYS), "{'op':'push','name':'a','time':'auto'}"),
           "{'count':3,'late':0,'warning':null}");
    for (int restarts = 0; restarts < 2; restarts++) {
        const char *reply = ask(client, "{'op':'estimate','name':'a','last':'5m'}");
        EXPECT(reply, "{'population':0}");
        EXPECT_CONTAINS(
            answer_text(reply, "hint"),
            "from 2021-05-01T08:00:00.000Z, and the newest from 2021-05-03T08:00:00.000Z");
        long since_noon_s = time(NULL) - 1619870400; /* of the first day */
        EXPECT(ask(client, "{'op':'sample','name':'a','last':'%lds'}", since_noon_s),
               "{'population':2,'hint':null}");
        EXPECT(ask(client, "{'op':'info','name':'a'}"),
               "{'time':'auto','oldest':'2021-05-01T08:00:00.000Z',"
               "'newest':'2021-05-03T08:00:00.000Z','late':0,'warning':null}");
        riffled_stop(server);
        client = start(_i);
    }
}
END_TEST

START_TEST(without_time_old_stamps_get_a_warning_that_names_it) {
    struct client *client = start(_i);
    EXPECT_CONTAINS(
        answer_text(ask_with(client, span_of(OLD_DAYS), "{'op':'push','name':'a'}"), "warning"),
        "time=auto");
    EXPECT(ask(client, "{'op':'estimate','name':'a','last':'5m'}"), "{'population':3}");
    EXPECT(ask_with(client, span_of(OLD_DAYS), "{'op':'push','name':'a','time':'off'}"),
           "{'warning':null}");
    EXPECT(
        ask_with(client, span_of(text("ts=%ld a\n", (long)time(NULL))), "{'op':'push','name':'b'}"),
        "{'warning':null}");

    stream_begin(client, "{'op':'stream','name':'c'}");
    stream_send(client, span_of(OLD_DAYS));
    riffled_await(server, "a stream into c: these items have stamps");
}
END_TEST

START_TEST(files_in_the_wrong_order_are_counted_and_named) {
    struct client *client = start(_i);
    EXPECT_OK(ask_with(client, span_of("2021-06-01T08:00:00Z x\n"),
                       "{'op':'push','name':'a','time':'auto'}"));
    const char *reply = ask_with(client, span_of(OLD_DAYS), "{'op':'push','name':'a'}");
    EXPECT(reply, "{'count':3,'late':3}");
    EXPECT_CONTAINS(answer_text(reply, "warning"), "oldest first");
    reply = ask(client, "{'op':'info','name':'a'}");
    EXPECT(reply, "{'late':3,'newest':'2021-06-01T08:00:00.000Z'}");
    EXPECT_CONTAINS(answer_text(reply, "warning"), "oldest first");
}
END_TEST

START_TEST(stamps_that_are_all_hours_ahead_get_a_hint_about_timezone) {
    struct client *client = start(_i);
    struct span lines = span_of(text("%s%s", line_aged(-9 * 3600 + 600), line_aged(-9 * 3600 + 5)));
    const char *reply =
        ask_with(client, lines, "{'op':'push','name':'a','time':'auto','timezone':'UTC'}");
    EXPECT_CONTAINS(answer_text(reply, "warning"), "timezone");
    EXPECT(ask(client, "{'op':'sample','name':'a','last':'5m'}"), "{'population':2}");

    EXPECT(
        ask_with(client, lines, "{'op':'push','name':'b','time':'auto','timezone':'Asia/Tokyo'}"),
        "{'warning':null}");
    EXPECT(ask(client, "{'op':'sample','name':'b','last':'5m'}"), "{'population':1}");
}
END_TEST

START_TEST(the_default_timezone_is_the_daemons) {
    server = riffled_launch("env TZ=America/New_York riffled --listen 127.0.0.1:0");
    struct client *client = client_open(server->tcp, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'push','name':'a','time':'auto','items':['2021-01-01 08:00:00 "
                          "a','2021-07-01 08:00:00 b']}"));
    EXPECT(ask(client, "{'op':'info','name':'a'}"),
           "{'oldest':'2021-01-01T13:00:00.000Z','newest':'2021-07-01T12:00:00.000Z'}");
}
END_TEST

START_TEST(a_field_or_a_parse_group_can_hold_the_time) {
    struct client *client = start(_i);
    EXPECT_OK(ask_with(client, span_of("{\"time\":1,\"@sent\":{\"at\":1620000000123456}}\n"),
                       "{'op':'push','name':'a','time':'@sent.at'}"));
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'newest':'2021-05-03T00:00:00.123Z'}");
    EXPECT_OK(ask_with(client, span_of("job 7 ended@1620000060\n"),
                       "{'op':'push','name':'b','time':'end','parse':'@(?<end>.*)'}"));
    EXPECT(ask(client, "{'op':'info','name':'b'}"), "{'newest':'2021-05-03T00:01:00.000Z'}");
    const char *reply =
        ask_with(client, span_of("no stamp\n"), "{'op':'push','name':'c','time':'end'}");
    EXPECT_CONTAINS(answer_text(reply, "warning"), "no item has a stamp");
    EXPECT(ask(client, "{'op':'sample','name':'c','last':'5m'}"), "{'population':1}");
}
END_TEST

START_TEST(every_kind_has_an_oldest_and_a_newest) {
    struct client *client = start(JSON_LINES);
    static const char *const KINDS[][2] = {{"'kind':'infinite'", "01"},
                                           {"'kind':'fixed','window':2", "02"},
                                           {"'kind':'sliding','window':1", "03"}};
    EXPECT_OK(ask(client, "{'op':'create','name':'a','time':'auto',%s}", KINDS[_i][0]));
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'oldest':null,'newest':null}");
    EXPECT_OK(ask_with(client, span_of(OLD_DAYS), "{'op':'push','name':'a'}"));
    EXPECT(ask(client, "{'op':'info','name':'a'}"),
           "{'oldest':'2021-05-%sT08:00:00.000Z','newest':'2021-05-03T08:00:00.000Z'}",
           KINDS[_i][1]);

    EXPECT_OK(ask(client, "{'op':'push','name':'b','items':[1],%s}", KINDS[_i][0]));
    const char *info = ask(client, "{'op':'info','name':'b'}");
    ck_assert_str_eq(answer_text(info, "oldest"), answer_text(info, "newest"));
    ck_assert_str_gt(answer_text(info, "newest"), "2025");
}
END_TEST

START_TEST(a_fleet_goes_by_the_stamps_and_needs_the_same_settings) {
    struct client *peer = start(JSON_LINES);
    struct client *client = client_open(riffled_start("--peer %s", server->tcp)->local, _i);
    static const char PUSH[] = "{'op':'push','name':'a','time':'auto','timezone':'UTC'}";
    EXPECT_OK(ask_with(peer, span_of(text(OLD_DAYS "%s", line_aged(600))), PUSH));
    EXPECT_OK(ask_with(client, span_of(line_aged(1200)), PUSH));
    EXPECT(ask(client, "{'op':'sample','name':'a','scope':'fleet','last':'1h'}"),
           "{'population':2}");
    EXPECT_CONTAINS(
        answer_text(ask(client, "{'op':'sample','name':'a','scope':'fleet','last':'1m'}"), "hint"),
        "oldest is from 2021-05-01");

    EXPECT_OK(ask(peer, "{'op':'create','name':'b','time':'auto'}"));
    EXPECT_OK(ask(client, "{'op':'create','name':'b'}"));
    EXPECT_ERROR(ask(client, "{'op':'sample','name':'b','scope':'fleet'}"), "exists",
                 "another time");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, an_old_file_answers_for_its_own_days);
    add_in_both(tests, without_time_old_stamps_get_a_warning_that_names_it);
    add_in_both(tests, files_in_the_wrong_order_are_counted_and_named);
    add_in_both(tests, stamps_that_are_all_hours_ahead_get_a_hint_about_timezone);
    tcase_add_test(tests, the_default_timezone_is_the_daemons);
    add_in_both(tests, a_field_or_a_parse_group_can_hold_the_time);
    tcase_add_loop_test(tests, every_kind_has_an_oldest_and_a_newest, 0, 3);
    add_in_both(tests, a_fleet_goes_by_the_stamps_and_needs_the_same_settings);
}
