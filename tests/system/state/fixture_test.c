/*
 * Snapshots that every later version must open, with the answers that they gave when they were
 * made. With MAKE_FIXTURES set to a folder's absolute path, it writes a new set there instead.
 */
#include "tests/system/state/subjects.h"

#include <stdlib.h>

#define FORMATS SOURCE_DIR "/tests/system/state/format-"
#define NUMBERED_PUSH "{'op':'push','name':'%s','items':[],'producer':'p','seq':41}"

enum {
    SIZE = 4,
    LOG_LINES = 6000,
};

/* It has all that format 2 adds, but for dropped datagrams. Its last stamp is a leap on trial. */
static void make_rows(struct client *client) {
    EXPECT_OK(ask_with(
        client,
        span_of("at,level,note\n2021-05-01 10:00:00,info,took 7\n2021-05-01 10:00:01,warn,took 9\n"
                "2021-05-01 09:00:00,info,late\n2023-01-01 00:00:00,info,wild\n"),
        "{'op':'push','name':'rows','format':'csv','preset':'logs','time':'at',"
        "'timezone':'+02:00','parse':'took (?<ms>[0-9]+)'}"));
}

static void expect_rows(struct client *client) {
    EXPECT_OK(ask_with(client, span_of("at,level,note\n2021-05-01 10:00:02,info,took 11\n"),
                       "{'op':'push','name':'rows','format':'csv'}"));
    EXPECT(ask(client, "{'op':'info','name':'rows'}"),
           "{'columns':'at,level,note','multiline':'auto','seen':5,'late':1,'ahead':1,"
           "'oldest':'2021-05-01T08:00:00.000Z','newest':'2021-05-01T08:00:02.000Z'}");
    EXPECT(ask(client, "{'op':'estimate','name':'rows','field':'ms'}"), "{'mean/estimate':9}");
}

/* Its common keys were made smaller, and some patterns found no room. */
static void make_logs(struct client *client) {
    struct buffer lines = scratch_buffer();
    for (int i = 0; i < LOG_LINES; i++) {
        bool fails = i % 1000 == 500;
        buffer_add_format(&lines, "{\"level\":\"%s\",\"status\":%d,\"msg\":\"step %c\"}\n",
                          fails ? "ERROR" : "INFO", fails ? 503 : 200, 'g' + i % 3);
    }
    EXPECT_OK(ask_with(client, buffer_span(&lines),
                       "{'op':'push','name':'logs','by':'auto','budget':'256KiB','size':4,"
                       "'max_keys':4,'seed':7}"));
}

static void expect_logs(struct client *client) {
    const char *line = "{\"level\":\"ERROR\",\"status\":503,\"msg\":\"step i\"}\n";
    EXPECT_OK(ask_with(client, span_of(line), "{'op':'push','name':'logs'}"));
    EXPECT(ask(client, "{'op':'info','name':'logs'}"),
           "{'by':'auto','budget':262144,'keys':4,'unkeyed':4}");
    EXPECT(ask(client, "{'op':'sample','name':'logs','key':'error\\t503\\tstep i'}"),
           "{'population':3}");
}

START_TEST(make_fixtures) {
    static const uint64_t COUNTS[] = {3, 900, 6000, 250, 5};
    const char *folder = getenv("MAKE_FIXTURES");
    struct client *client = client_open(riffled_start("--state-dir '%s'", folder)->tcp, JSON_LINES);
    for (const struct subject *subject = SUBJECTS; subject < SUBJECTS + SUBJECT_COUNT; subject++) {
        subject_create(client, subject, SIZE);
        for (size_t i = 0; i < COUNT_OF(COUNTS); i++)
            subject_push(client, subject, COUNTS[i]);
        EXPECT_OK(ask(client, NUMBERED_PUSH, subject->name));
        file_write(text("%s/%s.answers", folder, subject->name),
                   span_of(subject_describe(client, subject)));
    }
    make_rows(client);
    make_logs(client);
}
END_TEST

static void expect_items_at_their_positions(const char *reply) {
    struct values items = answer_values(reply, "items");
    ck_assert_uint_eq(items.count, SIZE);
    for (size_t i = 0; i < items.count; i++)
        ck_assert_uint_eq(answer_count(items.at[i], "n"),
                          answer_count(reply, text("positions/%zu", i)));
}

START_TEST(each_format_opens_whole_and_goes_on) {
    const char *folder = text(FORMATS "%d", _i);
    run_ok("mkdir state && cp '%s'/*.snapshot state", folder);
    struct client *client = client_open(riffled_start("--state-dir state")->tcp, JSON_LINES);
    for (const struct subject *subject = SUBJECTS; subject < SUBJECTS + SUBJECT_COUNT; subject++) {
        EXPECT_SAME(subject_describe(client, subject),
                    file_read(text("%s/%s.answers", folder, subject->name)).data);
        EXPECT(ask(client, NUMBERED_PUSH, subject->name), "{'duplicate':true}");
        subject_push(client, subject, 2000);
        expect_items_at_their_positions(ask(client, "{'op':'sample','name':'%s'}", subject->name));
    }
    if (_i >= 2) {
        expect_rows(client);
        expect_logs(client);
    }
    EXPECT_OK(ask(client, "{'op':'save'}"));
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    if (getenv("MAKE_FIXTURES"))
        tcase_add_test(tests, make_fixtures);
    else
        tcase_add_loop_test(tests, each_format_opens_whole_and_goes_on, 1, 3);
}
