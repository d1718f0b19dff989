/* What people write, and what comes of it: a result, a refusal or a hint. */
#include "tests/proto/filter/trial.h"

static const struct {
    const char *where;
    const char *passes; /* either may be NULL */
    const char *fails;
} MEANINGS[] = {
    {"", "anything", NULL},
    {" \t", "", NULL},
    {"a=1 or b=1 and c=1", "a=1", "b=1"},
    {"a=1 OR b=1 c=1", "b=1 c=1", "c=1"},
    {"(a=1||b=1)&&c=1", "a=1 c=1", "a=1"},
    {"Not a=1 And b=1", "b=1", "c=1"},
    {"not(a=1 and b=1)", "a=1", "a=1 b=1"},
    {"!x !!y", "y", "x y"},
    {"error and not timeout", "error", "error timeout"},
    {"order android notice", "order android notice", "der roid ice"},
    {"or=1 not:x", "or=1 not=x", "or=1"},
    {"state=OR", "state=OR", "state=or"},

    {"status >= 500", "status=1000", "status=99"},
    {"status>=\"500\"", "status=1000", "status=abc"},
    {"n==5", "n=5.0", "n=50"},
    {"n=\"5\"", "n=5", "n=5.0"},
    {"n:5", "n=5", "n=5.0"},
    {"n!=5", "n=five", "m=6"},
    {"n<>5", "n=6", "n=5e0"},
    {"n<-1.5", "n=-2", "n=-1.5"},
    {"id=9007199254740993", "id=09007199254740993.0", "id=9007199254740992"},
    {"id!=9007199254740993", "id=9007199254740992", "id=9007199254740993"},
    {"id>99999999999999999999999", "id=100000000000000000000000", "id=99999999999999999999998"},
    {"id<-9007199254740992", "id=-9007199254740993", "id=-9007199254740992"},
    {"n=0", "n=-0", "n=0.1"},
    {"took>1.5s", "took=1600ms", "took=1500ms"},
    {"took>1.5s", "took=1m", "took=1600"},
    {"took!=2s", "took=0", "took=7"},
    {"took>0", "took=1ns", "took=0s"},
    {"size<=1KiB", "size=1kB", "size=1s"},
    {"day>=2026-03-01", "day=2026-10-01", "day=2026-02-28"},
    {"version>=2.4.1", "version=2.5.0", "version=2.4.0"},
    {"name<b", "name=ab", "name=b"},
    {"name=\"\"", "{\"name\":\"\"}", "{}"},
    {"ok=true", "{\"ok\":true}", "{\"ok\":false}"},

    {"@level>=warn", "level=ERROR", "level=info"},
    {"@level=WARNING", "{\"level\":40}", "level=error"},
    {"@level:ERR", "[error] x", "x"},
    {"@level:e*", "level=SEVERE", "level=warn"},
    {"level>=warn", "level=error", "level=info"},
    {"level>=\"warn\"", "level=x", "level=error"},
    {"status=5xx", "status=503", "status=5000"},
    {"status:5XX", "status=5xx", "status=404"},
    {"@status!=2xx", "status=404", "status=204"},
    {"level in (a,b)", "level=b", "level=c"},
    {"n IN( 1 , 'a,b', 5xx )", "n=\"a,b\"", "n=a"},
    {"n not in (1, 2)", "n=3", "n=2"},
    {"n not in (1)", NULL, "m=3"},
    {"not n in (1, 2) x", "x", "n=1 x"},
    {"logged in", "in: logged", "logged out"},

    {"path:/api/*", "path=/api/", "path=/v2/api/x"},
    {"name:?\u00e9?", "name=\u20ac\u00e9x", "name=\u00e9x"},
    {"msg:\"*a b*\"", "msg=\"a a b\"", "msg=\"A B\""},
    {"user.id:*", "{\"user\":{\"id\":null}}", "{\"user\":{}}"},
    {"msg~\"timed? out\"", "msg=\"it time out\"", "timed out"},
    {"(path~^/(a|[)b])\\)\\d$)", "path=/a)1", "path=/c)1"},
    {"n=~\"^\\d\\\\.$\"", "n=1.", "n=11"},
    {"n!~^5", "n=45", "n=54"},
    {"n!~^5", NULL, "m=4"},

    {"/http/status>=500", "{\"http\":{\"status\":500}}", "{\"http.status\":500}"},
    {"/a~1b~x", "{\"a/b\":\"x\"}", "{\"a\":\"1b~x\"}"},
    {"2=b -1>5", "a b 6", "a b 5"},
    {"2:5*", "a 503", "2:5"},
    {"\"user name\" = 'O\\'Neil \"x\"'", "{\"user name\":\"O'Neil \\\"x\\\"\"}", "{}"},
    {"\"level\":\"error\"", "{\"level\": \"error\"}", "error"},
    {"url=http://h/x?a=1&b=2", "url=\"http://h/x?a=1&b=2\"", "url=http://h/x"},
    {"peer=10.0.0.1:443", "peer=10.0.0.1:443", "peer=10.0.0.1:4430"},
    {"a=\"x\\ty\" or b=\"1\\\\2\" and a:x*", "{\"a\":\"x\\ty\",\"b\":\"1\\\\2\"}", "{}"},

    {"http://host/x", "GET http://HOST/x", "http=//host/x"},
    {"/find?q=a&n=2", "GET /find?q=a&n=2", "/find"},
    {"12:30:01", "at 12:30:01.5", "12:30:02"},
    {"2026-03-03T12:30", "2026-03-03T12:30:01Z", "2026-03-03"},
    {"10.0.0.1:443", "to 10.0.0.1:443", "10.0.0.1"},
    {"10.0.0.1:*", "to 10.0.0.1:80", "10.0.0.1"},
    {"[::1]:80 std::map fe80::1", "[::1]:80 std::map fe80::1", "std"},
    {"web-07 /api/cart a@b.c", "WEB-07 /api/cart/1 a@b.c", "web-07"},
    {"can't failed!", "Can't: failed!", "can't failed"},
    {"time*out", "timed out", "out of time"},
    {"\"time*out\"", "time*out", "timeout"},
    {"\"connection reset\"", "Connection RESET", "reset connection"},
    {"\"and\"", "sand", "or"},
    {"\u00fcber \u03bf\u03b4\u03cc\u03c2", "\u00dcBER \u039f\u0394\u038c\u03a3", "uber"},
    {"'say \"hi\"'", "{\"m\":\"Say \\\"hi\\\"\"}", "say hi"},
    {"\u00fc\U0001F600/x", "{\"m\":\"\\u00DC\\ud83d\\ude00\\/x\"}", "\\u00dc\\ud83d\\u/x\\"},
    {"C:\\new or \"D:\\new\"", "open D:\\new", "D:"},
    {"\"a\tb\"", "\"a\\tb\"", "a b"},
};

START_TEST(filters_mean_what_they_seem_to) {
    struct trial trial = trial_open(MEANINGS[_i].where);
    if (MEANINGS[_i].passes)
        ck_assert_msg(trial_test(&trial, MEANINGS[_i].passes) == MATCH_YES, "%s",
                      MEANINGS[_i].where);
    if (MEANINGS[_i].fails)
        ck_assert_msg(trial_test(&trial, MEANINGS[_i].fails) == MATCH_NO, "%s", MEANINGS[_i].where);
    trial_close(&trial);
}
END_TEST

static const char *const REFUSALS[][3] = {
    {"a and", "6 (the end)", "a term is missing"},
    {"or a", "1 (or a)", "a term is missing"},
    {"a and and b", "7 (", "a term is missing"},
    {"()", "2 (", "a term is missing"},
    {"\u00e9\u00e9 (a", "4 ((a)", "( is not closed"},
    {"a) b", "2 () b)", "closes nothing"},
    {"msg=\"a\\\"", "5 (", "quote is not closed"},
    {"\"a\"b", "4 (b)", "closing quote"},
    {"\u201ca b\u201d", "1 (", "plain quotes"},
    {"status=", "8 (the end)", "a value is missing"},
    {"host= and a", "7 (", "a value is missing"},
    {"host= level=x", "12 (", "one operator"},
    {">500", "1 (", "a field must come before"},
    {"status=>500", "7 (=>500)", "write one of"},
    {"status:>=500", "7 (", "status>=500"},
    {"500<=status<600", "12 (", "one operator"},
    {"status:[500 TO 599]", "8 (", "a range"},
    {"status:(500 or 502)", "8 (", "name in (a, b)"},
    {"status=500 or 502", "15 (502)", "name in (a, b)"},
    {"status=500,502", "11 (", "name in (a, b)"},
    {"error|timeout", "6 (", "a or b"},
    {"a=1&b=2", "4 (", "join terms with and"},
    {"n in [1,2]", "6 (", "name in (a, b)"},
    {"n in (1 2)", "9 (", "a comma"},
    {"n in ()", "7 (", "a value is missing"},
    {"-host:web-07", "1 (", "write not"},
    {"lower(msg)=x", "1 (", "no functions"},
    {"host!=web-*", "7 (", "not host:web-*"},
    {"file not found", "1 (", "two ways"},
    {"took > 1.5 s", "8 (", "no space"},
    {"bytes>10k", "7 (", "unit is not known"},
    {"took>1m30", "6 (", "unit is not known"},
    {"status>=5xx", "9 (", "status>=500"},
    {"@time>2026-03-03", "7 (", "since and until"},
    {"ts>=13:00", "5 (", "since and until"},
    {"@level=loud", "8 (", "trace, debug"},
    {"a 0=x", "3 (", "columns count from 1"},
    {"msg~\"(a\"", "5 (", "missing closing parenthesis"},
    {") 4567890123456789012345678901234567890\u00e9",
     "1 () 4567890123456789012345678901234567890...)", "a term is missing"},
};

START_TEST(mistakes_are_refused_at_their_place) {
    struct error error = {0};
    const char *const *row = REFUSALS[_i];
    ck_assert_msg(!filter_compile(&(struct filter_source){.where = span_of(row[0])}, &HEAP, &error),
                  "%s", row[0]);
    static const char START[] = "where, at character ";
    ck_assert_msg(error.code == ERROR_BAD_REQUEST &&
                      span_starts_with(span_of(error.message), START) &&
                      span_starts_with(span_of(error.message + strlen(START)), row[1]) &&
                      strstr(error.message, row[2]),
                  "%s: %s", row[0], error.message);
}
END_TEST

static const char *const HINTS[][3] = {
    {"took>1s", "took=1600", "took has values such as \"1600\"; they have no unit"},
    {"took>1000", "took=12ms", "with a time"},
    {"size>5m", "size=7MB", "with a size"},
    {"version>2.4", "version=2.4.1", "not a number"},
    {"status=500..599", "status=200", "a range as two terms"},
    {"time>2026-03-03", "time=04/Mar/2026", "since and until"},
    {"level=ERROR", "level=error", "case matters"},
    {"path:/API/*", "path=/api/x", "case matters"},
    {"level=warn", "level=WARNING", "@level"},
    {"level>=warn", "{\"level\":50}", "@level"},
    {"host=\"web-*\"", "host=web-07", "only after a colon"},
    {"msg:reset", "msg=\"was reset\"", "whole value"},
    {"msg=was reset", "msg=\"was reset\"", "quote a value"},
    {"client=10.0.0.0/8", "client=10.1.2.3", "for a network"},
    {"msg~/reset/", "msg=reset", "without slashes"},
    {"localhost:5432", "to localhost:5432", "localhost:5432 was read as a field"},
    {"5xx", "status=503", "@status=5xx"},
    {"\"status>=500\"", "status=503", "leave out the quotes"},
    {"msg CONTAINS x", "msg=x", "CONTAINS was looked for as text"},
    {"time.*out", "timeout", "regular expression"},
    {"9:500", "a", "9=500"},
    {"host=a host=b", "host=a", "join them with or"},
    {"status>=500 timeout", "status=200", NULL},
    {"host=a or host=b", "host=c", NULL},
    {"status=5xx status=503", "status=200", NULL},
    {"took>1s", "other=5", NULL},
    {"took>1s", "took=-", NULL},
    {"not took>1s and x", "took=5", NULL},
};

START_TEST(a_likely_reason_for_nothing_is_explained) {
    const char *const *row = HINTS[_i];
    struct trial trial = trial_open(row[0]);
    struct buffer hint = {.allocator = &HEAP};
    ck_assert_int_eq(trial_test(&trial, row[1]), MATCH_NO);
    bool explained = filter_explain(trial.filter, item_of(row[1]), &trial.scratch, &hint);
    ck_assert_msg(row[2] ? explained && strstr(buffer_string(&hint), row[2])
                         : !explained && hint.length == 0,
                  "%s: %s", row[0], buffer_string(&hint));
    buffer_free(&hint);
    trial_close(&trial);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, filters_mean_what_they_seem_to, 0, COUNT_OF(MEANINGS));
    tcase_add_loop_test(tests, mistakes_are_refused_at_their_place, 0, COUNT_OF(REFUSALS));
    tcase_add_loop_test(tests, a_likely_reason_for_nothing_is_explained, 0, COUNT_OF(HINTS));
}
