/* Warnings about input that was sent as lines, from its bytes and from its items. */
#include "tests/proto/support/pour.h"
#include "tests/support/suite.h"

#define THRICE(line) line line line

static const struct {
    struct span text;
    const char *warning; /* a part of it */
} INPUTS[] = {
    {LITERAL("9 <13>hello9 <13>again"), "format=syslog"},
    {LITERAL("<13>" THRICE(THRICE(THRICE("a long message "))) "\0"), "format=syslog"},
    {LITERAL("\n\x0e\x12\x0c\x12\n\x1a\4WARN*\2\n\0"), "/v1/logs"},
    {LITERAL("\x81\xa3msg\xa2hi"), "msgpack"},
    {LITERAL("\x93\xa3web\xce\x6b\0\0\0\x80"), "msgpack"},
    {LITERAL("\x92\xd7\0\x6b\0\0\0\0\0\0\0\x80"), "msgpack"},
    {LITERAL("\x80\4\x95\5\0\0\0\0\0\0\0}\x94."), "pickle"},
    {LITERAL("\0\0\1\xf0}q\0(X\4\0\0\0name"), "pickle"},

    {LITERAL("city,people\nOslo,700000\n"), "format=csv"},
    {LITERAL("id;note;cost\n1;\"a\nb\";2,5\n2;c;3\n"), "format=csv"},
    {LITERAL(THRICE("2027-01-05 08:00:00,200,/a\n")), "format=csv"},
    {LITERAL(THRICE("PUT\t\t201\n")), "format=tsv"},
    {LITERAL("2027-01-05T08:00:00Z stdout F up\n"), "format=container"},
    {LITERAL("{\"log\":\"up\\n\",\"stream\":\"stderr\",\"time\":\"2027-01-05T08:00:00Z\"}"),
     "format=container"},
    {LITERAL("failed\na.Oops\n\tat a.B.c(B.java:1)\n"), "multiline=auto"},
    {LITERAL("Traceback:\n  File \"a.py\", line 1, in f\n"), "multiline=auto"},
    {LITERAL("main.main()\n\t/src/main.go:4 +0x2\n"), "multiline=auto"},
    {LITERAL("{\n  \"a\": 1\n}\n"), "format=json"},
    {LITERAL("[\n  {\"a\": 1}\n]\n"), "format=json"},
    {LITERAL("{\"a\":1}{\"a\":2}"), "format=json"},
    {LITERAL("{\"resourceLogs\":[]}"), "/v1/logs"},
    {LITERAL("{\n  \"resourceLogs\": []\n}"), "/v1/logs"},

    {LITERAL("\0\0\0\0\0\0\0{\"a\":1}\n"), NULL},
    {LITERAL("<13>one\n<13>two\n"), NULL},
    {LITERAL("404 <html>\n"), NULL},
    {LITERAL("\n\n\033[31mred\033[0m\n"), NULL},
    {LITERAL("\x93quoted\x94 in windows-1252\n"), NULL},
    {LITERAL(THRICE("2027-01-05 08:00:00,123 INFO ids 1,2,3\n")), NULL},
    {LITERAL(THRICE("2027-01-05T08:00:00Z\tINFO\tmain.go:1\tup\n")), NULL},
    {LITERAL(THRICE("Jan  5 08:00:00 host app: ports 1,2,3\n")), NULL},
    {LITERAL(THRICE("{\"a\":1,\"b\":2,\"c\":3}\n")), NULL},
    {LITERAL(THRICE("cpu,host=a,core=1 load=2\n")), NULL},
    {LITERAL(THRICE("First, second, and third.\n")), NULL},
    {LITERAL(THRICE("1,5\n")), NULL},
    {LITERAL("Description: a tool\n at home (or away) it works\n .\n"), NULL},
};

START_TEST(a_likely_mistake_names_its_remedy) {
    struct poured poured = pour((struct pouring){.cuts.size = 3}, INPUTS[_i].text);
    const char *warning = poured.warning ? poured.warning : poured.misread;
    const char *wanted = INPUTS[_i].warning;
    ck_assert_msg(wanted ? warning && strstr(warning, wanted) : !warning, "the warning is \"%s\"",
                  warning ? warning : "");
    buffer_free(&poured.items);
}
END_TEST

START_TEST(a_setting_that_was_chosen_is_not_questioned) {
    struct poured traces = pour((struct pouring){.multiline = "off"}, BYTES("\tat a.b(B.java:1)"));
    struct poured rows = pour((struct pouring){.config.format = PAYLOAD_CSV, .columns = "a,b,c"},
                              BYTES(THRICE("1,2,3\n")));
    ck_assert(traces.count == 1 && !traces.misread && rows.count == 3 && !rows.misread);
    buffer_free(&traces.items);
    buffer_free(&rows.items);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_likely_mistake_names_its_remedy, 0, COUNT_OF(INPUTS));
    tcase_add_test(tests, a_setting_that_was_chosen_is_not_questioned);
}
