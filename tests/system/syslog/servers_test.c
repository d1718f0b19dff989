/* nginx and HAProxy, set up as in docs/producers.md. Each serves on a Unix socket. */
#include "tests/system/syslog/sending.h"

static const char *lines_for(const struct riffled *daemon, const char *piece) {
    return replaced(example("producers.md", piece), "5514", syslog_port(daemon));
}

static void request_pages(void) {
    WAIT_UNTIL(file_exists("web.sock"));
    run_ok("curl -sS --retry 5 --retry-connrefused --unix-socket web.sock "
           "'http://localhost/ok?n=[1-20]' 'http://localhost/missing/[1-3]'");
}

static void expect_pages(const struct riffled *daemon) {
    ck_assert_uint_eq(count_where(daemon, "status", "^200$"), 20);
    ck_assert_uint_eq(count_where(daemon, "@status", "^404$"), 3);
    ck_assert_uint_eq(count_where(daemon, "path", "^/ok$"), 20);
    ck_assert_uint_eq(count_where(daemon, "method", "^GET$"), 23);
}

START_TEST(nginx_sends_its_access_and_error_logs) {
    struct riffled *daemon = start_on("udp:127.0.0.1:0", "");
    file_write("nginx.conf",
               span_of(text(
                   "daemon off; master_process off; pid nginx.pid; events {}\n"
                   "http {\n%s"
                   "client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t;\n"
                   "uwsgi_temp_path t; scgi_temp_path t;\n"
                   "server { listen unix:web.sock; root none; location /ok { return 200; } }\n}\n",
                   lines_for(daemon, "access_log"))));
    process_start("PATH=$PATH:/usr/sbin; exec nginx -e stderr -p \"$PWD\" -c nginx.conf");
    request_pages();
    await_items(daemon, 23 + 3);
    expect_pages(daemon);
    ck_assert_uint_eq(count_where(daemon, "app", "^nginx$"), 23 + 3);
    ck_assert_uint_eq(count_where(daemon, "@level", "^error$"), 3);
}
END_TEST

START_TEST(haproxy_sends_its_requests) {
    struct riffled *daemon = start_on("udp:127.0.0.1:0", "");
    file_write("haproxy.cfg", span_of(text("%s    timeout client 30s\n"
                                           "frontend web\n    bind unix@web.sock\n"
                                           "    http-request return status 200 if { path /ok }\n"
                                           "    http-request return status 404\n",
                                           lines_for(daemon, "log-format"))));
    process_start("PATH=$PATH:/usr/sbin; exec haproxy -db -f haproxy.cfg");
    request_pages();
    await_items(daemon, 23);
    expect_pages(daemon);
    ck_assert_uint_eq(count_where(daemon, "app", "^haproxy$"), 23);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, nginx_sends_its_access_and_error_logs);
    tcase_add_test(tests, haproxy_sends_its_requests);
}
