/* The outputs, made from replies that are written out here with ' for ". */
#include "daemon/query/output/output.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/harness/harness.h"

#define PICK(text, tag, position) \
    { {text, sizeof(text) - 1, tag}, position }

static struct counting_allocator counter;
static struct error error;
static struct query_fields fields;
static struct query query;
static struct request request;
static struct reply reply;

static void set_up(void) {
    counting_allocator_init(&counter);
    fields = (struct query_fields){0};
    query = (struct query){.op = OP_ESTIMATE, .name = "a", .fields = &fields, .max_reply = 1 << 20};
    request = (struct request){.http.used = true};
}

static struct buffer given(const char *value) {
    return (struct buffer){.data = text("%s", value), .length = strlen(value)};
}

/* Returns the body, or NULL after an error. With no rows it converts figures. */
static const char *convert(enum output output, const char *members, const struct item_rows *rows) {
    error.code = ERROR_NONE;
    struct arena arena = {.allocator = &counter.allocator, .error = &error};
    struct examiner examiner = {.query = &query, .arena = &arena};
    reply = (struct reply){.body.allocator = &counter.allocator};
    reply_begin(&reply, &request);
    buffer_add_text(&reply.body, text_requote(text("%s%s", *members ? "," : "", members)));
    reply_end(&reply);
    bool written = rows ? output_items(&reply, output, rows, &examiner)
                        : output_figures(&reply, output, &query, &arena);
    const char *body = written ? text_of(buffer_span(&reply.body)) : NULL;
    buffer_free(&reply.body);
    arena_free(&arena);
    ck_assert_uint_eq(counter.bytes, 0);
    ck_assert(written == (error.code == ERROR_NONE));
    return body;
}

static const riffle_pick PICKS[] = {
    PICK("{\"Time\":\"x\",\"=a\":-1.5,\"n\":{\"b\":\"\"}}", ITEM_JSON, 9),
    PICK("n.b=@cmd item=2\n  at f()", ITEM_LINE, 8),
    PICK("\"+1\"", ITEM_JSON, 7),
    PICK("a=1", ITEM_RECORD, 6),
};

static const struct item_rows ITEMS = {PICKS, COUNT_OF(PICKS), (const double[]){1, 1, 2.5, 1e6},
                                       (const uint64_t[]){1500, 0, 0, 0},
                                       (const char *[]){"p", "q", "p", "p"}};

#define COUNT(n) "'count':{'estimate':" #n ",'low':" #n ",'high':" #n "}"

static const char ROWS[] =
    "'since':'S','population':9,'rows':["
    "{'group':['-x\\\\\\n','\\'',1],'population':9,'unit':'bytes'," COUNT(
        4) ","
           "'mean':{'estimate':-2.5,'low':null,'high':1e+20},"
           "'quantiles':{'0.99':{'estimate':7,'low':6,'high':8}},'top':[{'value':'=7'," COUNT(
               2) "}]},"
                  "{'group':[null,'',1]," COUNT(3) "},{'group':['',null,1]," COUNT(
                      2) "},"
                         "{'group':['',null,1],'since':'T','until':'U'," COUNT(
                             1) "},"
                                "{'group':null,'rest':true,'count':{'estimate':null,'low':0,'high':"
                                "5}}]";

START_TEST(items_get_a_column_for_each_field) {
    query.op = OP_SEARCH;
    ck_assert_str_eq(
        convert(OUTPUT_CSV, "", &ITEMS),
        "position,time,weight,source,n.b,Time_2,'=a,item_2,item\r\n"
        "9,1970-01-01T00:00:01.500Z,1,p,\"\",x,-1.5,,"
        "\"{\"\"Time\"\":\"\"x\"\",\"\"=a\"\":-1.5,\"\"n\"\":{\"\"b\"\":\"\"\"\"}}\"\r\n"
        "8,,1,q,'@cmd,,,2,\"n.b=@cmd item=2\n  at f()\"\r\n"
        "7,,2.5,p,,,,,'+1\r\n"
        "6,,1000000,p,,,,,YT0x\r\n");
    ck_assert_int_eq(reply.type, CONTENT_CSV);
    ck_assert_str_eq(reply.caution.text, "");
    ck_assert_str_eq(convert(OUTPUT_CSV, "", &(struct item_rows){0}),
                     "position,time,weight,item\r\n");
}
END_TEST

START_TEST(an_item_with_many_names_does_not_crowd_out_common_ones) {
    struct buffer wide = scratch_buffer();
    for (int i = 0; i < 500; i++)
        buffer_add_format(&wide, "k%d=1 ", i);
    const riffle_pick picks[] = {{{wide.data, (uint32_t)wide.length, ITEM_LINE}, 3},
                                 PICK("usual=1", ITEM_LINE, 2),
                                 PICK("usual=2", ITEM_LINE, 1)};
    const char *csv = convert(OUTPUT_CSV, "", &(struct item_rows){.picks = picks, .count = 3});
    EXPECT_CONTAINS(csv, "position,usual,k0,");
    EXPECT_CONTAINS(csv, ",k198,item\r\n");
    EXPECT_CONTAINS(csv, "k499=1");
    EXPECT_CONTAINS(reply.caution.text, "only 200 fields");
}
END_TEST

START_TEST(jsonl_has_one_value_a_line) {
    ck_assert_str_eq(convert(OUTPUT_JSONL, "", &(struct item_rows){.picks = PICKS + 1, .count = 3}),
                     "\"n.b=@cmd item=2\\n  at f()\"\n\"+1\"\n\"YT0x\"\n");
    ck_assert_int_eq(reply.type, CONTENT_JSONL);
}
END_TEST

START_TEST(bytes_that_are_not_utf8_are_not_passed_over) {
    const riffle_pick pick = PICK("caf\xe9", ITEM_LINE, 1);
    const struct item_rows rows = {.picks = &pick, .count = 1};
    ck_assert_str_eq(convert(OUTPUT_JSONL, "", &rows), "\"caf\uFFFD\"\n");
    EXPECT_CONTAINS(reply.caution.text, "not UTF-8");
    ck_assert_str_eq(convert(OUTPUT_CSV, "", &rows), "position,item\r\n1,caf\xe9\r\n");
    EXPECT_CONTAINS(reply.caution.text, "not UTF-8");
    request.http.used = false;
    EXPECT(convert(OUTPUT_CSV, "'seen':1", &rows),
           "{'seen':1,'raw':'cG9zaXRpb24saXRlbQ0KMSxjYWbpDQo='}");
}
END_TEST

START_TEST(rows_become_rows_of_csv) {
    fields.group_by = given("@level,\"a,b\",Count");
    ck_assert_str_eq(
        convert(OUTPUT_CSV, ROWS, NULL),
        "level,\"a,b\",Count_2,rest,since,until,population,count,count_low,count_high\r\n"
        "\"'-x\\\n\",\"\"\"\",1,false,S,,9,4,4,4\r\n"
        ",\"\",1,false,S,,,3,3,3\r\n"
        "\"\",,1,false,S,,,2,2,2\r\n"
        "\"\",,1,false,T,U,,1,1,1\r\n"
        ",,,true,S,,,,0,5\r\n");
    fields.field = given("size");
    const char *csv = convert(OUTPUT_CSV, ROWS, NULL);
    EXPECT_CONTAINS(csv, ",p99,p99_low,p99_high,distinct,top,top_count,top_count_low,");
    EXPECT_CONTAINS(csv, ",4,4,4,,,,,,,bytes,-2.5,,1e+20,,,,,,,,,,7,6,8,,'=7,2,2,2\r\n");
}
END_TEST

START_TEST(differences_and_fields_become_csv) {
    query.op = OP_COMPARE;
    ck_assert_str_eq(convert(OUTPUT_CSV,
                             "'differences':[{'field':'@level','value':'e','share':1,"
                             "'baseline_share':0},{'field':'d','median':2,'baseline_median':-1}]",
                             NULL),
                     "field,value,share,baseline_share,median,baseline_median,unit,"
                     "threshold,share_above,baseline_share_above,any_value\r\n"
                     "'@level,e,1,0,,,,,,,\r\nd,,,,2,-1,,,,,\r\n");
    query.op = OP_FIELDS;
    fields.per_key = true;
    ck_assert_str_eq(convert(OUTPUT_CSV,
                             "'groups':{'=k':{'fields':[{'name':'n','share':0.5,'type':'text',"
                             "'example':'x'}]},'l':{'fields':[]}}",
                             NULL),
                     "key,name,share,type,unit,example\r\n'=k,n,0.5,text,,x\r\n");
}
END_TEST

START_TEST(every_row_is_a_series_of_its_own) {
    fields.group_by = given("http.statusCode,@sampler,3");
    fields.field = given("size");
    const char *page = convert(OUTPUT_PROMETHEUS, ROWS, NULL);
    ck_assert_int_eq(reply.type, CONTENT_METRICS);
    EXPECT_CONTAINS(
        page, text_requote(text(
                  "# TYPE riffle_estimate_items gauge\n"
                  "riffle_estimate_items{sampler='a',http_status_code='-x\\\\\\n',sampler_2='\\'',"
                  "field_3='1'} 4\n"
                  "riffle_estimate_items{sampler='a',sampler_2='\\'\\'',field_3='1'} 3\n"
                  "riffle_estimate_items{sampler='a',http_status_code='\\'\\'',field_3='1'} 2\n"
                  "riffle_estimate_items{sampler='a',http_status_code='\\'\\'',field_3='1',"
                  "duplicate='2'} 1\n"
                  "# HELP riffle_estimate_items_low ")));
    EXPECT_CONTAINS(page, "riffle_estimate_items_high{sampler=\"a\",rest=\"true\"} 5\n");
    EXPECT_CONTAINS(page, ",unit=\"bytes\"} -2.5\n");
    EXPECT_CONTAINS(page, "riffle_estimate_whole{sampler=\"a\"} 1\n");
    ck_assert_uint_eq(text_count(page, "mean_low") + text_count(page, "null"), 0);
}
END_TEST

/* Members of a reply, a piece of their caution, and their reason in Prometheus. */
static const char *const CAUTIONS[][3] = {
    {"'partial':true,'missing_shards':[{'name':'b'},{'name':'c'}]", "missing: 2", "partial"},
    {"'gap':true,'cautions':['gone']", "gone", "gap"},
    {"'dropped':true,'cautions':['x','y']", "x. Also, y", "dropped"},
    {"'truncated':true", "reach back", "truncated"},
    {"'unkeyed':3", "no group: 3", "unkeyed"},
    {"'hint':'a\\r\\nb: \\u00e9'", "a??b: ??", "hint"},
    {"'groups':{'k':{'hint':'odd'}}", "for the key \"k\", odd", NULL},
    {"'omitted':7", "left out: 7", NULL},
    {"'complete':false", "not complete", NULL},
};

START_TEST(an_answer_that_is_not_whole_says_so) {
    const char *const *row = CAUTIONS[_i];
    convert(OUTPUT_LINES, row[0], &ITEMS);
    EXPECT_CONTAINS(reply.caution.text, row[1]);
    const char *page = convert(OUTPUT_PROMETHEUS, row[0], NULL);
    EXPECT_CONTAINS(page, "riffle_estimate_whole{sampler=\"a\"} 0\n");
    if (row[2])
        EXPECT_CONTAINS(page, text("_caution{sampler=\"a\",reason=\"%s\"} 1\n", row[2]));
}
END_TEST

START_TEST(a_whole_answer_has_no_caution) {
    query.op = OP_SAMPLE;
    convert(OUTPUT_JSONL, "'matched':9,'cautions':[],'unkeyed':0,'complete':true", &ITEMS);
    ck_assert_str_eq(reply.caution.text, "");
}
END_TEST

static const struct {
    enum output output;
    const struct item_rows *rows;
} FORMS[] = {{OUTPUT_LINES, &ITEMS},
             {OUTPUT_JSONL, &ITEMS},
             {OUTPUT_CSV, &ITEMS},
             {OUTPUT_CSV, NULL},
             {OUTPUT_PROMETHEUS, NULL}};

static const char *convert_form(int index) {
    fields.group_by = given("a,\"b\"\"\",c");
    request.http.used = index % 2 == 0;
    return convert(FORMS[index / 2].output, ROWS, FORMS[index / 2].rows);
}

START_TEST(an_output_is_whole_or_refused_whenever_memory_runs_out) {
    const char *whole = convert_form(_i);
    for (size_t fail_at = counter.requests; fail_at > 0; fail_at--) {
        counter.requests = 0;
        counter.fail_at = fail_at;
        const char *body = convert_form(_i);
        ck_assert(body ? strcmp(body, whole) == 0 : error.code == ERROR_NO_MEMORY);
    }
}
END_TEST

static bool stop(const struct interrupt *interrupt, struct error *cause) {
    (void)interrupt;
    return error_set(cause, ERROR_UNAVAILABLE, "stopped");
}

START_TEST(an_output_keeps_to_max_reply_and_can_be_stopped) {
    query.max_reply = strlen(convert_form(_i));
    ck_assert_ptr_nonnull(convert_form(_i));
    query.interrupt = &(struct interrupt){stop};
    ck_assert(!convert_form(_i) && error.code == ERROR_UNAVAILABLE);
    query.interrupt = NULL;
    query.max_reply--;
    ck_assert(!convert_form(_i) && error.code == ERROR_TOO_LARGE);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, scratch_release);
    tcase_add_test(tests, items_get_a_column_for_each_field);
    tcase_add_test(tests, an_item_with_many_names_does_not_crowd_out_common_ones);
    tcase_add_test(tests, jsonl_has_one_value_a_line);
    tcase_add_test(tests, bytes_that_are_not_utf8_are_not_passed_over);
    tcase_add_test(tests, rows_become_rows_of_csv);
    tcase_add_test(tests, differences_and_fields_become_csv);
    tcase_add_test(tests, every_row_is_a_series_of_its_own);
    tcase_add_loop_test(tests, an_answer_that_is_not_whole_says_so, 0, COUNT_OF(CAUTIONS));
    tcase_add_test(tests, a_whole_answer_has_no_caution);
    tcase_add_loop_test(tests, an_output_is_whole_or_refused_whenever_memory_runs_out, 0,
                        2 * COUNT_OF(FORMS));
    tcase_add_loop_test(tests, an_output_keeps_to_max_reply_and_can_be_stopped, 0,
                        2 * COUNT_OF(FORMS));
}
