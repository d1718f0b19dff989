/* Each op, in both protocols. */
#include "tests/support/harness/harness.h"

static struct client *start(enum dialect dialect) {
    return client_open(riffled_start(NO_FLAGS)->tcp, dialect);
}

static void expect_status(const struct client *client, int status) {
    if (client->dialect == HTTP)
        ck_assert_int_eq(client->status, status);
}

START_TEST(ping_gives_the_version) {
    EXPECT(ask(start(_i), "{'op':'ping','id':'x'}"), "{'version':'%s','id':'x'}", RIFFLE_VERSION);
}
END_TEST

START_TEST(the_examples_in_help_work) {
    static const char *const OPS[] = {"ping",   "help", "create", "push",
                                      "sample", "info", "list",   "drop"};
    struct client *client = start(_i);
    const char *help = ask(client, "{'op':'help'}");
    for (size_t i = 0; i < COUNT_OF(OPS); i++)
        EXPECT_OK(ask(client, "%s", answer_text(help, text("ops/%s/example", OPS[i]))));
    stream_begin(client, "%s", answer_text(help, "ops/stream/example"));
    EXPECT(stream_finish(client), "{'count':0}");
}
END_TEST

START_TEST(create_can_be_repeated_but_not_changed) {
    struct client *client = start(_i);
    EXPECT(ask(client, "{'op':'create','name':'a','size':5,'window':1e3}"), "{'created':true}");
    expect_status(client, 201);
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':[1]}"));
    EXPECT(ask(client, "{'op':'create','name':'a','size':5,'window':1000}"), "{'created':false}");
    expect_status(client, 200);
    EXPECT_ERROR(ask(client, "{'op':'create','name':'a','size':6,'window':1000}"), "exists",
                 "size");
    expect_status(client, 409);
    const char *info = ask(client, "{'op':'info','name':'a'}");
    EXPECT(info, "{'name':'a','kind':'sliding','size':5,'window':1000,'seen':1,'retained':1}");
    ck_assert_uint_gt(answer_count(info, "memory"), 0);
}
END_TEST

START_TEST(a_push_makes_its_sampler_with_the_defaults) {
    struct client *client = start(_i);
    EXPECT(ask(client, "{'op':'push','name':'a','items':[]}"),
           "{'count':0,'seen':0,'created':true}");
    EXPECT(ask(client, "{'op':'sample','name':'a'}"), "{'population':0,'items':[],'positions':[]}");
    EXPECT(ask_with(client, numbered_lines(1, 3), "{'op':'push','name':'a'}"),
           "{'count':3,'seen':3,'created':null}");
    EXPECT_SAMPLE(ask(client, "{'op':'sample','name':'a'}"), 3);
    EXPECT(ask_with(client, span_of(""), "{'op':'push','name':'a'}"), "{'count':0,'seen':3}");
    EXPECT(ask_with(client, numbered_lines(4, 20), "{'op':'push','name':'a'}"), "{'seen':23}");
    EXPECT_SAMPLE(ask(client, "{'op':'sample','name':'a'}"), 10);
    EXPECT(ask(client, "{'op':'info','name':'a'}"),
           "{'kind':'sliding','size':1000,'window':1000000000000}");
}
END_TEST

START_TEST(without_auto_create_it_does_not) {
    struct client *client = client_open(riffled_start("--auto-create=false")->tcp, _i);
    EXPECT_ERROR(ask_with(client, span_of("x\n"), "{'op':'push','name':'a'}"), "not_found",
                 "auto_create");
    EXPECT(ask(client, "{'op':'create','name':'a'}"), "{'created':true}");
    EXPECT(ask_with(client, span_of("x\n"), "{'op':'push','name':'a'}"), "{'seen':1}");
}
END_TEST

START_TEST(json_items_come_back_as_they_were_written) {
    static const char *const ITEMS[] = {
        "9007199254740993", "3.10",  "-0.0",
        "1E+400",           "false", "''",
        "'a\\u0000b\\n'",   "'é😀'",  "{'id':5000000000000001,'id':[]}"};
    struct client *client = start(_i);
    for (size_t i = 0; i < COUNT_OF(ITEMS); i++) {
        EXPECT_OK(ask(client, "{'op':'push','name':'a','items':[%s]}", ITEMS[i]));
        EXPECT(ask(client, "{'op':'sample','name':'a','w':1}"), "{'items':[%s],'positions':[%zu]}",
               ITEMS[i], i + 1);
    }
}
END_TEST

START_TEST(formats_mix_in_one_sampler) {
    struct client *client = start(_i);
    EXPECT_OK(ask_with(client, span_of("3.10\n"), "{'op':'push','name':'a','format':'lines'}"));
    EXPECT_OK(
        ask_with(client, span_of("3.10\n{oops"), "{'op':'push','name':'a','format':'jsonl'}"));
    EXPECT_OK(ask_with(client, BYTES("\0\n\xFF\r\n\r"),
                       "{'op':'push','name':'a','format':'records','record_size':3}"));
    ck_assert_str_eq(answer_in_order(ask(client, "{'op':'sample','name':'a'}")),
                     "\"3.10\",3.10,\"{oops\",\"AAr/\",\"DQoN\"");
}
END_TEST

START_TEST(list_is_by_name_and_drop_forgets) {
    struct client *client = start(_i);
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers':[]}");
    EXPECT_OK(ask(client, "{'op':'push','name':'b:2','items':[1,2]}"));
    EXPECT_OK(ask(client, "{'op':'create','name':'c'}"));
    EXPECT_OK(ask(client, "{'op':'create','name':'a.b-c_d'}"));
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers/0/name':'a.b-c_d','samplers/1/name':'b:2',"
                                         "'samplers/1/seen':2,'samplers/2/name':'c'}");
    EXPECT_OK(ask(client, "{'op':'drop','name':'b:2'}"));
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers/1/name':'c','samplers/2':null}");
    EXPECT_ERROR(ask(client, "{'op':'drop','name':'b:2'}"), "not_found", "b:2");
    expect_status(client, 404);
    EXPECT(ask(client, "{'op':'push','name':'b:2','items':[3]}"), "{'seen':1,'created':true}");
}
END_TEST

START_TEST(a_producer_that_retries_is_counted_once) {
    static const char PUSH[] = "{'op':'push','name':'a','items':[1],'producer':'%s','seq':%d}";
    struct client *client = start(_i);
    EXPECT(ask(client, PUSH, "p", 7), "{'seen':1,'duplicate':null}");
    EXPECT(ask(client, PUSH, "p", 7), "{'seen':1,'count':0,'duplicate':true}");
    EXPECT(ask(client, PUSH, "other", 7), "{'seen':2,'duplicate':null}");
    EXPECT(ask(client, PUSH, "p", 9), "{'seen':3}");
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'producers/p':9,'producers/other':7}");
}
END_TEST

/* Large pushes go to a worker, and the small requests behind them must not overtake. */
START_TEST(pipelined_requests_take_effect_in_order_after_a_half_close) {
    enum {
        ROUNDS = 12,
        LARGE = 20000
    };
    struct client *client = start(_i);
    struct buffer all = scratch_buffer();
    struct span large = numbered_lines(1, LARGE);
    for (int i = 0; i < ROUNDS; i++) {
        buffer_add_span(&all, request_bytes(client, "{'op':'create','name':'a','size':%d}", LARGE));
        buffer_add_span(&all, request_head(client, large.length, "{'op':'push','name':'a'}"));
        buffer_add_span(&all, large);
        buffer_add_span(&all, request_bytes(client, "{'op':'push','name':'a','items':[%d]}", i));
        buffer_add_span(&all, request_bytes(client, "{'op':'sample','name':'a','w':1}"));
        buffer_add_span(&all, request_bytes(client, "{'op':'drop','name':'a'}"));
    }
    client_send(client, buffer_span(&all));
    client_half_close(client);
    for (int i = 0; i < ROUNDS; i++) {
        EXPECT(receive(client), "{'created':true}");
        EXPECT(receive(client), "{'seen':%d}", LARGE);
        EXPECT(receive(client), "{'seen':%d}", LARGE + 1);
        EXPECT(receive(client), "{'items':[%d],'positions':[%d]}", i, LARGE + 1);
        EXPECT_OK(receive(client));
    }
    EXPECT_END(client);
}
END_TEST

START_TEST(requests_may_be_typed_loosely) {
    struct client *client = start(JSON_LINES);
    client_send(client, span_of(text_requote(text("\xEF\xBB\xBF{'op':'ping','id':[1, {}]}\r\n"
                                                  "\r\n\n { 'id' : 1e400 , 'op' : 'ping' }"))));
    client_half_close(client);
    EXPECT(receive(client), "{'id':[1,{}]}");
    EXPECT(receive(client), "{'id':1e400}");
    EXPECT_END(client);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, ping_gives_the_version);
    add_in_both(tests, the_examples_in_help_work);
    add_in_both(tests, create_can_be_repeated_but_not_changed);
    add_in_both(tests, a_push_makes_its_sampler_with_the_defaults);
    add_in_both(tests, without_auto_create_it_does_not);
    add_in_both(tests, json_items_come_back_as_they_were_written);
    add_in_both(tests, formats_mix_in_one_sampler);
    add_in_both(tests, list_is_by_name_and_drop_forgets);
    add_in_both(tests, a_producer_that_retries_is_counted_once);
    add_in_both(tests, pipelined_requests_take_effect_in_order_after_a_half_close);
    tcase_add_test(tests, requests_may_be_typed_loosely);
}
