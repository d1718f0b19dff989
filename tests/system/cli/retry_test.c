/* push --retry. */
#include "tests/system/cli/user.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* Starts a push into "a", and gives the other end of its input. */
static struct process *start_push(const char *arguments, int *writer) {
    ck_assert_int_eq(mkfifo("fifo", 0600), 0);
    struct process *push = process_start("exec riffle push a --retry %s <fifo", arguments);
    *writer = open("fifo", O_WRONLY | O_CLOEXEC);
    ck_assert_int_ge(*writer, 0);
    return push;
}

static void put(int writer, const char *bytes) {
    ck_assert_int_eq(write(writer, bytes, strlen(bytes)), strlen(bytes));
}

static void feed(int writer, const char *bytes, uint64_t seen_after) {
    put(writer, bytes);
    WAIT_UNTIL(seen_by("a") == seen_after);
}

START_TEST(a_clean_restart_loses_nothing) {
    struct riffled *daemon = serve_in_place("--state-dir state");
    int writer = -1;
    struct process *push = start_push("", &writer);
    feed(writer, "1\n2\nthr", 2);
    riffled_stop(daemon);
    put(writer, "ee\n4\n");
    await_note(push, "trying again");
    serve_in_place("--state-dir state");
    feed(writer, "5", 4);
    close(writer);
    EXPECT_EXIT(process_wait(push), 0, "the daemon answers again");
    ck_assert_str_eq(items_of("a"), "1\n2\n4\n5\nthree\n");
}
END_TEST

START_TEST(each_loss_is_counted_once) {
    struct riffled *daemon = serve_in_place("--state-dir state");
    int writer = -1;
    struct process *push = start_push("", &writer);
    feed(writer, "1\n2\n", 2);
    run_ok("riffle save a");
    for (size_t crashes = 1; crashes <= 2; crashes++) {
        feed(writer, "x\ny\n", seen_by("a") + 2);
        feed(writer, "z\n", seen_by("a") + 1); /* so the push before it has been answered */
        process_stop(daemon->process, SIGKILL);
        daemon = serve_in_place("--state-dir state");
        WAIT_UNTIL(text_count(process_errors(push), "are lost") == crashes);
        put(writer, "again\n");
        WAIT_UNTIL(strstr(items_of("a"), "again"));
    }
    close(writer);
    struct outcome outcome = process_wait(push);
    EXPECT_EXIT(outcome, 6, "items 3 to ");
    EXPECT_CONTAINS(outcome.errors,
                    text("10 items went into a; lost since: %" PRIu64 "\n", 10 - seen_by("a")));
}
END_TEST

START_TEST(a_sampler_that_another_makes_anew_has_lost_all_that_went_before) {
    struct riffled *daemon = serve_in_place("--state-dir state");
    int writer = -1;
    struct process *push = start_push("", &writer);
    feed(writer, "1\n2\n", 2);
    run_ok("riffle save a");
    feed(writer, "3\n", 3);
    feed(writer, "4\n", 4);
    process_stop(daemon->process, SIGKILL);
    serve_in_place("--state-dir state");
    await_note(push, "items 3 to ");
    put(writer, "again\n");
    WAIT_UNTIL(strstr(items_of("a"), "again"));
    run_ok("riffle drop a && echo other | riffle push a");
    put(writer, "last\n");
    close(writer);
    EXPECT_EXIT(process_wait(push), 6, "6 items went into a; lost since: 5\n");
}
END_TEST

START_TEST(an_interruption_while_the_daemon_is_away_tells_of_the_risk) {
    struct riffled *daemon = serve_in_place("");
    int writer = -1;
    struct process *push = start_push("", &writer);
    feed(writer, "1\n", 1);
    feed(writer, "2\n", 2);
    process_stop(daemon->process, SIGKILL);
    await_note(push, "trying again");
    process_signal(push, SIGTERM);
    EXPECT_CONTAINS(process_wait(push).errors, "may have lost any that it had not saved");
    close(writer);
}
END_TEST

/* The daemon is halted until the client has given up on it, so it gets both copies. */
START_TEST(a_push_that_is_sent_twice_counts_once) {
    struct riffled *daemon = serve("");
    int writer = -1;
    struct process *push = start_push("--timeout 200ms", &writer);
    feed(writer, "1\n", 1);
    process_signal(daemon->process, SIGSTOP);
    put(writer, "2\n3\n");
    await_note(push, "silent");
    process_signal(daemon->process, SIGCONT);
    close(writer);
    EXPECT_EXIT(process_wait(push), 0, "");
    ck_assert_str_eq(items_of("a"), "1\n2\n3\n");
}
END_TEST

START_TEST(a_durable_push_is_whole_after_a_crash) {
    struct riffled *daemon = serve_in_place("--state-dir state");
    int writer = -1;
    struct process *push = start_push("--durable", &writer);
    put(writer, numbered_lines(1, 20000).data);
    WAIT_UNTIL(seen_by("a") > 0);
    process_stop(daemon->process, SIGKILL);
    serve_in_place("--state-dir state");
    put(writer, numbered_lines(20001, 20000).data);
    close(writer);
    EXPECT_EXIT(process_wait(push), 0, "");
    const char *reply = run_ok("riffle sample a -q 1000 --json");
    EXPECT(reply, "{'seen':40000}");
    EXPECT_SAMPLE(reply, 1000);
}
END_TEST

/* A command that writes the input, and the options. */
static const char *const INPUTS[][2] = {
    {"printf 'a\\r\\r\\n\\nb\\r\\nc\\377'", ""},
    {"seq 900 | gzip", ""},
    {"printf '\\n\\037\\213 x\\n'", ""},
    {"printf 'caf\\351\\n'", "--charset latin1"},
    {"printf '{\"a\": 1}\\n'", "--format jsonl"},
    {"printf 'ab\\ncd\\n'", "--record-size 2"},
    {"printf 'a\\r\\r\\n b\\n\\n c\\nd\\n'", "--multiline auto"},
    {"printf 'x;y\\n1,5,7;\"a\\r\\nb\"\\nx;y\\n2;c\\n'", "--format csv"},
    {"printf '1\\t2\\n'", "--format tsv --columns x,y"},
};

START_TEST(the_items_are_those_of_a_plain_push) {
    serve("");
    for (size_t i = 0; i < COUNT_OF(INPUTS); i++) {
        run_ok("%s >in; riffle push a in --retry %s && riffle push b in %s", INPUTS[i][0],
               INPUTS[i][1], INPUTS[i][1]);
        const char *ask_both = "riffle search $n --output csv | cut -d, -f3- && riffle drop $n";
        const char *retried = run_ok("n=a; %s", ask_both);
        ck_assert_uint_gt(text_count(retried, "\n"), 1);
        ck_assert_str_eq(retried, run_ok("n=b; %s", ask_both));
    }
}
END_TEST

START_TEST(an_event_is_not_cut_between_pushes) {
    serve("");
    run_ok("riffle create a --multiline auto &&"
           "seq -f 'event %%g' 400000 | sed 's/$/\\n more\\n and more/' | riffle push a --retry");
    ck_assert_uint_eq(seen_by("a"), 400000);
}
END_TEST

START_TEST(a_header_outlives_the_sampler) {
    struct riffled *daemon = serve_in_place("");
    int writer = -1;
    struct process *push = start_push("--format csv", &writer);
    feed(writer, "id,note\n1,a\n", 1);
    feed(writer, "2,b\n3,\"two\n", 2);
    riffled_stop(daemon);
    serve_in_place("");
    await_note(push, "items 1 to ");
    put(writer, "lines\"\n");
    close(writer);
    EXPECT_EXIT(process_wait(push), 6, "are lost");
    ck_assert_str_eq(run_ok("riffle search a --where id=3"), "\"3,\\\"two\\nlines\\\"\"\n");
}
END_TEST

START_TEST(a_bad_item_is_left_out_as_in_a_stream) {
    serve("--max-item 1K");
    EXPECT_EXIT(run("{ seq 5; printf '%%02000d\\n' 0; seq 5; } | riffle push a --retry"), 6,
                "10 items went into a; left out: 1");
    EXPECT_EXIT(run("printf '1\\nx\\n2\\n' | riffle push b --retry --weight 1"), 6, "valid weight");
    ck_assert_str_eq(items_of("b"), "1\n2\n");
}
END_TEST

START_TEST(what_waiting_cannot_cure_ends_it) {
    serve("");
    EXPECT_EXIT(run("echo x | riffle push a --retry --durable"), 1, "keeps no state");
    EXPECT_EXIT(run("riffle create a && echo x | riffle push a --retry --size 5"), 1,
                "another size");
    EXPECT_EXIT(run("seq 9 | gzip | head -c 20 | riffle push a --retry"), 1, "truncated");
}
END_TEST

START_TEST(a_signal_ends_it_with_no_half_line) {
    struct riffled *daemon = serve_in_place("");
    int writer = -1;
    struct process *push = start_push("", &writer);
    feed(writer, "1\nhal", 1);
    if (_i) {
        riffled_stop(daemon);
        await_note(push, "trying again");
    }
    EXPECT_EXIT(process_stop(push, SIGINT), 128 + SIGINT, "interrupted; ");
    close(writer);
    if (!_i)
        ck_assert_str_eq(items_of("a"), "1\n");
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_test(tests, a_clean_restart_loses_nothing);
    tcase_add_test(tests, each_loss_is_counted_once);
    tcase_add_test(tests, a_sampler_that_another_makes_anew_has_lost_all_that_went_before);
    tcase_add_test(tests, an_interruption_while_the_daemon_is_away_tells_of_the_risk);
    tcase_add_test(tests, a_push_that_is_sent_twice_counts_once);
    tcase_add_test(tests, a_durable_push_is_whole_after_a_crash);
    tcase_add_test(tests, the_items_are_those_of_a_plain_push);
    tcase_add_test(tests, an_event_is_not_cut_between_pushes);
    tcase_add_test(tests, a_header_outlives_the_sampler);
    tcase_add_test(tests, a_bad_item_is_left_out_as_in_a_stream);
    tcase_add_test(tests, what_waiting_cannot_cure_ends_it);
    tcase_add_loop_test(tests, a_signal_ends_it_with_no_half_line, 0, 2);
}
