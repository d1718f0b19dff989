/* The settings for logs: the preset, those that a push gives, and what a sampler keeps of them. */
#include "tests/support/harness/harness.h"

#define TRACED \
    "2021-05-01T08:00:00Z ERROR lost\n\tat a.B.c(B.java:1)\n2021-05-01T08:00:01Z INFO up\n"

static struct riffled *server;

static struct client *start(enum dialect dialect) {
    server = riffled_start("--state-dir state");
    return client_open(server->local, dialect);
}

START_TEST(a_preset_holds_for_later_pushes_and_after_a_restart) {
    struct client *client = start(_i);
    EXPECT(ask_with(client, span_of(TRACED), "{'op':'push','name':'a','preset':'logs'}"),
           "{'count':2,'created':true,'warning':null}");
    riffled_stop(server);
    client = start(_i);
    EXPECT(ask(client, "{'op':'info','name':'a'}"),
           "{'by':'auto','time':'auto','multiline':'auto'}");
    EXPECT(ask(client, "{'op':'create','name':'a','preset':'logs'}"), "{'created':false}");
    EXPECT(ask_with(client, span_of(TRACED), "{'op':'push','name':'a'}"), "{'count':2}");
    EXPECT(ask_with(client, span_of(TRACED), "{'op':'push','name':'a','multiline':'off'}"),
           "{'count':3,'warning':null}");
}
END_TEST

START_TEST(settings_that_are_given_win_over_the_preset) {
    struct client *client = start(_i);
    EXPECT_OK(
        ask(client,
            "{'op':'create','name':'a','preset':'logs','by':'host','time':'off','max_keys':5}"));
    EXPECT(ask(client, "{'op':'info','name':'a'}"),
           "{'by':'host','max_keys':5,'time':null,'multiline':'auto'}");
    EXPECT_OK(ask(client, "{'op':'create','name':'b','preset':'logs','multiline':'off'}"));
    EXPECT(ask_with(client, span_of(TRACED), "{'op':'push','name':'b','preset':'logs'}"),
           "{'count':3}");
}
END_TEST

START_TEST(a_push_cannot_change_a_sampler) {
    struct client *client = start(_i);
    EXPECT_OK(ask(client, "{'op':'create','name':'a','size':5}"));
    EXPECT_ERROR(ask_with(client, span_of(TRACED), "{'op':'push','name':'a','time':'auto'}"),
                 "exists", "another time");
    EXPECT_ERROR(ask_with(client, span_of(TRACED), "{'op':'push','name':'a','size':6}"), "exists",
                 "another size");
    ck_assert_uint_eq(ask_seen(client, "a"), 0);
    const char *reply =
        ask_with(client, span_of(TRACED), "{'op':'push','name':'a','size':5,'preset':'logs'}");
    EXPECT(reply, "{'count':2}");
    EXPECT_CONTAINS(answer_text(reply, "warning"), "without that preset");
}
END_TEST

static const char *const BAD_SETTINGS[][2] = {
    {"'preset':'log'", "one of none, logs"},
    {"'time':'auto','timezone':'Mars/Olympus'", "timezone"},
    {"'timezone':'UTC'", "needs \"time\""},
    {"'time':'0'", "columns count from 1"},
    {"'parse':'(?<a>'", "parse"},
    {"'parse':'no group'", "parse"},
    {"'multiline':'('", "multiline"},
};

START_TEST(a_bad_setting_makes_no_sampler) {
    struct client *client = start(_i);
    for (size_t i = 0; i < COUNT_OF(BAD_SETTINGS); i++) {
        const char *const *bad = BAD_SETTINGS[i];
        EXPECT_ERROR(ask(client, "{'op':'create','name':'a',%s}", bad[0]), "bad_request", bad[1]);
        EXPECT_ERROR(ask_with(client, span_of("a\n"), "{'op':'push','name':'a',%s}", bad[0]),
                     "bad_request", bad[1]);
    }
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers':[]}");
}
END_TEST

START_TEST(a_sampler_keeps_its_header_and_refuses_another) {
    static const char PUSH[] = "{'op':'push','name':'a','format':'csv','by':'city'}";
    struct client *client = start(_i);
    EXPECT(ask_with(client, span_of("id,city,ms\n1,\"Graz, AT\",10\n"), PUSH), "{'count':1}");
    riffled_stop(server);
    client = start(_i);
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'columns':'id,city,ms'}");
    const char *reply = ask_with(client, span_of("id,town,ms\n2,Linz,30\n"), PUSH);
    EXPECT_ERROR(reply, "bad_request", "id,city,ms");
    EXPECT_ERROR(reply, "bad_request", "id,town,ms");
    EXPECT(ask_with(client, span_of("id;city;ms\n2;Linz;30\n"), PUSH), "{'count':1,'seen':2}");
    EXPECT(ask(client, "{'op':'estimate','name':'a','field':'ms'}"), "{'mean/estimate':20}");
    EXPECT(ask(client, "{'op':'sample','name':'a','key':'Graz, AT'}"), "{'population':1}");
}
END_TEST

START_TEST(a_header_that_is_not_utf8_does_not_spoil_the_list) {
    struct client *client = start(_i);
    EXPECT_OK(
        ask_with(client, span_of("H\xf6he,b\n1,2\n"), "{'op':'push','name':'a','format':'csv'}"));
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers/0/columns':'H\xef\xbf\xbdhe,b'}");
}
END_TEST

START_TEST(a_costly_multiline_pattern_does_not_end_a_stream) {
    struct client *client = start(_i);
    stream_begin(client, "{'op':'stream','name':'a','multiline':'^.* .* .* (INFO|ERROR) '}");
    const char *event = text("1 2 3 INFO query\n%s\n", text_repeat("a b c ", 2000).data);
    stream_send(client, text_repeat(event, 200));
    EXPECT(stream_finish(client), "{'count':200}");
}
END_TEST

START_TEST(a_fleet_reads_rows_by_the_columns_of_its_shards) {
    struct client *peer = start(JSON_LINES);
    struct client *client = client_open(riffled_start("--peer %s", server->tcp)->local, _i);
    static const char ASK[] = "{'op':'estimate','name':'a','field':'ms','scope':'fleet'}";
    EXPECT_OK(
        ask_with(peer, span_of("id,ms\n1,10\n2,30\n"), "{'op':'push','name':'a','format':'csv'}"));
    EXPECT_OK(ask(client, "{'op':'create','name':'a'}"));
    EXPECT(ask(client, ASK), "{'mean/estimate':20}");
    EXPECT_OK(
        ask_with(client, span_of("ms,id\n50,3\n"), "{'op':'push','name':'a','format':'csv'}"));
    EXPECT_ERROR(ask(client, ASK), "exists", "other columns");
}
END_TEST

START_TEST(a_push_in_which_by_keys_nothing_says_what_names_there_are) {
    struct client *client = start(_i);
    static const char PUSH[] = "{'op':'push','name':'a','by':'hostname'}";
    const char *warning =
        answer_text(ask_with(client, span_of("host=a ms=1\nhost=b\n"), PUSH), "warning");
    EXPECT_CONTAINS(warning, "\"hostname\"");
    EXPECT_CONTAINS(warning, "host, ms");
    EXPECT(ask_with(client, span_of("host=a\nhostname=b\n"), PUSH), "{'warning':null}");
}
END_TEST

START_TEST(the_client_takes_them_all) {
    start(JSON_LINES);
    file_write("app.log", span_of(TRACED));
    file_write("rows.tsv", span_of("a\t12ms\nb\t8ms\n"));
    const char *riffle = text("riffle -s %s", server->local);
    ck_assert_str_eq(run("%s push app app.log --preset logs --timezone UTC", riffle).errors, "");
    ck_assert_str_eq(
        run_ok("%s sample app --parse 'at (?<frame>\\w)' --field frame --match a", riffle),
        "\"2021-05-01T08:00:00Z ERROR lost\\n\\tat a.B.c(B.java:1)\"\n");
    EXPECT_CONTAINS(run_ok("%s info app", riffle), "2021-05-01T08:00:01.000Z");
    EXPECT_CONTAINS(run("%s push plain app.log", riffle).errors, "multiline");
    run_ok("%s push rows rows.tsv --format tsv --columns name,took", riffle);
    EXPECT(run_ok("%s estimate rows --field took --json", riffle),
           "{'mean/estimate':0.01,'unit':'seconds'}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, a_preset_holds_for_later_pushes_and_after_a_restart);
    add_in_both(tests, settings_that_are_given_win_over_the_preset);
    add_in_both(tests, a_push_cannot_change_a_sampler);
    add_in_both(tests, a_bad_setting_makes_no_sampler);
    add_in_both(tests, a_sampler_keeps_its_header_and_refuses_another);
    add_in_both(tests, a_header_that_is_not_utf8_does_not_spoil_the_list);
    add_in_both(tests, a_costly_multiline_pattern_does_not_end_a_stream);
    add_in_both(tests, a_fleet_reads_rows_by_the_columns_of_its_shards);
    add_in_both(tests, a_push_in_which_by_keys_nothing_says_what_names_there_are);
    tcase_add_test(tests, the_client_takes_them_all);
}
