/* The names that each form of item has. */
#include "tests/proto/field/extract.h"

START_TEST(a_dot_in_json_is_a_step_or_part_of_a_key) {
    static const struct line_case CASES[] = {
        {"{\"a\":{\"b\":1},\"c.d\":2,\"e\":{\"f.g\":{\"h\":3}}}",
         "a.b=1|c.d=2|e.f.g.h=3|a={\"b\":1}|b|c|a.|e.f"},
        {"{\"a\":{\"x\":0},\"a.b\":1,\"a\":{\"c\":2}}", "a.b=1|a.c=2|a.d"},
        {"{\"a\":[5,{\"b\":[6,7]}],\"n\":null}", "a.0=5|a.1.b.1=7|a.2|a.01|a.b|n=null"},
        {"{\"log\":\"{\\\"a\\\":{\\\"b\\\":\\\"x\\\\ty\\\"}}\\n\",\"s\":\"[1] up\"}",
         "log.a.b=x\ty|log.b|s.0"},
        {"{ \"\\u0061\" : { \"b c\" : \"\\u001b[1mbold\\u001b[0m\" } }", "a.b c=bold"},
        {"{\"a\":1}\n\tat Main.run {\"b\":2}", "a=1|b"},
        {"{\"a\":1,\"b\":12", "a=1|b"},
        {"{\"m\":\"k=v\"}", "k"},
        {"\033[1m{\033[34m\"a\"\033[0m:1}", "a=1"},
    };
    expect_cases(CASES, COUNT_OF(CASES));
}
END_TEST

START_TEST(keys_are_found_in_logfmt_and_among_words) {
    static const struct line_case CASES[] = {
        {"a=1 msg=\"say \\\"b=2\\\" c=3\\n\" d= e=x=y a=9",
         "a=1|msg=say \"b=2\" c=3\n|b|c|d=|e=x=y"},
        {"login user='ann lee' (rows=3, ms=1,5) [id=f(x)]", "user=ann lee|rows=3|ms=1,5|id=f(x)"},
        {"face=:) url=/p?q=1&r=2", "face=:)|url=/p?q=1&r=2|q|r"},
        {"GET /p?q=1&r=2 http.code=7", "q|r|http.code=7|code"},
        {"a=\"cut b=1\nb=2 a=3", "a=cut b=1|b=2"},
        {"dir=\"C:\\x \\\"y\\\"\"", "dir=C:\\x \"y\""},
        {"\033[36mtook\033[0m=\033[1;31m5ms\033(B\033[m\r", "took=5ms"},
    };
    expect_cases(CASES, COUNT_OF(CASES));
}
END_TEST

START_TEST(access_lines_have_names_however_odd_the_request) {
    static const struct line_case CASES[] = {
        {"10.1.1.1 - ann [09/Feb/2025:08:15:00 +0100] \"GET /a?b=1 HTTP/2.0\" 200 512 "
         "\"http://r/\" \"Bot (x=1)\" rt=0.25",
         "client=10.1.1.1|user=ann|time=09/Feb/2025:08:15:00 "
         "+0100|method=GET|path=/a|query=b=1|protocol=HTTP/2.0|status=200|bytes=512|referer=http://"
         "r/|agent=Bot (x=1)|rt=0.25|x|b|vhost"},
        {"::1 - ann lee [09/Feb/2025:08:15:00 +0100] \"GET /two words.txt HTTP/1.0\" 304 -",
         "client=::1|user=ann lee|path=/two words.txt|bytes=0|query|agent"},
        {"shop.test:443 2001:db8::7 - - [09/Feb/2025:08:15:00 +0100] \"-\" 408 0 \"-\" \"-\"",
         "vhost=shop.test:443|client=2001:db8::7|user=-|status=408|method|path"},
        {"h - \"\" [09/Feb/2025:08:15:00 +0100] \"\" 400 0", "status=400|method"},
        {"h - - [09/Feb/2025:08:15:00 +0100] \"\\x16\\x03 \\x01\" 400 9", "status=400|method|path"},
        {"h - - [09/Feb/2025:08:15:00 +0100] \"GET /\\\" 200 \\\"x HTTP/1.1\" 404 1 \"-\" \"a "
         "\\\"b\\\"\"",
         "path=/\" 200 \"x|status=404|agent=a \"b\""},
        {"h - - [09/Feb/2025:08:15:00 +0100] \"GET /\"x\" HTTP/1.1\" 404 1",
         "path=/\"x\"|status=404"},
        {"h - - [09/Feb/2025:08:15:00 +0100] \"GET /old\" 200 1", "path=/old|protocol"},
        {"10.0.0.9:4711 [09/Feb/2025:08:15:00.123] web~ app/s2 0/0/1/40/41 503 217 - - ---- "
         "1/1/0/0/0 0/0 {x} \"PUT /k/7 HTTP/1.1\"",
         "client=10.0.0.9|frontend=web~|backend=app|server=s2|duration_ms=41|status=503|bytes=217|"
         "method=PUT|path=/k/7"},
    };
    expect_cases(CASES, COUNT_OF(CASES));
}
END_TEST

START_TEST(syslog_has_its_own_names_and_then_those_of_its_message) {
    static const struct line_case CASES[] = {
        {"<165>1 2025-02-09T08:15:00Z db1 pg 77 ID4 [a@1 k=\"x \\] \\\"y\\\"\"][b n=\"2\"] "
         "\357\273\277up n=3 m=4",
         "facility=local4|severity=notice|time=2025-02-09T08:15:00Z|host=db1|app=pg|pid=77|msgid="
         "ID4|k=x ] \"y\"|n=2|m=4|message=up n=3 m=4"},
        {"<0>1 - - - - - -", "facility=kern|severity=emerg|time|host|app|message"},
        {"<38>Feb  9 08:15:00 gw sshd[41]: in user=ann",
         "facility=auth|time=Feb  9 08:15:00|host=gw|app=sshd|pid=41|user=ann"},
        {"<13>Feb 19 08:15:00 ann: a: b", "host|app=ann|message=a: b"},
        {"<11>disk is full", "facility=user|severity=err|time|host|app|message=disk is full"},
        {"<11>ERROR: disk is full", "app|message=ERROR: disk is full"},
        {"<14>shop: {\"a\":{\"b\":1},\"app\":\"x\"}", "app=shop|a.b=1"},
        {"<190>Feb  9 08:15:01 w nginx: h - - [09/Feb/2025:08:15:00 +0100] \"GET /a HTTP/1.1\" 502 "
         "3",
         "app=nginx|status=502|path=/a|time=Feb  9 08:15:01"},
        {"Feb  9 08:15:00 gw postfix/smtpd[9]: hi",
         "host=gw|app=postfix/smtpd|message=hi|severity"},
        {"2025-02-09T08:15:00.5+01:00 gw kernel: hi", "host=gw|app=kernel|message=hi"},
        {"2025-02-09T08:15:00+01:00 ERROR db: down", "host|app"},
        {"2025-02-09T08:15:00Z connection failed: timeout", "host|app"},
        {"<192>x", "facility"},
        {"2025-02-09T08:15:00Z stderr F {\"a\":1}", "stream=stderr|a=1"},
    };
    expect_cases(CASES, COUNT_OF(CASES));
}
END_TEST

START_TEST(nuls_hide_no_field) {
    expect_fields(BYTES("\0\0\0{\"a\":1}"), ITEM_JSONL, NULL, "a=1|/a=1");
    expect_fields(BYTES("\0\0<14>hi a=1\0"), ITEM_LINE, NULL, "a=1|message=hi a=1");
}
END_TEST

START_TEST(columns_count_from_either_end) {
    expect_fields(BYTES(" a b\tc \r"), ITEM_LINE, NULL, "-1=c|-3=a|-4|1=a");
    expect_fields(BYTES(""), ITEM_LINE, NULL, "-1");
}
END_TEST

START_TEST(rows_have_cells) {
    struct field_context context = {.columns = BYTES("id,\"a,\"\"b\",,note,more")};
    expect_fields(BYTES("7,\"x,\"\"y\"\"\nz\",k=v,"), ITEM_CSV, &context,
                  "id=7|a,\"b=x,\"y\"\nz|note=|more|k|3=k=v|4=|5|-1=|-4=7|-5");
    expect_fields(BYTES("1,5;\"a;b\""), ITEM_CSV_SEMICOLON, &context, "id=1,5|2=a;b");
    expect_fields(BYTES("\"5\" disk\t\t\"a\tb\"\t\"open\tend"), ITEM_TSV, &context,
                  "id=\"5\" disk|2=|3=a\tb|note=\"open|more=end");
    expect_fields(BYTES("a,b"), ITEM_CSV, NULL, "2=b|a");
}
END_TEST

static struct pattern *compiled(const char *source) {
    struct error error = {0};
    struct pattern *pattern = parse_compile(span_of(source), &HEAP, &error);
    ck_assert_msg(pattern, "%s", error.message);
    return pattern;
}

START_TEST(groups_come_first_and_unset_ones_fall_through) {
    struct pattern *question = compiled("<(?<a>[^>]*)>(?: (?<b>!))?");
    struct pattern *sampler = compiled("^(?<a>.)(?<level>[A-Z])?.* (?<b>\\w+)$");
    struct field_context context = {.parse = {question, sampler}};
    expect_fields(BYTES("xW a=1 c=2 <in> end"), ITEM_LINE, &context, "a=in|b=end|c=2|@level=warn");
    expect_fields(BYTES("a=1 b=2"), ITEM_LINE, &context, "a=1|b=2");
    expect_fields(BYTES("\xff\xe2\x82 <\xc3\xa9\xfe\033[1m> !"), ITEM_LINE, &context,
                  "a=\xc3\xa9\xfe|b=!");
    pattern_free(question);
    pattern_free(sampler);
}
END_TEST

START_TEST(a_bad_parse_is_explained) {
    static const char *const CASES[][2] = {{"(\\d+)", "parse needs a named group"},
                                           {"(?<a>", "parse is not a valid regular expression"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct error error = {0};
        ck_assert_ptr_null(parse_compile(span_of(CASES[i][0]), &HEAP, &error));
        ck_assert_msg(strstr(error.message, CASES[i][1]), "%s", error.message);
    }
}
END_TEST

START_TEST(a_runaway_parse_is_an_error_unless_lenient) {
    struct pattern *pattern = compiled("^(?<k>(x+x+)+)\\d");
    struct span line = BYTES("xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx k=1");
    struct field_context context = {.parse = {pattern}, .is_lenient = true};
    expect_fields(line, ITEM_LINE, &context, "k=1");

    context.is_lenient = false;
    struct selector_scratch scratch = selector_scratch_open(&HEAP, &context);
    expect_field((riffle_item){line.data, (uint32_t)line.length, ITEM_LINE}, &scratch, BYTES("k"));
    struct error error = {0};
    ck_assert(!selector_scratch_close(&scratch, &error));
    ck_assert_msg(strstr(error.message, "parse backtracks too much"), "%s", error.message);
    pattern_free(pattern);
}
END_TEST

static bool add_field(void *list, struct span name, struct span value) {
    buffer_add_format(list, "%.*s=%.*s|", SPAN_ARGS(name), SPAN_ARGS(value));
    return true;
}

static void expect_listed(const char *line, const char *expected) {
    struct buffer list = {.allocator = &HEAP};
    struct selector_scratch scratch = selector_scratch_open(&HEAP, NULL);
    selector_visit_fields((riffle_item){line, (uint32_t)strlen(line), ITEM_LINE}, &scratch,
                          add_field, &list);
    ck_assert(selector_scratch_close(&scratch, &(struct error){0}));
    ck_assert_str_eq(buffer_string(&list), expected);
    buffer_free(&list);
}

START_TEST(each_name_is_listed_once) {
    expect_listed(
        "{\"a\":{\"b\":[1,{\"c\":2}]},\"a.b.0\":3,\"@x\":4,\"5\":6,\"s\":\"{\\\"t\\\":7}\"}",
        "a.b.0=1|a.b.1.c=2|@x=4|s={\"t\":7}|s.t=7|");
    expect_listed("<14>x: app=y k=1 k=2",
                  "facility=user|severity=info|app=x|message=app=y k=1 k=2|k=1|");
    expect_listed("only words", "");
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, a_dot_in_json_is_a_step_or_part_of_a_key);
    tcase_add_test(tests, keys_are_found_in_logfmt_and_among_words);
    tcase_add_test(tests, access_lines_have_names_however_odd_the_request);
    tcase_add_test(tests, syslog_has_its_own_names_and_then_those_of_its_message);
    tcase_add_test(tests, nuls_hide_no_field);
    tcase_add_test(tests, columns_count_from_either_end);
    tcase_add_test(tests, rows_have_cells);
    tcase_add_test(tests, groups_come_first_and_unset_ones_fall_through);
    tcase_add_test(tests, a_bad_parse_is_explained);
    tcase_add_test(tests, a_runaway_parse_is_an_error_unless_lenient);
    tcase_add_test(tests, each_name_is_listed_once);
}
