/* A disk that fails: the client hears of it, and the last good snapshot stays. */
#include "tests/system/state/disk.h"

#define INFO "{'op':'info','name':'a'}"

static const struct {
    const char *step;
    int error;
} FAILURES[] = {{"write", EIO},    {"write", EDQUOT},  {"sync", EIO},     {"sync", ENOSPC},
                {"close", EDQUOT}, {"rename", ENOSPC}, {"directory", EIO}};

static struct riffled *riffled;
static struct client *client;

static void attach(struct riffled *started) {
    riffled = started;
    client = client_open(riffled->tcp, HTTP);
}

static const char *health(void) {
    return ask_http(client, "GET /healthz", span_of(""));
}

/* The push with this seq has the next thousand lines. */
static const char *push_durably(uint64_t seq) {
    return ask_with(client, numbered_lines(seq * 1000 - 999, 1000),
                    "{'op':'push','name':'a','durable':true,'producer':'p','seq':%d}", (int)seq);
}

static void expect_after_power_cut(uint64_t seen) {
    disk_cut_power(riffled);
    attach(disk_start(""));
    const char *reply = ask(client, "{'op':'sample','name':'a','q':1000}");
    EXPECT_SAMPLE(reply, 1000);
    ck_assert_uint_eq(answer_count(reply, "seen"), seen);
}

static void expect_trouble(int error) {
    EXPECT_ERROR(push_durably(2), "io_error", strerror(error));
    ck_assert_int_eq(client->status, 500);
    EXPECT_ERROR(push_durably(2), "io_error", "not safe");
    EXPECT_ERROR(ask(client, "{'op':'save'}"), "io_error", "a.snapshot");
    EXPECT_ERROR(health(), "io_error", strerror(error));
    ck_assert_int_eq(client->status, 503);
    EXPECT_CONTAINS(ask_http(client, "GET /metrics", span_of("")),
                    "\nriffle_snapshot_failures_total 3\n");
    EXPECT_CONTAINS(riffled_log(riffled), text("state/a.snapshot: %s", strerror(error)));
    EXPECT(ask(client, INFO), "{'seen':2000}");
    ck_assert_str_eq(disk_files(), "a.snapshot ");
}

START_TEST(a_failed_save_keeps_the_last_good_snapshot) {
    attach(disk_start(""));
    EXPECT_OK(push_durably(1));
    disk_fail(FAILURES[_i].step, FAILURES[_i].error);
    expect_trouble(FAILURES[_i].error);
    disk_heal(FAILURES[_i].step);
    expect_after_power_cut(1000);
}
END_TEST

START_TEST(a_retry_after_a_full_disk_counts_once) {
    attach(disk_start(""));
    EXPECT_OK(push_durably(1));
    struct span good = file_read("state/a.snapshot");
    disk_limit_files(good.length + 1);
    expect_trouble(ENOSPC);
    struct span kept = file_read("state/a.snapshot");
    ck_assert(kept.length == good.length && memcmp(kept.data, good.data, good.length) == 0);

    disk_heal("write");
    EXPECT(push_durably(2), "{'duplicate':true}");
    EXPECT_OK(health());
    expect_after_power_cut(2000);
}
END_TEST

START_TEST(the_kernel_may_cut_a_write_short_and_then_refuse) {
    attach(riffled_start("--state-dir state"));
    EXPECT_OK(push_durably(1));
    run_ok("prlimit --pid %d --fsize=%zu", riffled->process->pid,
           file_read("state/a.snapshot").length + 1);
    expect_trouble(EFBIG);

    struct outcome outcome = process_stop(riffled->process, SIGTERM);
    ck_assert_int_eq(outcome.status, 1);
    EXPECT_CONTAINS(outcome.errors, "changes are lost");
    attach(riffled_start("--state-dir state"));
    EXPECT(ask(client, INFO), "{'seen':1000}");
}
END_TEST

START_TEST(short_and_interrupted_writes_do_no_harm) {
    attach(disk_start(""));
    disk_limit_writes(509);
    EXPECT_OK(push_durably(1));
    ck_assert_uint_gt(text_count(disk_trace(), "write"), 50);
    expect_after_power_cut(1000);
}
END_TEST

START_TEST(health_is_bad_until_the_failed_sampler_is_saved) {
    attach(disk_start("--save-interval 5ms"));
    disk_limit_files(5000);
    EXPECT_OK(ask_with(client, numbered_lines(1, 1000), "{'op':'push','name':'a'}"));
    WAIT_UNTIL(!answer_error_mismatch(health(), "io_error", ""));
    EXPECT_OK(ask(client, "{'op':'push','name':'small','items':[1],'durable':true}"));
    EXPECT_ERROR(health(), "io_error", strerror(ENOSPC));

    disk_heal("write");
    WAIT_UNTIL(!answer_mismatch(health(), "{}"));
    expect_after_power_cut(1000);
}
END_TEST

START_TEST(a_full_disk_can_be_dropped_from) {
    attach(disk_start(""));
    EXPECT_OK(push_durably(1));
    disk_fail("write", ENOSPC);
    disk_fail("rename", ENOSPC);
    expect_trouble(ENOSPC);
    EXPECT_OK(ask(client, "{'op':'drop','name':'a'}"));
    EXPECT_OK(health());
    ck_assert_str_eq(disk_files(), "");
}
END_TEST

START_TEST(a_create_that_fails_leaves_nothing) {
    attach(disk_start(""));
    disk_fail(FAILURES[_i].step, FAILURES[_i].error);
    EXPECT_ERROR(ask(client, "{'op':'create','name':'a'}"), "io_error", "a.snapshot");
    EXPECT_ERROR(ask(client, INFO), "not_found", "a");
    ck_assert_str_eq(disk_files(), "");
    disk_heal(FAILURES[_i].step);
    EXPECT(ask(client, "{'op':'create','name':'a','size':5}"), "{'created':true}");
    EXPECT_OK(health());
}
END_TEST

START_TEST(a_create_that_cannot_be_undone_can_be_repeated) {
    attach(disk_start(""));
    disk_fail("directory", EIO);
    disk_fail("unlink", EIO);
    for (int tries = 0; tries < 2; tries++)
        EXPECT_ERROR(ask(client, "{'op':'create','name':'a'}"), "io_error", strerror(EIO));
    disk_heal("directory");
    EXPECT_OK(ask(client, "{'op':'create','name':'a'}"));
    disk_cut_power(riffled);
    attach(disk_start(""));
    EXPECT_OK(ask(client, INFO));
}
END_TEST

START_TEST(a_drop_that_fails_keeps_the_sampler) {
    const char *step = _i == 0 ? "unlink" : "directory";
    attach(disk_start(""));
    EXPECT_OK(push_durably(1));
    disk_fail(step, EIO);
    disk_hold("write");
    EXPECT_ERROR(ask(client, "{'op':'drop','name':'a'}"), "io_error", "cannot remove a.snapshot");
    EXPECT(ask(client, INFO), "{'seen':1000}");

    disk_await_hold("write"); /* unasked, it puts back what it may have removed */
    disk_heal(step);
    disk_heal("write");
    EXPECT(ask(client, "{'op':'create','name':'a'}"), "{'created':false}");
    expect_after_power_cut(1000);
}
END_TEST

START_TEST(a_directory_that_has_gone_is_an_error) {
    attach(riffled_start("--state-dir state"));
    run_ok("rmdir state");
    EXPECT_ERROR(push_durably(1), "io_error", strerror(ENOENT));
    ck_assert_int_eq(process_stop(riffled->process, SIGTERM).status, 1);
}
END_TEST

START_TEST(a_directory_that_cannot_be_synced_is_refused) {
    riffled_stop(disk_start(""));
    disk_fail("directory", EIO);
    struct outcome outcome =
        run("'%s/tests/system/state/riffled_shimmed' --listen 127.0.0.1:0 --state-dir state",
            BUILD_DIR);
    ck_assert_int_eq(outcome.status, 1);
    EXPECT_CONTAINS(outcome.errors, text("state_dir state: %s", strerror(EIO)));
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, a_failed_save_keeps_the_last_good_snapshot, 0, COUNT_OF(FAILURES));
    tcase_add_test(tests, a_retry_after_a_full_disk_counts_once);
    tcase_add_test(tests, the_kernel_may_cut_a_write_short_and_then_refuse);
    tcase_add_test(tests, short_and_interrupted_writes_do_no_harm);
    tcase_add_test(tests, health_is_bad_until_the_failed_sampler_is_saved);
    tcase_add_test(tests, a_full_disk_can_be_dropped_from);
    tcase_add_loop_test(tests, a_create_that_fails_leaves_nothing, 0, COUNT_OF(FAILURES));
    tcase_add_test(tests, a_create_that_cannot_be_undone_can_be_repeated);
    tcase_add_loop_test(tests, a_drop_that_fails_keeps_the_sampler, 0, 2);
    tcase_add_test(tests, a_directory_that_has_gone_is_an_error);
    tcase_add_test(tests, a_directory_that_cannot_be_synced_is_refused);
}
