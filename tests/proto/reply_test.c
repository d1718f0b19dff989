#include "core/random/rng.h"
#include "proto/item.h"
#include "proto/otlp/response.h"
#include "proto/reply/csv.h"
#include "proto/reply/http_head.h"
#include "proto/reply/picks.h"
#include "tests/core/workers.h"
#include "tests/proto/support/basics.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define PICK(text, tag, position) \
    { {text, sizeof(text) - 1, tag}, position }

static const riffle_pick PICKS[] = {
    PICK("say \"hi\"\0", ITEM_LINE, 1),
    PICK("{ \"id\":\n9007199254740993 }", ITEM_JSON, UINT64_C(9007199254740993)),
    PICK("[3.10]", ITEM_JSONL, 3),
    PICK("[3.10", ITEM_JSONL, 4),
    PICK("\xff\n", ITEM_RECORD, 5),
    PICK("caf\xe9", ITEM_LINE, 6),
};

static struct counting_allocator counter;
static struct request request;
static struct reply reply;

static void set_up(void) {
    counting_allocator_init(&counter);
    request_init(&request, &HEAP);
    reply = (struct reply){.body.allocator = &counter.allocator};
}

static void tear_down(void) {
    request_free(&request);
    buffer_free(&reply.body);
    ck_assert_uint_eq(counter.bytes, 0);
}

static const char *finish(void) {
    reply_end(&reply);
    ck_assert(json_is_valid(buffer_span(&reply.body)));
    return buffer_string(&reply.body);
}

static void set_lines(size_t count) {
    struct buffer lines = {.allocator = &counter.allocator};
    for (size_t i = 0; i < count; i++) {
        item_write_bare(&lines, PICKS[i].item);
        buffer_add_text(&lines, "\n");
    }
    reply.is_one_line = false;
    reply_set_document(&reply, CONTENT_TEXT, &lines);
}

static void expect_body(const char *expected) {
    const char *body = finish();
    ck_assert_str_eq(body, expected);
}

static void expect_in_head(const char *part, bool present) {
    struct buffer head = {.allocator = &HEAP};
    http_write_head(&head, &request, &reply);
    const char *text = buffer_string(&head);
    ck_assert_msg((strstr(text, part) != NULL) == present, "%s", text);
    ck_assert_ptr_eq(strstr(text, "\r\n\r\n"), text + head.length - 4);
    buffer_free(&head);
}

START_TEST(members_follow_ok_and_id) {
    request_set_text(&request, span_of("id"), span_of("7"));
    reply_begin(&reply, &request);
    reply_add_count(&reply, "seen", UINT64_MAX);
    reply_add_flag(&reply, "created", false);
    reply_add_text(&reply, "name", "a\nb");
    expect_body("{\"ok\":true,\"id\":\"7\",\"seen\":18446744073709551615,\"created\":false,"
                "\"name\":\"a\\nb\"}\n");
}
END_TEST

START_TEST(an_error_replaces_what_was_written) {
    set_lines(1);
    error_set(&request.error, ERROR_EXISTS, "\"%s\"", "\xc3");
    error_no_memory(&request.error);
    reply_begin(&reply, &request);
    expect_body("{\"ok\":false,\"error\":\"exists\",\"message\":\"\\\"\xef\xbf\xbd\\\"\"}\n");
    expect_in_head("Content-Type: application/json\r\n", true);
}
END_TEST

static const struct {
    enum error_code code;
    const char *name;
    const char *status;
} ERRORS[ERROR_CODE_COUNT - 1] = {
    {ERROR_BAD_REQUEST, "\"bad_request\"", "HTTP/1.1 400 "},
    {ERROR_NOT_FOUND, "\"not_found\"", "HTTP/1.1 404 "},
    {ERROR_EXISTS, "\"exists\"", "HTTP/1.1 409 "},
    {ERROR_TOO_LARGE, "\"too_large\"", "HTTP/1.1 413 "},
    {ERROR_NO_MEMORY, "\"no_memory\"", "HTTP/1.1 503 "},
    {ERROR_UNAUTHORIZED, "\"unauthorized\"", "HTTP/1.1 401 "},
    {ERROR_FORBIDDEN, "\"forbidden\"", "HTTP/1.1 403 "},
    {ERROR_UNAVAILABLE, "\"unavailable\"", "HTTP/1.1 503 "},
    {ERROR_IO_ERROR, "\"io_error\"", "HTTP/1.1 500 "},
};

START_TEST(each_error_has_its_name_and_status) {
    error_set(&request.error, ERRORS[_i].code, "why");
    reply.created = true;
    reply_begin(&reply, &request);
    ck_assert_ptr_nonnull(strstr(finish(), ERRORS[_i].name));
    expect_in_head(ERRORS[_i].status, true);
    expect_in_head("\r\nWWW-Authenticate: Bearer\r\n", ERRORS[_i].code == ERROR_UNAUTHORIZED);
}
END_TEST

START_TEST(the_head_describes_the_reply) {
    reply_begin(&reply, &request);
    finish();
    expect_in_head("HTTP/1.1 200 OK\r\n", true);
    expect_in_head("\r\nContent-Length: 12\r\n", true);
    expect_in_head("\r\nX-Content-Type-Options: nosniff\r\n", true);
    expect_in_head("Connection", false);
    reply.created = request.closes = true;
    expect_in_head("HTTP/1.1 201 Created\r\n", true);
    expect_in_head("\r\nConnection: close\r\n", true);
    request.http = (struct request_http){.status = 405, .allow = "POST"};
    expect_in_head("HTTP/1.1 405 ", true);
    expect_in_head("\r\nAllow: POST\r\n", true);
    request.http.status = 415;
    expect_in_head("HTTP/1.1 415 ", true);
    request.http.status = 431;
    expect_in_head("HTTP/1.1 431 ", true);
    reply.type = CONTENT_HTML;
    expect_in_head("\r\nContent-Security-Policy: default-src 'none';", true);
}
END_TEST

START_TEST(a_caution_goes_with_its_document_and_no_further) {
    request.op = OP_SEARCH;
    request.http.used = true;
    reply_begin(&reply, &request);
    caution_add(&reply.caution, "a\r\nb");
    caution_add(&reply.caution, "%*s", CAUTION_SIZE, "c");
    reply_set_document(&reply, CONTENT_CSV, &(struct buffer){0});
    expect_in_head("\r\nContent-Type: text/csv;", true);
    expect_in_head("\r\nRiffle-Caution: a??b. Also,  ", true);
    expect_in_head(" ...\r\n\r\n", true);
    request.op = OP_METRICS;
    expect_in_head("Caution", false);
}
END_TEST

static const char *const CELLS[][2] = {
    {"a b", "a b"},      {"", "\"\""},         {"a,b", "\"a,b\""},      {"\"a\"", "\"\"\"a\"\"\""},
    {"a;b", "\"a;b\""},  {"-1.5e3", "-1.5e3"}, {"-1+1", "'-1+1"},       {"-", "'-"},
    {"+49", "'+49"},     {"=A1", "'=A1"},      {"@a", "'@a"},           {"  =1", "'  =1"},
    {"\t1", "\"'\t1\""}, {"\r1", "\"'\r1\""},  {"\uFF1D1", "'\uFF1D1"}, {"'a", "''a"},
    {"-inf", "'-inf"},   {"a=1", "a=1"},
};

START_TEST(a_cell_is_never_a_formula) {
    csv_add_text(&reply.body, span_of(CELLS[_i][0]));
    reply.body.length--;
    ck_assert_str_eq(buffer_string(&reply.body), CELLS[_i][1]);
}
END_TEST

START_TEST(trees_keep_their_counts_exact) {
    cJSON *object = cJSON_CreateObject();
    ck_assert(tree_add_count(object, "n", UINT64_C(5000000000000001)));
    reply_begin(&reply, &request);
    reply_add_members(&reply, cJSON_CreateObject());
    reply_add_members(&reply, cJSON_Duplicate(object, true));
    reply_add_name(&reply, "tree");
    reply_add_tree(&reply, object);
    expect_body("{\"ok\":true,\"n\":5000000000000001,\"tree\":{\"n\":5000000000000001}}\n");
    reply_add_tree(&reply, NULL);
    ck_assert(reply.body.failed);
}
END_TEST

static void write_picks(const riffle_pick *picks, size_t count, const riffle_workers *workers) {
    buffer_free(&reply.body);
    reply_begin(&reply, &request);
    reply_add_picks(&reply, picks, count, workers);
}

START_TEST(items_come_back_in_their_own_form) {
    write_picks(PICKS, 0, NULL);
    expect_body("{\"ok\":true,\"items\":[],\"positions\":[]}\n");
    write_picks(PICKS, 5, NULL);
    expect_body(
        "{\"ok\":true,\"items\":[\"say \\\"hi\\\"\\u0000\",{\"id\":9007199254740993},[3.10],"
        "\"[3.10\",\"/wo=\"],\"positions\":[1,9007199254740993,3,4,5]}\n");
    write_picks(PICKS + 4, 2, NULL);
    ck_assert_ptr_nonnull(strstr(finish(),
                                 "\"caf\xef\xbf\xbd\"],\"positions\":[5,6],"
                                 "\"raw\":{\"1\":\"Y2Fm6Q==\"},\"warning\":\"some items are not"));
}
END_TEST

START_TEST(bare_items_are_one_a_line) {
    reply_begin(&reply, &request);
    set_lines(COUNT_OF(PICKS));
    ck_assert(span_equals(
        buffer_span(&reply.body),
        BYTES("say \"hi\"\0\n{\"id\":9007199254740993}\n[3.10]\n[3.10\n/wo=\ncaf\xe9\n")));
    expect_in_head("Content-Type: text/plain", true);
}
END_TEST

START_TEST(many_items_keep_their_order_on_any_workers) {
    static riffle_pick picks[20000];
    struct buffer expected = {.allocator = &HEAP};
    buffer_add_text(&expected, "{\"ok\":true,\"items\":[");
    for (size_t i = 0; i < COUNT_OF(picks); i++) {
        bool raw = i == 9000 || i == 19999;
        picks[i] = (riffle_pick){{raw ? "\xff" : &"0123456"[i % 7], 1, ITEM_JSONL}, i + 1};
        buffer_add_text(&expected, i > 0 ? "," : "");
        buffer_add_span(&expected,
                        raw ? BYTES("\"\xef\xbf\xbd\"") : (struct span){picks[i].item.data, 1});
    }
    for (size_t i = 0; i < COUNT_OF(picks); i++)
        buffer_add_format(&expected, "%s%zu", i > 0 ? "," : "],\"positions\":[", i + 1);
    buffer_add_text(&expected, "],\"raw\":{\"9000\":\"/w==\",\"19999\":\"/w==\"},\"warning\":");

    struct test_workers threads = {.threads = (size_t)_i * 3};
    riffle_workers workers = test_workers_of(&threads);
    write_picks(picks, COUNT_OF(picks), &workers);
    ck_assert(span_starts_with(span_of(finish()), buffer_string(&expected)));
    ck_assert_uint_gt(threads.tasks, 1);
    buffer_free(&expected);
}
END_TEST

START_TEST(a_reply_that_lacked_memory_says_so) {
    write_picks(PICKS, COUNT_OF(PICKS), NULL);
    size_t allocations = counter.requests;
    for (size_t i = 1; i <= allocations; i++) {
        counter.requests = 0;
        counter.fail_at = i;
        write_picks(PICKS, COUNT_OF(PICKS), NULL);
        ck_assert(reply.body.failed);
    }
    reply_begin(&reply, &request);
    expect_body("{\"ok\":true}\n");
}
END_TEST

static void expect_as_printf_writes(double number) {
    char expected[40];
    for (int digits = 15; digits <= 17; digits++) {
        (void)snprintf(expected, sizeof expected, ",%.*g", digits, number);
        if (strtod(expected + 1, NULL) == number)
            break;
    }
    reply.body.length = 0;
    reply_add_number(&reply, NULL, number);
    if (!span_is(buffer_span(&reply.body), expected))
        ck_abort_msg("%s, not %s", buffer_string(&reply.body), expected);
}

START_TEST(numbers_have_the_fewest_digits_that_read_back) {
    struct rng rng = rng_keyed(&(riffle_seed){{1}}, 0, 0, 0, 0);
    expect_as_printf_writes(0.0);
    expect_as_printf_writes(-0.0);
    for (int power = -60; power <= 60; power++) {
        const double edges[] = {ldexp(1, power), pow(10, power)};
        for (size_t i = 0; i < COUNT_OF(edges); i++) {
            expect_as_printf_writes(edges[i]);
            expect_as_printf_writes(nextafter(edges[i], 0));
            expect_as_printf_writes(nextafter(edges[i], INFINITY));
        }
    }
    for (int i = 0; i < 50000; i++) {
        expect_as_printf_writes(ldexp(rng_unit(&rng), (int)rng_below(&rng, 80) - 20));
        double digits = (double)(rng_next(&rng) >> rng_below(&rng, 64));
        expect_as_printf_writes(-digits / pow(10, (double)rng_below(&rng, 20)));
    }
}
END_TEST

START_TEST(otlp_is_answered_in_protobuf) {
    request.format = PAYLOAD_OTLP_PROTOBUF;
    otlp_reply_success(&reply, &request, NULL);
    ck_assert_uint_eq(reply.body.length, 0);
    otlp_reply_success(&reply, &request, "late");
    ck_assert_str_eq(buffer_string(&reply.body), "\x0A\x06\x12\x04late");
    request.too_long = 300;
    otlp_reply_success(&reply, &request, NULL);
    ck_assert(span_starts_with(buffer_span(&reply.body), "\x0A\x48\x08\xAC\x02\x12\x43records"));
    ck_assert_uint_eq(reply.body.length, 2 + 0x48);
    error_set(&request.error, ERROR_NOT_FOUND, "no \xC3\xA9\xE2\x82");
    otlp_reply_failure(&reply, &request);
    ck_assert_str_eq(buffer_string(&reply.body), "\x08\x05\x12\x07no \xC3\xA9??");
    ck_assert_int_eq(reply.type, CONTENT_PROTOBUF);
}
END_TEST

START_TEST(otlp_is_answered_in_json) {
    request.format = PAYLOAD_OTLP_JSON;
    otlp_reply_success(&reply, &request, NULL);
    ck_assert_str_eq(buffer_string(&reply.body), "{}\n");
    otlp_reply_success(&reply, &request, "late");
    ck_assert_str_eq(
        buffer_string(&reply.body),
        "{\"partialSuccess\":{\"rejectedLogRecords\":\"0\",\"errorMessage\":\"late\"}}\n");
    request.too_long = 1;
    otlp_reply_success(&reply, &request, "late");
    ck_assert_ptr_nonnull(strstr(buffer_string(&reply.body), "raise max_item. Also, late\""));
    error_set(&request.error, ERROR_BAD_REQUEST, "no");
    otlp_reply_failure(&reply, &request);
    ck_assert_str_eq(buffer_string(&reply.body), "{\"code\":3,\"message\":\"no\"}\n");
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, members_follow_ok_and_id);
    tcase_add_test(tests, an_error_replaces_what_was_written);
    tcase_add_loop_test(tests, each_error_has_its_name_and_status, 0, COUNT_OF(ERRORS));
    tcase_add_test(tests, the_head_describes_the_reply);
    tcase_add_test(tests, a_caution_goes_with_its_document_and_no_further);
    tcase_add_loop_test(tests, a_cell_is_never_a_formula, 0, COUNT_OF(CELLS));
    tcase_add_test(tests, trees_keep_their_counts_exact);
    tcase_add_test(tests, items_come_back_in_their_own_form);
    tcase_add_test(tests, bare_items_are_one_a_line);
    tcase_add_loop_test(tests, many_items_keep_their_order_on_any_workers, 0, 2);
    tcase_add_test(tests, numbers_have_the_fewest_digits_that_read_back);
    tcase_add_test(tests, otlp_is_answered_in_protobuf);
    tcase_add_test(tests, otlp_is_answered_in_json);
    tcase_add_test(tests, a_reply_that_lacked_memory_says_so);
}
