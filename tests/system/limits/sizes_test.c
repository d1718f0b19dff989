/* Each limit lets in exactly its value, and refuses more by name without waiting for the rest. */
#include "tests/support/harness/harness.h"

static struct client *start(enum dialect dialect, const char *flags) {
    return client_open(riffled_start("%s", flags)->local, dialect);
}

static const char *push_lines(struct client *client, struct span lines) {
    return ask_with(client, lines, "{'op':'push','name':'a'}");
}

START_TEST(max_item) {
    struct client *client = start(_i, "--max-item 8");
    EXPECT(push_lines(client, span_of("12345678\r\n")), "{'seen':1}");
    EXPECT_ERROR(push_lines(client, span_of("ok\n123456789\nok\n")), "too_large", "max_item");
    EXPECT_ERROR(ask(client, "{'op':'push','name':'a','items':[1,123456789]}"), "too_large",
                 "max_item");
    EXPECT_ERROR(ask_with(client, span_of("123456789"),
                          "{'op':'push','name':'a','format':'records','record_size':9}"),
                 "too_large", "max_item");
    EXPECT(ask(client, "{'op':'push','name':'a','items':[12345678]}"), "{'seen':2}");
}
END_TEST

START_TEST(max_item_is_a_mebibyte_by_default) {
    struct client *client = start(_i, "");
    struct span longest = text_repeat("x", 1 << 20);
    EXPECT_OK(push_lines(client, longest));
    ck_assert(span_is(longest, answer_text(ask(client, "{'op':'sample','name':'a'}"), "items/0")));

    client_send(client, request_head(client, 100 << 20, "{'op':'push','name':'a'}"));
    client_send(client, text_repeat("x", 2 << 20));
    EXPECT_ERROR(receive(client), "too_large", "max_item");
}
END_TEST

START_TEST(max_request) {
    struct client *client = start(JSON_LINES, "--max-request 1KiB");
    EXPECT_OK(ask(client, "%-1024s", "{'op':'ping'}"));
    client_send(client, span_of(text("%-1025s", "{")));
    EXPECT_ERROR(receive(client), "too_large", "max_request");
    EXPECT_END(client);
}
END_TEST

static const char *push_nested(struct client *client, size_t depth) {
    const char *items = text("%s%s", text_repeat("[", depth).data, text_repeat("]", depth).data);
    return client->dialect == HTTP
               ? ask_with(client, span_of(items), "{'op':'push','name':'a','format':'json'}")
               : ask(client, "{'op':'push','name':'a','items':%s}", items);
}

START_TEST(max_depth) {
    struct client *client = start(_i, "");
    size_t deepest = _i == HTTP ? 200 : 199; /* a request's own braces count */
    EXPECT_ERROR(push_nested(client, deepest + 1), "too_large", "max_depth");
    EXPECT_ERROR(push_nested(client, 1000000), "too_large", "max_depth");
    EXPECT(push_nested(client, deepest), "{'seen':1}");
}
END_TEST

START_TEST(max_headers) {
    struct client *client = start(HTTP, "");
    client->headers = text("Cookie: %s\r\n", text_repeat("x", 63 << 10).data);
    EXPECT_OK(ask(client, "{'op':'list'}"));
    client_send(client, span_of(text("GET /healthz HTTP/1.1\r\n%s",
                                     text_repeat("A: 123456789AB\r\n", 4096).data)));
    EXPECT_ERROR(receive(client), "too_large", "max_headers");
    ck_assert_int_eq(client->status, 431);
    EXPECT_END(client);
}
END_TEST

START_TEST(max_batch) {
    struct client *client = start(_i, "--max-batch 1000");
    EXPECT(push_lines(client, text_repeat("x\n", 500)), "{'seen':500}");
    client_send(client, request_head(client, 1001, "{'op':'push','name':'a'}"));
    EXPECT_ERROR(receive(client), "too_large", "max_batch");
    client_send(client, text_repeat("x", 1001));
    EXPECT_ERROR(
        ask(client, "{'op':'push','name':'a','items':[%s1]}", text_repeat("1234,", 300).data),
        "too_large", "max_batch");

    stream_begin(client, "{'op':'stream','name':'a'}");
    stream_send(client, text_repeat("x\n", 5000));
    EXPECT(stream_finish(client), "{'seen':5500}");
}
END_TEST

START_TEST(max_batch_holds_for_a_chunked_push) {
    struct client *client = start(HTTP, "--max-batch 1000");
    stream_begin(client, "{'op':'push','name':'a'}");
    stream_send(client, text_repeat("x\n", 501));
    EXPECT_ERROR(receive(client), "too_large", "max_batch");
    ck_assert_int_eq(client->status, 413);
}
END_TEST

START_TEST(curl_is_refused_before_it_sends_the_body) {
    struct riffled *daemon = riffled_start("--max-batch 1M");
    ck_assert_str_eq(run_ok("head -c 3000000 /dev/zero | curl -sS --data-binary @- -o reply "
                            "--expect100-timeout 30 -w '%%{http_code} %%{size_upload}' "
                            "%s/v1/samplers/a/push",
                            daemon->tcp),
                     "413 0");
    EXPECT_ERROR(file_read("reply").data, "too_large", "max_batch");
}
END_TEST

START_TEST(max_reply) {
    struct client *client = start(_i, "--max-reply 1000");
    EXPECT_OK(push_lines(client, numbered_lines(1, 500)));
    EXPECT_ERROR(ask(client, "{'op':'sample','name':'a','q':500}"), "too_large", "max_reply");
    EXPECT_SAMPLE(ask(client, "{'op':'sample','name':'a','q':10}"), 10);

    /* Escaping makes this one six times as long. */
    EXPECT_OK(push_lines(client, text_repeat("\x01", 200)));
    EXPECT_ERROR(ask(client, "{'op':'sample','name':'a','w':1}"), "too_large", "max_reply");
    for (int i = 0; i < 20; i++)
        EXPECT_OK(ask(client, "{'op':'create','name':'s%d'}", i));
    EXPECT_ERROR(ask(client, "{'op':'list'}"), "too_large", "max_reply");
}
END_TEST

START_TEST(max_size) {
    struct client *client = start(_i, "");
    EXPECT_ERROR(ask(client, "{'op':'create','name':'a','size':10000001}"), "too_large",
                 "max_size");
    EXPECT_OK(ask(client, "{'op':'create','name':'a','size':1e7,'window':9007199254740992}"));
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'window':9007199254740992}");

    client = start(_i, "--max-size 5");
    EXPECT_OK(push_lines(client, span_of("x")));
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'size':5}");
}
END_TEST

START_TEST(max_samplers) {
    struct client *client = start(_i, "--max-samplers 1");
    EXPECT_OK(ask(client, "{'op':'create','name':'b'}"));
    EXPECT_ERROR(ask(client, "{'op':'create','name':'a'}"), "too_large", "max_samplers");
    EXPECT_ERROR(push_lines(client, span_of("x")), "too_large", "max_samplers");
    EXPECT(ask(client, "{'op':'create','name':'b'}"), "{'created':false}");
    EXPECT_OK(ask(client, "{'op':'drop','name':'b'}"));
    EXPECT(push_lines(client, span_of("x")), "{'created':true}");

    stream_begin(client, "{'op':'stream','name':'b'}");
    EXPECT_ERROR(receive(client), "too_large", "max_samplers");
    EXPECT_END(client);
}
END_TEST

START_TEST(max_producers) {
    static const char PUSH[] = "{'op':'push','name':'a','items':[1],'producer':'%s','seq':%d}";
    struct client *client = start(_i, "--max-producers 1");
    EXPECT_OK(ask(client, PUSH, "first", 1));
    EXPECT_ERROR(ask(client, PUSH, "second", 1), "too_large", "max_producers");
    EXPECT(ask(client, PUSH, "first", 2), "{'seen':2}");
}
END_TEST

START_TEST(the_length_of_a_name) {
    struct client *client = start(_i, "");
    const char *longest = text_repeat("n", 128).data;
    EXPECT_OK(ask(client, "{'op':'create','name':'%s'}", longest));
    EXPECT_ERROR(ask(client, "{'op':'drop','name':'%sn'}", longest), "bad_request", "128");
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers/0/name':'%s'}", longest);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, max_item);
    add_in_both(tests, max_item_is_a_mebibyte_by_default);
    tcase_add_test(tests, max_request);
    add_in_both(tests, max_depth);
    tcase_add_test(tests, max_headers);
    add_in_both(tests, max_batch);
    tcase_add_test(tests, max_batch_holds_for_a_chunked_push);
    tcase_add_test(tests, curl_is_refused_before_it_sends_the_body);
    add_in_both(tests, max_reply);
    add_in_both(tests, max_size);
    add_in_both(tests, max_samplers);
    add_in_both(tests, max_producers);
    add_in_both(tests, the_length_of_a_name);
}
