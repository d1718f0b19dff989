#include "tests/proto/wire/dialogue.h"
#include "tests/support/suite.h"

/* A request line, a header, the blank line, and a head with a body. */
#define ASK(method_and_target) method_and_target " HTTP/1.1\r\n"
#define WITH(header) header "\r\n"
#define END "\r\n"
#define BODY(length) "Content-Length: " #length "\r\n\r\n"
#define CHUNKED "Transfer-Encoding: chunked\r\n\r\n"

#define PUSH ASK("POST /v1/samplers/a/push")
#define STREAM ASK("PUT /v1/samplers/a/stream")
#define SAMPLE ASK("GET /v1/samplers/a/sample")

/* A body that would do harm if it were read as a request. It has 34 bytes. */
#define TRAP ASK("DELETE /v1/samplers/x") END

static void add_text(struct buffer *line, const char *label, const struct buffer *text) {
    if (text->data)
        buffer_add_format(line, " %s=%s", label, text->data);
}

static void show_details(const struct request *request, struct buffer *line) {
    static const char *const FORMATS[] = {"", " jsonl", " records", " json"};
    buffer_add_format(line, "%s%s%s%s", FORMATS[request->format],
                      request->query.output == OUTPUT_LINES ? " bare" : "",
                      request->http.head_only ? " head" : "",
                      request->http.cross_site ? " cross-site" : "");
    if (request_has(request, FIELD_Q))
        buffer_add_format(line, " q=%u", (unsigned)request->query.q);
    if (request_has(request, FIELD_SIZE))
        buffer_add_format(line, " size=%u", (unsigned)request->size);
    add_text(line, "token", &request->token);
    add_text(line, "host", &request->http.host);
    add_text(line, "origin", &request->http.origin);
}

static const struct turn ROUTES[] = {
    {ASK("GET /v1/samplers") END, "200 list"},
    {ASK("GET http://localhost:7433/v1/samplers/a?id=1") END, "200 info a id=\"1\""},
    {ASK("GET http://localhost") END, "200 page"},
    {ASK("GET /v1/samplers/") END, "200 list"},
    {ASK("PUT /v1/samplers/a?size=1e3") END, "200 create a size=1000"},
    {ASK("GET /v1/samplers/a%3Ab") END, "200 info a:b"},
    {ASK("DELETE /v1/samplers/a") END, "200 drop a"},
    {ASK("GET /v1/samplers/a/sample?q=5&&id=x+%22y") END, "200 sample a id=\"x \\\"y\" q=5"},
    {ASK("HEAD /v1/samplers/a/sample?output=lines") END, "200 sample a bare head"},
    {ASK("POST /v1/samplers/a/stream") BODY(1) "x", "200 stream a [x|]"},
    {PUSH END, "200 push a"},
    {ASK("GET /v1/samplers/a/estimate?last=5m&field=%2Fms") END, "200 estimate a"},
    {ASK("POST /v1/save?name=a") END, "200 save a"},
    {ASK("GET /metrics") END, "200 metrics"},
    {ASK("GET /?anything=%") END, "200 page"},
    {ASK("GET /v2") END, "404 not_found: there is no path /v2;*"},
    {ASK("GET /v1/samplers/a/b") END, "404 not_found: *"},
    {ASK("GET /v1/samplers/a/push") END, "405 bad_request: this path takes POST, not GET"},
    {ASK("OPTIONS /v1/samplers") END, "405 bad_request: *"},
    {ASK("GET /v1/samplers/%2E%2E%2Fa") END, "400 bad_request: \"name\" must be*"},
    {ASK("GET /v1/samplers/a%00b") END, "400 bad_request: \"name\" must be*"},
    {ASK("GET /v1/samplers/a/sample?q=%5") END, "400 bad_request: *two hex digits*"},
    {ASK("GET /v1/samplers/a/sample?q=1&q=2") END, "400 bad_request: *\"q\" is given twice"},
    {ASK("GET /v1/samplers/a/sample?n=1") END, "400 bad_request: unknown field \"n\"*"},
    {ASK("GET /v1/samplers/a?op=drop") END, "400 bad_request: \"op\" is not a field over HTTP*"},
};

#define QUESTION(op_and_fields) ASK("GET /v1/samplers/a/" op_and_fields)
#define NOON "2026-03-03T12:00:00Z"
#define REFUSED(piece) "400 bad_request: *" piece "*"

static const struct turn QUESTIONS[] = {
    {QUESTION("estimate?output=prometheus") WITH("Accept: text/plain;version=0.0.4") END,
     "200 estimate a"},
    {QUESTION("estimate?per_key=true") WITH("Accept: text/plain") END, "200 estimate a bare"},
    {QUESTION("estimate?per_key=true&output=csv") END, "200 estimate a"},
    {QUESTION("estimate?group_by=a&order=sum&field=b&limit=3") END, "200 estimate a"},
    {QUESTION("search?last=5m&until=1m&limit=3&output=jsonl") END, "200 search a"},
    {QUESTION("search?since=" NOON "&until=1m") END, "200 search a"},
    {QUESTION("compare?w=5&field=b") END, "200 compare a"},
    {QUESTION("sample?output=prometheus") END, REFUSED("only for estimate")},
    {QUESTION("estimate?output=prometheus&every=1m") END, REFUSED("leave out \"every\"")},
    {QUESTION("estimate?output=lines") END, REFUSED("for the items")},
    {QUESTION("fields?output=jsonl") END, REFUSED("for the items")},
    {QUESTION("sample?per_key=true&output=csv") END, REFUSED("only output=json")},
    {QUESTION("search?per_key=true") WITH("Accept: text/plain") END, REFUSED("bare lines")},
    {QUESTION("search?field=b&where=c") END, REFUSED("needs \"match\"")},
    {QUESTION("compare?baseline_since=1h") END, REFUSED("compare needs")},
    {QUESTION("sample?since=1m&last=1m") END, REFUSED("\"since\" and \"last\"")},
    {QUESTION("sample?since=1m&w=1") END, REFUSED("\"w\" and \"since\"")},
    {QUESTION("sample?since=1m&until=2m") END, REFUSED("must be earlier")},
    {QUESTION("sample?since=" NOON "&until=" NOON) END, REFUSED("must be earlier")},
    {QUESTION("sample?last=1m&until=2m") END, REFUSED("must be longer")},
    {QUESTION("compare?w=1&baseline_since=1m&baseline_until=2m") END, REFUSED("must be earlier")},
    {QUESTION("sample?replace=true&until=1m") END, REFUSED("ends now")},
    {QUESTION("estimate?order=count") END, REFUSED("\"order\" sorts groups")},
    {QUESTION("estimate?every=1m&limit=5") END, REFUSED("\"limit\" counts groups")},
    {QUESTION("estimate?group_by=a&order=sum") END, REFUSED("needs \"field\"")},
    {QUESTION("estimate?group_by=a&order=sum&field=b&match=c") END, REFUSED("not measured")},
};

static const struct turn HEADERS[] = {
    {SAMPLE WITH("Accept: text/plain;q=0.9") END, "200 sample a bare"},
    {SAMPLE WITH("Accept: application/json, text/plain") END, "200 sample a"},
    {ASK("GET /v1/samplers/a/sample?output=json") WITH("Accept: text/plain") END, "200 sample a"},
    {SAMPLE WITH("authorization:bearer  s3cret= ") END, "200 sample a token=s3cret="},
    {SAMPLE WITH("Authorization: Basic dTpw") END, "200 sample a"},
    {SAMPLE WITH("Empty:") WITH("Host: h:1") WITH("Origin: null") END,
     "200 sample a host=h:1 origin=null"},
    {SAMPLE WITH("Origin:") END, "200 sample a origin="},
    {SAMPLE WITH("Host: a") WITH("Host: b") END, "400 bad_request: *given twice"},
    {SAMPLE WITH("Sec-Fetch-Site: same-site") END, "200 sample a cross-site"},
    {SAMPLE WITH("Sec-Fetch-Site: same-origin") END, "200 sample a"},
    {SAMPLE WITH("Connection: Upgrade, HTTP2-Settings") WITH("Upgrade: h2c") END, "200 sample a"},
    {PUSH WITH("Connection: Upgrade") WITH("Upgrade: h2c") BODY(1) "x", "200 push a [x|]"},
    {SAMPLE WITH("Expect: 100-continue") END, "200 sample a"},
    {SAMPLE END "\r\n\r\n", "200 sample a"},
};

static const struct turn BODIES[] = {
    {PUSH WITH("Content-Type: application/x-www-form-urlencoded") BODY(8) "a=1&b\r\nc",
     "200 push a [a=1&b|c|]"},
    {PUSH WITH("Content-Type: Application/JSON") BODY(10) "[\n 1,\n 2\n]",
     "200 push a [1|2|] json"},
    {PUSH WITH("Content-Type: application/json") BODY(2) "{}", "200 push a [{}|] json"},
    {PUSH WITH("Content-Type: application/json") BODY(0), "200 push a json"},
    {PUSH WITH("Content-Type: application/json") CHUNKED "0\r\n\r\n", "200 push a json"},
    {PUSH WITH("Content-Type: application/json") BODY(6) "{}\n{}\n", "200 push a [{}|{}|] json"},
    {PUSH WITH("Content-Type: application/x-ndjson") BODY(4) "{}\n1", "200 push a [{}|1|] jsonl"},
    {ASK("POST /v1/samplers/a/push?format=lines") WITH("Content-Type: application/json")
         BODY(3) "[1]",
     "200 push a [[1]|]"},
    {PUSH WITH("Content-Type: text/plain; x=y; Charset=\"latin1\"") BODY(1) "\xe9",
     "200 push a [\xc3\xa9|]"},
    {ASK("POST /v1/samplers/a/push?charset=cp1252") WITH("Content-Type: a/b;charset=latin1")
         BODY(1) "\x80",
     "200 push a [\xe2\x82\xac|]"},
    {PUSH CHUNKED "2\r\non\r\nA;x=y\r\ne\r\n2345678\r\n0\r\n\r\n", "200 push a [one|2345678|]"},
    {PUSH CHUNKED "1\r\nx\r\n0\r\n" WITH("Authorization: Bearer late") END, "200 push a [x|]"},
    {STREAM CHUNKED "3\r\n a\n\r\n2\r\n\tb\r\n0\r\n\r\n", "200 stream a [ a|\tb|]"},
    {ASK("PUT /v1/samplers/a") BODY(14) "{\n \"size\": 5\n}", "200 create a size=5"},
    {ASK("PUT /v1/samplers/a") BODY(5) "\xef\xbb\xbf{}", "200 create a"},
    {ASK("PUT /v1/samplers/a") BODY(6) "size=5", "400 bad_request: expected a JSON object*"},
    {ASK("PUT /v1/samplers/a") BODY(7) "{\"q\":1}", "400 bad_request: create has no field \"q\"*"},
    {ASK("PUT /v1/samplers/a?size=1") BODY(10) "{\"size\":2}", "400 bad_request: *given twice"},
    {ASK("PUT /v1/samplers/a") WITH("Content-Encoding: gzip") BODY(2) "{}",
     "400 bad_request: *cannot be compressed"},
};

/* The refusal comes before the body, which is then skipped. */
static const struct turn REFUSED_HEADS[] = {
    {ASK("POST /v1/samplers/locked/push"), "403 forbidden: it is locked"},
    {ASK("POST /nowhere"), "404 not_found: *"},
    {ASK("PATCH /v1/samplers/a"), "405 bad_request: *"},
    {ASK("POST /v1/samplers/a/push?bytes=0"), "400 bad_request: \"bytes\" is not a field*"},
    {PUSH WITH("Content-Encoding: br"), "415 bad_request: Content-Encoding \"br\" is not*"},
    {PUSH WITH("Content-Encoding: gzip") WITH("Content-Encoding: gzip"), "415 bad_request: *"},
    {PUSH WITH("Content-Type: multipart/form-data; boundary=x"), "400 bad_request: a form upload*"},
    {PUSH WITH("Content-Type: text/plain; charset=x"), "400 bad_request: unknown charset*"},
};

static const struct turn LAST_REQUESTS[] = {
    {SAMPLE WITH("Connection: close") END, "200 sample a (closes)"},
    {"POST /v1/samplers/a/push HTTP/1.0\r\n" WITH("Expect: 100-continue") BODY(1) "x",
     "200 push a [x|] (closes)"},
    {ASK("PUT /v1/samplers/locked/stream") CHUNKED, "403 forbidden (closes): *"},
    {STREAM WITH("Content-Type: application/json") CHUNKED, "400 bad_request (closes): *x-ndjson*"},
    {SAMPLE WITH("A: b") WITH(" folded") END, "400 bad_request (closes): *folded*"},
    {SAMPLE WITH("A:") WITH("\tfolded") END, "400 bad_request (closes): *folded*"},
    {SAMPLE WITH("Name : value") END, "400 bad_request (closes): *not valid HTTP*"},
    {SAMPLE WITH("A: b\rc") END, "400 bad_request (closes): *not valid HTTP*"},
    {PUSH WITH("Content-Length: 1") BODY(34), "400 bad_request (closes): *Content-Length*"},
    {PUSH WITH("Content-Length: 1") CHUNKED, "400 bad_request (closes): *Content-Length*"},
    {PUSH BODY(-1), "400 bad_request (closes): *Content-Length*"},
    {PUSH BODY(18446744073709551616), "400 bad_request (closes): *Content-Length*"},
    {PUSH WITH("Transfer-Encoding: gzip") END, "415 bad_request (closes): Transfer-Encoding*"},
    {PUSH CHUNKED "1\r\nxy\r\n", "400 bad_request (closes): *not valid HTTP*"},
    {PUSH CHUNKED "10000000000000000\r\n", "400 bad_request (closes): *not valid HTTP*"},
    {STREAM CHUNKED "3\r\na\nb\r\nzz\r\n", "400 bad_request [a|] (closes): *not valid HTTP*"},
};

static const struct dialogue CONTINUES[] = {
    {.turns =
         {
             {PUSH WITH("Expect: 100-continue") BODY(2), "100"},
             {"x\n", "200 push a [x|]"},
             {STREAM WITH("Expect: 100-Continue") CHUNKED, "100"},
             {"1\r\ny\r\n0\r\n\r\n", "200 stream a [y|]"},
         }},
    {.turns =
         {
             {PUSH WITH("Expect: 100-continue") WITH("Content-Encoding: gzip") BODY(37), "100"},
             {"not", "400 bad_request: *said to be gzip*"},
             {TRAP, NULL},
         }},
    /* The client may or may not send the body after such a refusal. */
    {.turns =
         {
             {ASK("POST /v1/samplers/locked/push") WITH("Expect: 100-continue") BODY(34),
              "403 forbidden (closes): *"},
             {TRAP, NULL},
         }},
    {.turns =
         {
             {ASK("POST /v1/samplers/a/push?charset=x") WITH("Expect: 100-continue") BODY(34),
              "400 bad_request (closes): unknown charset*"},
             {TRAP, NULL},
         }},
};

static const struct dialogue LIMITS[] = {
    {.talking.limits.max_headers = 40,
     .turns =
         {
             {ASK("GET /healthz") WITH("A: 1234567890") END, "200 health"},
             {ASK("GET /healthz") WITH("A: 12345678901") END,
              "431 too_large (closes): *max_headers (40 *"},
         }},
    {.talking.limits.max_headers = 40,
     .turns = {{"GET /healthz?id=1234567890123456789012345 \x01",
                "431 too_large (closes): *max_headers*"}}},
    {.talking.limits.max_headers = 70,
     .turns =
         {
             {ASK("PUT /v1/samplers/a") BODY(102) TRAP TRAP TRAP,
              "413 too_large: *max_headers (70 *"},
             {PUSH CHUNKED "1;an-extension-that-never-ends", "431 too_large (closes): *"},
         }},
    {.talking.limits = {.max_batch = 33, .max_item = 30},
     .turns =
         {
             {PUSH BODY(34), "413 too_large: *max_batch (33 *"},
             {TRAP, NULL},
             {PUSH CHUNKED
              "22\r\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n",
              "413 too_large: *max_batch (33 *"},
             {"\r\n22\r\n" TRAP "\r\n0\r\n\r\n", NULL},
             {PUSH BODY(31) "1234567890123456789012345678901", "413 too_large: *max_item (30 *"},
         }},
};

static const struct dialogue ENDINGS[] = {
    {.turns = {{SAMPLE, "400 bad_request (closes): *ended in the middle*"}}},
    {.turns = {{PUSH BODY(9) "one\n", "400 bad_request (closes): *ended in the middle*"}}},
    {.turns = {{STREAM CHUNKED "7\r\none\nhal\r\n", "400 bad_request [one|] (closes): *ended*"}}},
    {.talking.ending = ENDING_RESET,
     .turns = {{STREAM BODY(9) "one\nhal", "500 io_error [one|] (closes): reset"}}},
};

static void expect_turns(struct turn first, struct turn second) {
    expect_dialogue(&(struct dialogue){.talking.inspect = show_details, .turns = {first, second}});
}

static void expect_turn(struct turn turn) {
    expect_turns(turn, (struct turn){"", NULL});
}

START_TEST(paths_choose_ops) {
    expect_turn(ROUTES[_i]);
}
END_TEST

START_TEST(a_question_that_cannot_work_is_refused_by_name) {
    expect_turn(QUESTIONS[_i]);
}
END_TEST

START_TEST(headers_are_applied) {
    expect_turn(HEADERS[_i]);
}
END_TEST

START_TEST(bodies_are_read) {
    expect_turn(BODIES[_i]);
}
END_TEST

static void expect_skipped(struct turn refused, const char *end_of_head, const char *body) {
    struct buffer head = {.allocator = &HEAP};
    buffer_add_format(&head, "%s%s", refused.said, end_of_head);
    expect_turns((struct turn){buffer_string(&head), refused.heard}, (struct turn){body, NULL});
    buffer_free(&head);
}

START_TEST(the_body_of_a_refused_request_is_skipped) {
    expect_skipped(REFUSED_HEADS[_i], BODY(34), TRAP);
    expect_skipped(REFUSED_HEADS[_i], CHUNKED, "22\r\n" TRAP "\r\n0\r\n\r\n");
}
END_TEST

START_TEST(nothing_is_read_after_a_last_request) {
    expect_turns(LAST_REQUESTS[_i], (struct turn){TRAP, NULL});
}
END_TEST

START_TEST(only_an_admitted_body_is_asked_for) {
    expect_dialogue(&CONTINUES[_i]);
}
END_TEST

START_TEST(limits_are_exact_and_named) {
    expect_dialogue(&LIMITS[_i]);
}
END_TEST

START_TEST(only_whole_input_counts) {
    expect_dialogue(&ENDINGS[_i]);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, paths_choose_ops, 0, COUNT_OF(ROUTES));
    tcase_add_loop_test(tests, a_question_that_cannot_work_is_refused_by_name, 0,
                        COUNT_OF(QUESTIONS));
    tcase_add_loop_test(tests, headers_are_applied, 0, COUNT_OF(HEADERS));
    tcase_add_loop_test(tests, bodies_are_read, 0, COUNT_OF(BODIES));
    tcase_add_loop_test(tests, the_body_of_a_refused_request_is_skipped, 0,
                        COUNT_OF(REFUSED_HEADS));
    tcase_add_loop_test(tests, nothing_is_read_after_a_last_request, 0, COUNT_OF(LAST_REQUESTS));
    tcase_add_loop_test(tests, only_an_admitted_body_is_asked_for, 0, COUNT_OF(CONTINUES));
    tcase_add_loop_test(tests, limits_are_exact_and_named, 0, COUNT_OF(LIMITS));
    tcase_add_loop_test(tests, only_whole_input_counts, 0, COUNT_OF(ENDINGS));
}
