/* `by` with several fields, and `budget`. */
#include "tests/support/harness/harness.h"

#define INFO "{'op':'info','name':'a'}"

static struct client *start(int dialect) {
    return client_open(riffled_start("--workers 2")->tcp, (enum dialect)dialect);
}

START_TEST(several_fields_make_one_key) {
    struct client *client = start(_i);
    EXPECT_OK(ask(client, "{'op':'create','name':'a','by':'h, s'}"));
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':[{'h':'x','s':1},{'s':1,'h':'x'},"
                          "{'h':'x'},{'h':'x','s':''},{'h':'x\\t1'},{}]}"));
    EXPECT(ask(client, INFO), "{'by':'h,s','keys':4,'unkeyed':1,'budget':null}");
    EXPECT(ask(client, "{'op':'sample','name':'a','key':'x\\t1'}"), "{'population':2}");
    EXPECT(ask(client, "{'op':'sample','name':'a','key':'x\\t'}"), "{'population':1}");
}
END_TEST

static const struct {
    const char *settings;
    const char *info;
} ACCEPTED[] = {
    {"'by':['h','s']", "{'by':'h,s'}"},
    {"'by':['/h']", "{'by':'/h'}"},
    {"'by':['/h','/s']", "{'by':'\\'/h\\',/s'}"},
    {"'by':'/h,s'", "{'by':'/h,s'}"},
    {"'by':'9,-1'", "{'by':'9,-1'}"},
    {"'by':''", "{'by':''}"},
    {"'by':'auto'", "{'budget':67108864,'max_keys':1000}"},
    {"'by':'auto','budget':'8MiB'", "{'budget':8388608,'max_keys':128}"},
    {"'by':'h','budget':'8MiB'", "{'budget':8388608,'max_keys':1000}"},
    {"'by':'auto','budget':18446744073709551615", "{'seen':1}"},
    {"'preset':'logs','size':10000", "{'budget':163840000}"},
    {"'preset':'logs','kind':'infinite'", "{'by':'auto','budget':null}"},
};

START_TEST(settings_are_shown_as_they_are_kept) {
    struct client *client = start(JSON_LINES);
    for (size_t i = 0; i < COUNT_OF(ACCEPTED); i++) {
        EXPECT_OK(ask(client, "{'op':'create','name':'a',%s}", ACCEPTED[i].settings));
        EXPECT_OK(
            ask(client, "{'op':'push','name':'a','items':[{'h':1}],%s}", ACCEPTED[i].settings));
        EXPECT(ask(client, INFO), "%s", ACCEPTED[i].info);
        EXPECT_OK(ask(client, "{'op':'drop','name':'a'}"));
    }
}
END_TEST

static const struct {
    const char *settings;
    const char *message;
} REFUSED[] = {
    {"'by':[]", "list of strings"},
    {"'by':[1]", "list of strings"},
    {"'by':'a,,b'", "empty name"},
    {"'by':'a,0'", "columns count from 1"},
    {"'by':'a,b,c,d,e,f,g'", "at most 6"},
    {"'budget':'64MiB'", "needs \"by\""},
    {"'by':'auto','budget':'64MiB','kind':'infinite'", "only with kind sliding"},
    {"'by':'auto','budget':0", "at least 4000KiB"},
    {"'by':'auto','budget':'100KiB','size':1", "at least 256KiB"},
};

START_TEST(bad_settings_are_refused_by_name) {
    struct client *client = start(JSON_LINES);
    for (size_t i = 0; i < COUNT_OF(REFUSED); i++)
        EXPECT_ERROR(ask(client, "{'op':'create','name':'a',%s}", REFUSED[i].settings),
                     "bad_request", REFUSED[i].message);
}
END_TEST

START_TEST(a_declared_budget_is_kept_for_life) {
    file_write("riffled.conf", span_of("[sampler a]\nby = h, s\nbudget = 8MiB\n"));
    struct client *client = client_open(riffled_start("--config riffled.conf")->tcp, JSON_LINES);
    EXPECT(ask(client, INFO), "{'by':'h,s','budget':8388608}");
    EXPECT_ERROR(ask(client, "{'op':'create','name':'a','by':'h,s'}"), "exists", "budget");
    EXPECT_ERROR(ask(client, "{'op':'push','name':'a','items':[],'budget':'9MiB'}"), "exists",
                 "budget");
}
END_TEST

START_TEST(info_tells_when_the_budget_cannot_be_kept) {
    struct client *client = start(JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'create','name':'a','by':1,'size':5,'budget':'256KiB'}"));
    EXPECT(ask(client, INFO), "{'warning':null}");
    struct buffer lines = scratch_buffer();
    for (int i = 0; i < 1000; i++)
        buffer_add_format(&lines, "%d\n", i);
    EXPECT_OK(ask_with(client, buffer_span(&lines), "{'op':'push','name':'a'}"));
    EXPECT_CONTAINS(answer_text(ask(client, INFO), "warning"), "budget");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, several_fields_make_one_key);
    tcase_add_test(tests, settings_are_shown_as_they_are_kept);
    tcase_add_test(tests, bad_settings_are_refused_by_name);
    tcase_add_test(tests, a_declared_budget_is_kept_for_life);
    tcase_add_test(tests, info_tells_when_the_budget_cannot_be_kept);
}
