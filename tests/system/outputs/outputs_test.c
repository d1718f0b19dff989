/* Outputs through the daemon. tests/daemon/output_test.c has their finer points. */
#include "tests/support/harness/harness.h"

#define ITEMS "host=a ms=10\nhost=b ms=-2\nhost=a ms=30\nhost==x ms=5\n"

static struct client *open_filled(enum dialect dialect, const char *flags) {
    struct client *client = client_open(riffled_start("%s", flags)->tcp, dialect);
    EXPECT_OK(ask_with(client, BYTES(ITEMS), "{'op':'push','name':'s','by':'host'}"));
    return client;
}

static const char *get(struct client *client, const char *question) {
    return ask_http(client, text("GET /v1/samplers/s/%s", question), BYTES(""));
}

/* A question, its content type, and a piece of its answer. */
static const char *const ANSWERS[][3] = {
    {"sample?where=ms%3C0&output=csv", "text/csv",
     "position,host,ms,item\r\n2,b,-2,host=b ms=-2\r\n"},
    {"sample?w=1&output=jsonl", "application/x-ndjson", "\"host==x ms=5\"\n"},
    {"sample?w=1&output=csv", "text/csv", "\r\n4,'=x,5,host==x ms=5\r\n"},
    {"search?where=host%3Da&output=lines", "text/plain", "host=a ms=30\nhost=a ms=10\n"},
    {"search?output=csv", "text/csv", "Z,1,a,10,host=a ms=10\r\n"},
    {"search?where=nowhere&output=csv", "text/csv", "position,time,weight,item\r\n"},
    {"estimate?match=host%3Da&output=csv", "text/csv", ",4,2,2,2\r\n"},
    {"estimate?group_by=host&limit=1&output=csv", "text/csv", "\r\n,true,"},
    {"estimate?per_key=true&output=csv", "text/csv", "\r\n'=x,"},
    {"estimate?group_by=host&field=ms&output=prometheus", "text/plain; version=0.0.4",
     "\nriffle_estimate_sum_of_values{sampler=\"s\",host=\"a\"} 40\n"},
    {"estimate?per_key=true&output=prometheus", "text/plain; version=0.0.4",
     "\nriffle_estimate_items{sampler=\"s\",key=\"a\"} 2\n"},
    {"compare?where=host%3Da&output=csv", "text/csv", "field,value,share,"},
    {"fields?output=csv", "text/csv", "\r\nms,1,number,"},
};

START_TEST(each_output_has_its_type) {
    struct client *client = open_filled(HTTP, "");
    client->headers = "Accept: text/plain;version=0.0.4;q=0.5,*/*;q=0.1\r\n";
    for (size_t i = 0; i < COUNT_OF(ANSWERS); i++) {
        EXPECT_CONTAINS(get(client, ANSWERS[i][0]), ANSWERS[i][2]);
        EXPECT_CONTAINS(client->head, text("Content-Type: %s", ANSWERS[i][1]));
    }
    EXPECT(get(client, "estimate"), "{'population':4}");
    EXPECT_OK(get(client, "fields"));
}
END_TEST

START_TEST(a_caution_is_a_header_of_its_own_reply) {
    struct client *client = open_filled(HTTP, "");
    get(client, "search?limit=1&output=csv");
    EXPECT_CONTAINS(client->head, "newest 1 of the 4 ");
    EXPECT_CONTAINS(client->head, "\r\nRiffle-Caution: the answer is not complete");
    ask_http(client, "GET /metrics", BYTES(""));
    ck_assert_uint_eq(text_count(client->head, "Caution"), 0);
    get(client, "search?output=csv");
    ck_assert_uint_eq(text_count(client->head, "Caution"), 0);
    EXPECT_CONTAINS(get(client, "estimate?field=nowhere&output=prometheus"),
                    "reason=\"hint\"} 1\n");
    EXPECT_CONTAINS(client->head, "Riffle-Caution: ");
}
END_TEST

START_TEST(json_lines_get_the_document_as_text) {
    struct client *client = open_filled(JSON_LINES, "");
    const char *reply = ask(client, "{'op':'search','name':'s','limit':1,'output':'jsonl','id':7}");
    EXPECT(reply, "{'id':7,'matched':4,'items':null}");
    ck_assert_str_eq(answer_text(reply, "text"), "\"host==x ms=5\"\n");
    EXPECT_CONTAINS(answer_text(reply, "caution"), "newest 1 of the 4");
    reply = ask(client, "{'op':'estimate','name':'s','output':'prometheus'}");
    EXPECT_CONTAINS(answer_text(reply, "text"), "riffle_estimate_items{sampler=\"s\"} 4\n");
    EXPECT(ask(client, "{'op':'sample','name':'s','w':1}"), "{'positions':[4],'text':null}");
}
END_TEST

START_TEST(a_fleet_names_sources_and_missing_shards) {
    struct client *peer = client_open(riffled_start("--listen unix:peer.sock")->tcp, HTTP);
    EXPECT_OK(ask_with(peer, BYTES(ITEMS), "{'op':'push','name':'s','by':'host'}"));
    struct client *client = open_filled(HTTP, "--peer unix:peer.sock --peer unix:gone.sock");
    const char *csv = get(client, "search?scope=fleet&allow_partial=true&output=csv");
    EXPECT_CONTAINS(csv, "position,time,weight,source,host,ms,item\r\n");
    ck_assert_uint_eq(text_count(csv, ",host=a ms=10\r\n"), 2);
    EXPECT_CONTAINS(client->head, "Riffle-Caution: the answer is partial");
    const char *page = get(client, "estimate?scope=fleet&allow_partial=true&output=prometheus");
    EXPECT_CONTAINS(page, "riffle_estimate_items{sampler=\"s\"} 8\n");
    EXPECT_CONTAINS(page, "riffle_estimate_whole{sampler=\"s\"} 0\n");
    EXPECT_ERROR(get(client, "estimate?scope=fleet&output=prometheus"), "unavailable", "gone.sock");
}
END_TEST

START_TEST(a_document_over_max_reply_is_refused_in_json) {
    struct client *client = open_filled(HTTP, "--max-reply 2K");
    EXPECT_ERROR(get(client, "estimate?field=ms&output=prometheus"), "too_large", "max_reply");
    EXPECT_CONTAINS(client->head, "Content-Type: application/json");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, each_output_has_its_type);
    tcase_add_test(tests, a_caution_is_a_header_of_its_own_reply);
    tcase_add_test(tests, json_lines_get_the_document_as_text);
    tcase_add_test(tests, a_fleet_names_sources_and_missing_shards);
    tcase_add_test(tests, a_document_over_max_reply_is_refused_in_json);
}
