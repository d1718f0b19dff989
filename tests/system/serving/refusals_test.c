/* Bad input gets an error that names the cause, and changes nothing. */
#include "tests/support/harness/harness.h"

struct refusal {
    const char *request;
    const char *code;
    const char *cause;
};

static const struct refusal IN_BOTH[] = {
    {"{'op':'info','name':'b'}", "not_found", "\"b\""},
    {"{'op':'sample','name':'b'}", "not_found", "\"b\""},
    {"{'op':'sample','name':'a','q':6}", "bad_request", "1 to 5"},
    {"{'op':'sample','name':'a','q':0}", "bad_request", "1 to 5"},
    {"{'op':'sample','name':'a','q':-1}", "bad_request", "1 to 5"},
    {"{'op':'sample','name':'a','q':1.5}", "bad_request", "1 to 5"},
    {"{'op':'sample','name':'a','q':18446744073709551617}", "bad_request", "1 to 5"},
    {"{'op':'sample','name':'a','w':101}", "bad_request", "1 to 100"},
    {"{'op':'sample','name':'a','w':0}", "bad_request", "1 to 100"},
    {"{'op':'sample','name':'a','q':'many'}", "bad_request", "\"q\""},
    {"{'op':'sample','name':'a','replace':'maybe'}", "bad_request", "\"replace\""},
    {"{'op':'sample','name':'a','seed':-1}", "bad_request", "\"seed\""},
    {"{'op':'sample','name':'a','Q':1}", "bad_request", "\"Q\""},
    {"{'op':'sample','name':'a','q':1,'q':2}", "bad_request", "twice"},
    {"{'op':'drop','name':'a','size':5}", "bad_request", "\"size\""},
    {"{'op':'create','name':'.b'}", "bad_request", "\"name\""},
    {"{'op':'create','name':'b/c'}", "bad_request", "\"name\""},
    {"{'op':'create','name':'b','kind':'biased'}", "bad_request", "sliding"},
    {"{'op':'create','name':'b','size':0}", "bad_request", "\"size\""},
    {"{'op':'create','name':'b','window':9007199254740993}", "bad_request", "2^53"},
    {"{'op':'create','name':'b','kind':'fixed'}", "bad_request", "\"window\""},
    {"{'op':'create','name':'b','kind':'infinite','window':9}", "bad_request", "\"window\""},
    {"{'op':'push','name':'b','items':[1],'seq':1}", "bad_request", "\"producer\""},
    {"{'op':'push','name':'b','items':[1],'durable':true}", "unavailable", "state"},
};

static const struct refusal IN_JSON_LINES[] = {
    {"[1,2]", "bad_request", "help"},
    {"{}", "bad_request", "\"op\""},
    {"{'op':'explode'}", "bad_request", "explode"},
    {"{'op':'push','name':'a'}", "bad_request", "\"items\""},
    {"{'op':'push','items':[1]}", "bad_request", "\"name\""},
    {"{'op':'push','name':'a','items':'x'}", "bad_request", "array"},
    {"{'op':'push','name':'a','items':[1,2,03]}", "bad_request", "leading zero"},
    {"{'op':'push','name':'b','items':[1,2]", "bad_request", "ends too soon"},
    {"{'op':'push','name':'a','items':['\xFF']}", "bad_request", "UTF-8"},
    {"{'op':'drop','name':'a'} x", "bad_request", "nothing after"},
    {"{'op':'drop','name':'a\\u0000'}", "bad_request", "\"name\""},
};

static const char DROP[] = "{\"op\":\"drop\",\"name\":\"a\"}\n";

static struct riffled *server;
static const char *state_before;

static const char *state(struct client *client) {
    return text("%s%s", ask(client, "{'op':'list'}"),
                ask(client, "{'op':'sample','name':'a','seed':1}"));
}

static struct client *start(enum dialect dialect) {
    server = riffled_start(NO_FLAGS);
    struct client *client = client_open(server->tcp, dialect);
    EXPECT_OK(ask(client, "{'op':'create','name':'a','size':5,'window':100}"));
    EXPECT_OK(ask_with(client, numbered_lines(1, 50), "{'op':'push','name':'a'}"));
    state_before = state(client);
    return client;
}

static void expect_no_change(struct client *client) {
    ck_assert_str_eq(state(client), state_before);
}

static void expect_refusals(struct client *client, const struct refusal *refusals, size_t count) {
    for (size_t i = 0; i < count; i++) {
        EXPECT_ERROR(ask(client, "%s", refusals[i].request), refusals[i].code, refusals[i].cause);
        ck_assert(client->dialect != HTTP || client->status >= 400);
        expect_no_change(client);
    }
}

START_TEST(a_bad_request_is_refused_and_the_next_one_works) {
    struct client *client = start(_i);
    expect_refusals(client, IN_BOTH, COUNT_OF(IN_BOTH));
    if (_i == JSON_LINES)
        expect_refusals(client, IN_JSON_LINES, COUNT_OF(IN_JSON_LINES));
}
END_TEST

START_TEST(the_payload_of_a_refused_push_is_not_read_as_requests) {
    static const struct refusal PUSHES[] = {
        {"{'op':'push','name':'.a'}", "bad_request", "\"name\""},
        {"{'op':'push','name':'b','colour':1}", "bad_request", "\"colour\""},
        {"{'op':'push','name':'b','charset':'klingon'}", "bad_request", "klingon"},
        {"{'op':'push','name':'b','format':'records','record_size':1000}", "bad_request",
         "record_size"},
    };
    struct client *client = start(_i);
    struct span drop = request_bytes(client, "{'op':'drop','name':'a'}");
    for (size_t i = 0; i < COUNT_OF(PUSHES); i++) {
        EXPECT_ERROR(ask_with(client, drop, "%s", PUSHES[i].request), PUSHES[i].code,
                     PUSHES[i].cause);
        expect_no_change(client);
    }
}
END_TEST

START_TEST(lost_framing_ends_the_connection) {
    static const char *const HEADS[] = {
        "{'op':'push','name':'a','bytes':-1}\n",
        "{'op':'push','name':'a','bytes':25\n",
        "{op:stream,name:a}\n",
        "{'op':'stream','name':'.a'}\n",
        "POST /v1/samplers/a/push HTTP/1.1\r\nContent-Length: x\r\n\r\n",
        "POST /v1/samplers/a/push HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nx\n\r\nzz\r\n",
    };
    struct client *observer = start(JSON_LINES);
    for (size_t i = 0; i < COUNT_OF(HEADS); i++) {
        struct client *client = client_open(server->tcp, HEADS[i][0] == '{' ? JSON_LINES : HTTP);
        client_send(client, span_of(text_requote(text("%s%s", HEADS[i], DROP))));
        EXPECT_ERROR(receive(client), "bad_request", "");
        EXPECT_END(client);
        expect_no_change(observer);
    }
}
END_TEST

START_TEST(http_names_what_it_does_not_have) {
    struct client *client = start(HTTP);
    EXPECT_ERROR(ask_http(client, "GET /v2/samplers", span_of("")), "not_found", "/v1/samplers");
    ck_assert_int_eq(client->status, 404);
    EXPECT_ERROR(ask_http(client, "GET /v1/samplers/a/push", span_of("x\n")), "bad_request",
                 "POST");
    ck_assert_int_eq(client->status, 405);
    EXPECT_CONTAINS(client->head, "Allow: POST");
    expect_no_change(client);
}
END_TEST

START_TEST(a_client_that_vanishes_mid_push_adds_nothing) {
    void (*const vanish[])(struct client *) = {client_close, client_reset};
    struct client *observer = start(_i);
    size_t descriptors = process_descriptors(server->process);
    struct span lines = numbered_lines(51, 40000);
    for (size_t i = 0; i < 2 * COUNT_OF(vanish); i++) {
        struct client *client = client_open(server->tcp, _i);
        EXPECT_OK(ask(client, "{'op':'ping'}"));
        client_send(client, request_head(client, lines.length + 1, "{'op':'push','name':'%s'}",
                                         i < COUNT_OF(vanish) ? "a" : "new"));
        client_send(client, lines);
        vanish[i % COUNT_OF(vanish)](client);
        WAIT_UNTIL(process_descriptors(server->process) == descriptors);
        expect_no_change(observer);
    }
}
END_TEST

START_TEST(a_push_that_ends_short_is_told_so) {
    struct client *observer = start(_i);
    struct client *client = client_open(server->local, _i);
    client_send(client, request_head(client, 5, "{'op':'push','name':'a'}"));
    client_send(client, span_of("x\ny\n"));
    client_half_close(client);
    EXPECT_ERROR(receive(client), "bad_request", "ended");
    expect_no_change(observer);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, a_bad_request_is_refused_and_the_next_one_works);
    add_in_both(tests, the_payload_of_a_refused_push_is_not_read_as_requests);
    tcase_add_test(tests, lost_framing_ends_the_connection);
    tcase_add_test(tests, http_names_what_it_does_not_have);
    add_in_both(tests, a_client_that_vanishes_mid_push_adds_nothing);
    add_in_both(tests, a_push_that_ends_short_is_told_so);
}
