/* What people type: real curl and nc, over each kind of socket. */
#include "tests/support/harness/harness.h"

#include <stdio.h>

enum socket_kind {
    TCP_4,
    UNIX_SOCKET,
    TCP_6,
};

struct tools {
    struct riffled *daemon;
    const char *nc;   /* a whole command */
    const char *curl; /* a command that ends with the start of a URL */
};

static struct tools start(enum socket_kind kind) {
    struct riffled *daemon = riffled_start("%s", kind == TCP_6 ? "--listen '[::1]:0'" : "");
    if (kind == UNIX_SOCKET) {
        const char *path = daemon->local + strlen("unix:");
        return (struct tools){daemon, text("nc -N -U %s", path),
                              text("curl -gsS --unix-socket %s localhost", path)};
    }
    const char *address = kind == TCP_6 ? riffled_address(daemon, "[::1]:") : daemon->tcp;
    return (struct tools){
        daemon, text("nc -N %s %s", kind == TCP_6 ? "::1" : "127.0.0.1", strrchr(address, ':') + 1),
        text("curl -gsS http://%s", address)};
}

static const char *nc(struct tools tools, const char *typed) {
    file_write("typed", span_of(text_requote(text("%s", typed))));
    return run_ok("%s <typed", tools.nc);
}

START_TEST(a_file_pushed_with_curl_is_sampled_with_both) {
    struct tools tools = start(_i);
    file_write("app.log", numbered_lines(1, 5000));
    EXPECT(run_ok("%s/v1/samplers/logs/push --data-binary @app.log", tools.curl),
           "{'count':5000,'seen':5000,'created':true}");

    const char *replies[] = {run_ok("%s'/v1/samplers/logs/sample?q=5&w=1000'", tools.curl),
                             nc(tools, "{'op':'sample','name':'logs','q':5,'w':1000}\n")};
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        EXPECT(replies[i], "{'seen':5000,'population':1000}");
        EXPECT_SAMPLE(replies[i], 5);
    }
}
END_TEST

START_TEST(a_pipe_streams_through_both) {
    struct tools tools = start(_i);
    file_write("first", numbered_lines(1, 70000));
    file_write("second", numbered_lines(70001, 70000));
    EXPECT(run_ok("cat first | %s/v1/samplers/logs/stream -T -", tools.curl),
           "{'count':70000,'seen':70000,'too_long':0}");
    EXPECT(run_ok("echo '{\"op\":\"stream\",\"name\":\"logs\"}' | cat - second | %s", tools.nc),
           "{'count':70000,'seen':140000,'too_long':0}");
    EXPECT_SAMPLE(run_ok("%s/v1/samplers/logs/sample?q=1000", tools.curl), 1000);
}
END_TEST

START_TEST(someone_who_says_hello_is_told_what_to_type) {
    struct tools tools = start(_i);
    const char *reply = nc(tools, "hello\n");
    EXPECT_ERROR(reply, "bad_request", "{\"op\":\"help\"}");
    EXPECT(nc(tools, "{'op':'help'}"), "{'ops/ping/example':{'op':'ping'}}");
}
END_TEST

START_TEST(curl_manages_samplers) {
    struct tools tools = start(TCP_4);
    const char *sampler = text("%s/v1/samplers/a", tools.curl);
    EXPECT(run_ok("%s -X PUT -d '{\"kind\": \"fixed\", \"size\": 2, \"window\": 1e3}'", sampler),
           "{'created':true}");
    EXPECT(run_ok("%s", sampler), "{'kind':'fixed','size':2,'window':1000}");
    EXPECT(run_ok("%s/v1/samplers", tools.curl), "{'samplers/0/name':'a','samplers/1':null}");
    EXPECT_OK(run_ok("%s -X DELETE", sampler));
    ck_assert_str_eq(run_ok("%s -o /dev/null -w '%%{http_code}'", sampler), "404");
    EXPECT_OK(run_ok("%s/healthz -f", tools.curl));
}
END_TEST

START_TEST(curl_gets_bare_lines) {
    struct tools tools = start(TCP_4);
    const char *sampler = text("%s/v1/samplers/a", tools.curl);
    run_ok("seq 20 | %s/push --data-binary @-", sampler);
    ck_assert_str_eq(run_ok("%s'/sample?w=3&output=lines' | sort", sampler), "18\n19\n20\n");
    ck_assert_str_eq(run_ok("%s/sample?w=1 -H 'Accept: text/plain'", sampler), "20\n");
}
END_TEST

START_TEST(the_options_of_curl_work) {
    struct tools tools = start(TCP_4);
    const char *push = text("%s/v1/samplers/a/push -v --data-binary", tools.curl);
    file_write("lines", numbered_lines(1, 100));
    struct outcome outcome = run("%s @lines -H 'Expect: 100-continue'", push);
    EXPECT_CONTAINS(outcome.errors, "< HTTP/1.1 100 Continue");
    EXPECT(outcome.output, "{'seen':100}");
    EXPECT(run_ok("%s @lines --http2", push), "{'seen':200}");
    EXPECT(run_ok("%s @lines --http1.0", push), "{'seen':300}");
    EXPECT(run_ok("%s @lines -H 'Transfer-Encoding: chunked'", push), "{'seen':400}");
    EXPECT(run_ok("gzip <lines | %s @- -H 'Content-Encoding: gzip'", push), "{'seen':500}");

    /* A body after the first head would spoil the second reply. */
    ck_assert_str_eq(run_ok("%s'/v1/samplers/{a,a}' --no-globoff -I -o 'head#1' -w '%%{http_code} "
                            "%%{num_connects},'",
                            tools.curl),
                     "200 1,200 0,");
}
END_TEST

static bool has_ipv6_loopback(void) {
    static const char LIST[] = "/proc/net/if_inet6";
    return file_exists(LIST) && strstr(file_read(LIST).data, "00000000000000000000000000000001");
}

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    int kinds = has_ipv6_loopback() ? TCP_6 + 1 : TCP_6;
    if (kinds == TCP_6)
        puts("This machine has no ::1, so IPv6 is not tested.");
    tcase_add_loop_test(tests, a_file_pushed_with_curl_is_sampled_with_both, 0, kinds);
    tcase_add_loop_test(tests, a_pipe_streams_through_both, 0, kinds);
    tcase_add_loop_test(tests, someone_who_says_hello_is_told_what_to_type, 0, kinds);
    tcase_add_test(tests, curl_manages_samplers);
    tcase_add_test(tests, curl_gets_bare_lines);
    tcase_add_test(tests, the_options_of_curl_work);
}
