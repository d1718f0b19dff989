/* Who gets in, and what they can make the daemon write. */
#include "tests/support/harness/harness.h"

#include <unistd.h>

static const char *const ROLES[] = {"none", "read", "write", "admin"};

static struct riffled *start_with_tokens(const char *flags) {
    file_write("tokens", span_of("read s3cret-read\nwrite s3cret-write\nadmin s3cret-admin\n"));
    return riffled_start("--token-file tokens --log-level debug %s", flags);
}

static struct client *open_as(struct riffled *daemon, enum dialect dialect, const char *role) {
    struct client *client = client_open(daemon->tcp, dialect);
    if (dialect == HTTP)
        client->headers = text("Authorization: Bearer s3cret-%s\r\n", role);
    else
        ask(client, "{'op':'auth','token':'s3cret-%s'}", role);
    return client;
}

static void expect_verdict(const char *reply, size_t role, size_t needed) {
    if (role >= needed)
        EXPECT_OK(reply);
    else
        EXPECT_ERROR(reply, role == 0 ? "unauthorized" : "forbidden", "token");
}

START_TEST(each_op_needs_its_role) {
    static const struct {
        const char *request;
        size_t role;
    } OPS[] = {{"'ping'", 0},
               {"'help'", 0},
               {"'list'", 1},
               {"'info','name':'a'", 1},
               {"'sample','name':'a'", 1},
               {"'estimate','name':'a','match':'1'", 1},
               {"'create','name':'b'", 2},
               {"'push','name':'a','items':[1]", 2},
               {"'save'", 3},
               {"'drop','name':'b'", 3}};
    struct riffled *daemon = start_with_tokens("--state-dir state");
    struct client *admin = open_as(daemon, _i, "admin");
    EXPECT_OK(ask(admin, "{'op':'create','name':'a'}"));
    for (size_t role = 0; role < COUNT_OF(ROLES); role++) {
        struct client *client = open_as(daemon, _i, ROLES[role]);
        for (size_t i = 0; i < COUNT_OF(OPS); i++)
            expect_verdict(ask(client, "{'op':%s}", OPS[i].request), role, OPS[i].role);
        stream_begin(client, "{'op':'stream','name':'a'}");
        stream_send(client, span_of("1\n"));
        expect_verdict(stream_finish(client), role, 2);
    }
    EXPECT(ask(admin, "{'op':'list'}"), "{'samplers/0/seen':4,'samplers/1':null}");
}
END_TEST

START_TEST(a_bearer_token_serves_one_request) {
    struct client *client = open_as(start_with_tokens(""), HTTP, "read");
    EXPECT_CONTAINS(ask_http(client, "GET /metrics", span_of("")), "riffle_samplers");
    client->headers = "";
    EXPECT_ERROR(ask_http(client, "GET /metrics", span_of("")), "unauthorized", "Bearer");
    ck_assert_int_eq(client->status, 401);
    EXPECT_OK(ask_http(client, "GET /healthz", span_of("")));
}
END_TEST

START_TEST(tokens_are_never_logged) {
    struct riffled *daemon = start_with_tokens("");
    static const char *const SLIPS[] = {"{'op':'auth','token':'s3cret-wrong'}",
                                        "{'op':'auth','token':['s3cret-read']}",
                                        "{'op':'auth','s3cret-read':1}", "'s3cret-read'"};
    for (size_t i = 0; i < COUNT_OF(SLIPS); i++)
        EXPECT_CONTAINS(ask(open_as(daemon, JSON_LINES, "read"), "%s", SLIPS[i]), "\"ok\":false");
    EXPECT_ERROR(ask(open_as(daemon, HTTP, "wrong"), "{'op':'list'}"), "unauthorized", "not valid");
    ck_assert_ptr_null(strstr(riffled_log(daemon), "s3cret"));

    file_write("tokens", span_of("# the wrong way round\ns3cret read\n"));
    struct outcome outcome = run("riffled --listen 127.0.0.1:0 --token-file tokens");
    ck_assert_int_ne(outcome.status, 0);
    EXPECT_CONTAINS(outcome.errors, "tokens:2: expected ROLE TOKEN");
    ck_assert_ptr_null(strstr(outcome.errors, "s3cret"));
}
END_TEST

START_TEST(a_unix_socket_takes_a_mode_and_a_group) {
    const char *group = getuid() == 0 ? "daemon" : "$(id -gn)";
    riffled_start("--listen unix:s --socket-mode 0620 --socket-group %s", group);
    ck_assert_str_eq(run_ok("stat -c '%%a %%G' s"), run_ok("echo 620 %s", group));
}
END_TEST

/* It only checks the settings, so no socket is opened. */
START_TEST(beyond_loopback_needs_tokens_or_consent) {
    static const char CHECK[] = "riffled --check-config --listen 0.0.0.0:0";
    struct outcome outcome = run("%s", CHECK);
    ck_assert_int_ne(outcome.status, 0);
    EXPECT_CONTAINS(outcome.errors, "beyond loopback");
    file_write("tokens", span_of("read s3cret\n"));
    run_ok("%s --token-file tokens", CHECK);
    run_ok("%s --allow-unauthenticated", CHECK);
}
END_TEST

START_TEST(a_foreign_page_is_refused) {
    static const struct {
        const char *headers;
        const char *refusal;
    } CASES[] = {{"Host: localhost:1\r\nOrigin: http://localhost:1", NULL},
                 {"Host: [::1]:1", NULL},
                 {"Host: ours.test", NULL},
                 {"Host: localhost:1\r\nOrigin: http://localhost:2", "Origin"},
                 {"Host: localhost\r\nOrigin: http://other.test", "Origin"},
                 {"Host: localhost\r\nOrigin: null", "Origin"},
                 {"Host: localhost\r\nSec-Fetch-Site: cross-site", "Origin"},
                 {"Host: other.test\r\nOrigin: http://other.test", "Host"},
                 {"Host: localhost.other.test", "Host"},
                 {"Host: 127.0.0.1.other.test", "Host"}};
    struct riffled *daemon = riffled_start("--allow-host ours.test");
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct client *client = client_open(daemon->tcp, HTTP);
        client_send(client, span_of(text("POST /v1/samplers/a/push HTTP/1.1\r\n%s\r\n"
                                         "Content-Length: 1\r\n\r\nx",
                                         CASES[i].headers)));
        if (CASES[i].refusal)
            EXPECT_ERROR(receive(client), "forbidden", CASES[i].refusal);
        else
            EXPECT_OK(receive(client));
    }
    ck_assert_uint_eq(ask_seen(client_open(daemon->tcp, HTTP), "a"), 3);
}
END_TEST

START_TEST(names_and_items_stay_text) {
    static const char *const NAMES[] = {"../up", ".draft-1", "a/b", "a\\r\\nForged: 1",
                                        "a\\u0000b"};
    struct riffled *daemon = riffled_start("--state-dir state --log-level debug");
    struct client *client = client_open(daemon->tcp, _i);
    for (size_t i = 0; i < COUNT_OF(NAMES) - (size_t)_i; i++) /* the harness puts no NUL in a URL */
        EXPECT_ERROR(ask(client, "{'op':'create','name':'%s'}", NAMES[i]), "bad_request", "name");
    EXPECT_OK(ask(client, "{'op':'push','name':'-a:..','items':['<b>\\nForged'],'durable':true}"));
    ck_assert_str_eq(run_ok("ls -A state"), "-a:...snapshot\n");

    client = client_open(daemon->tcp, HTTP);
    EXPECT(ask(client, "{'op':'sample','name':'-a:..'}"), "{'items':['<b>\\nForged']}");
    EXPECT_CONTAINS(client->head, "nosniff");
    EXPECT_CONTAINS(ask_http(client, "GET /metrics", span_of("")), "{sampler=\"-a:..\"} 1\n");
    ck_assert_ptr_null(strstr(riffled_log(daemon), "\nForged"));
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, each_op_needs_its_role);
    tcase_add_test(tests, a_bearer_token_serves_one_request);
    tcase_add_test(tests, tokens_are_never_logged);
    tcase_add_test(tests, a_unix_socket_takes_a_mode_and_a_group);
    tcase_add_test(tests, beyond_loopback_needs_tokens_or_consent);
    tcase_add_test(tests, a_foreign_page_is_refused);
    add_in_both(tests, names_and_items_stay_text);
}
