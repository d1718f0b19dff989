/* What docs/operations.md and docs/configuration.md tell an operator to do. */
#include "tests/system/operations/operator.h"

static const char *scrape_busy_daemon(void) {
    struct client *client = client_open(riffled_start("--state-dir state")->tcp, HTTP);
    for (int i = 0; i < 105; i++)
        EXPECT_OK(ask(client, "{'op':'push','name':'a:b.c-%d','items':[1,2]}", i));
    EXPECT_ERROR(ask(client, "{'op':'info','name':'missing'}"), "not_found", "missing");
    return ask_http(client, "GET /metrics", BYTES(""));
}

START_TEST(promtool_accepts_the_metrics_and_the_alerts) {
    const char *metrics = scrape_busy_daemon();
    EXPECT_CONTAINS(metrics, "\nriffle_items_total 210\n");
    EXPECT_CONTAINS(metrics, "\nriffle_refusals_total{cause=\"not_found\"} 1\n");
    EXPECT_CONTAINS(metrics, "\nriffle_request_duration_seconds_count{op=\"push\"} 105\n");
    ck_assert_uint_eq(text_count(metrics, "\nriffle_sampler_items_total{"), 100);
    file_write("metrics", span_of(metrics));
    run_ok("promtool check metrics <metrics");

    const char *rules = example("operations.md", "alert:");
    file_write("rules.yml", span_of(rules));
    run_ok("promtool check rules rules.yml");
    for (const char *name = rules; (name = strstr(name, "riffle_")); name++)
        EXPECT_CONTAINS(metrics, text("# TYPE %.*s ", (int)strcspn(name, " ["), name));
}
END_TEST

START_TEST(each_metric_is_documented) {
    static const char LEAD_IN[] = "# TYPE riffle_";
    const char *page = file_read(SOURCE_DIR "/docs/operations.md").data;
    const char *name = scrape_busy_daemon();
    EXPECT_CONTAINS(name, LEAD_IN);
    while ((name = strstr(name, LEAD_IN))) {
        name += strlen(LEAD_IN);
        const char *quoted = text("`%.*s`", (int)strcspn(name, " "), name);
        REQUIRE(strstr(page, quoted), "docs/operations.md lacks the metric %s", quoted);
    }
}
END_TEST

START_TEST(a_backup_of_a_running_daemon_restores) {
    struct riffled *daemon = riffled_start("--state-dir state");
    struct client *client = client_open(daemon->tcp, HTTP);
    EXPECT_OK(ask_with(client, numbered_lines(1, 5000), "{'op':'push','name':'a'}"));
    const char *before = ask(client, "{'op':'sample','name':'a','seed':1}");
    const char *script = example("operations.md", "/v1/save");
    script = replaced(replaced(script, "localhost:7433", daemon->tcp), "/var/lib/riffle", "state");
    run_ok("set -e\n%s", script);

    client = client_open(riffled_start("--state-dir backup")->tcp, HTTP);
    ck_assert_str_eq(ask(client, "{'op':'sample','name':'a','seed':1}"), before);
}
END_TEST

START_TEST(the_example_configs_are_valid) {
    configure(example("configuration.md", "[server]"));
    run_ok("riffled --config a.conf --check-config");

    make_certificate("riffle");
    run_ok("%s", example("operations.md", ">tokens"));
    configure(replaced(example("operations.md", "[server]"), "/etc/riffle/", ""));
    ck_assert_str_eq(run_ok("riffled --config a.conf --check-config 2>&1"), "a.conf is valid\n");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, promtool_accepts_the_metrics_and_the_alerts);
    tcase_add_test(tests, each_metric_is_documented);
    tcase_add_test(tests, a_backup_of_a_running_daemon_restores);
    tcase_add_test(tests, the_example_configs_are_valid);
}
