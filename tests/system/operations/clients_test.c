/* The examples in docs/producers.md, with the real programs. */
#include "tests/system/operations/operator.h"

enum {
    MESSAGES = 200,
    BATCH_LINES = 10000,
};

START_TEST(nc_pours_lines_into_a_sampler) {
    struct riffled *daemon =
        start_with(replaced(example("producers.md", "[sampler app]"), "7514", "0"));
    run_ok("seq -f 'order %%g paid' %d | nc -N %s", MESSAGES,
           replaced(bare_address(daemon, "app"), ":", " "));
    ck_assert_uint_eq(ask_seen(client_open(daemon->tcp, HTTP), "app"), MESSAGES);
}
END_TEST

static const char *const SCRIPTS[][2] = {{"sh", "# send.sh"}, {"python3", "# send.py"}};

static struct process *send_file(int script, const char *address, const char *token) {
    file_write("send", span_of(example("producers.md", SCRIPTS[script][1])));
    return process_start("RIFFLE_TOKEN=%s %s send http://%s a job lines", token, SCRIPTS[script][0],
                         address);
}

/* The daemon comes back on its old port, at an address where nothing else could have taken it. */
START_TEST(a_producer_counts_each_line_once_through_a_crash) {
    static const char COMMAND[] = "riffled --state-dir state --token-file tokens --listen";
    run_ok("echo 'write secret' >tokens");
    struct riffled *daemon = riffled_launch("%s 127.74.33.%d:0", COMMAND, _i + 1);
    const char *address = riffled_address(daemon, "127.");
    file_write("lines", numbered_lines(1, BATCH_LINES));
    ck_assert_int_eq(process_wait(send_file(_i, address, "secret")).status, 0);
    process_stop(daemon->process, SIGKILL);

    file_write("lines", numbered_lines(1, 2 * BATCH_LINES + 5));
    struct process *producer = send_file(_i, address, "secret");
    WAIT_UNTIL(process_errors(producer)[0] != '\0');
    riffled_launch("%s %s", COMMAND, address);
    ck_assert_int_eq(process_wait(producer).status, 0);

    struct client *client = client_open(address, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'auth','token':'secret'}"));
    EXPECT(ask(client, "{'op':'info','name':'a'}"), "{'seen':%d,'producers/job':3}",
           2 * BATCH_LINES + 5);
    EXPECT_SAMPLE(ask(client, "{'op':'sample','name':'a','q':1000}"), 1000);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, nc_pours_lines_into_a_sampler);
    tcase_add_loop_test(tests, a_producer_counts_each_line_once_through_a_crash, 0,
                        COUNT_OF(SCRIPTS));
}
