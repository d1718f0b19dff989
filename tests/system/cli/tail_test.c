#include "tests/system/cli/user.h"

#include <stdlib.h>

static struct process *start_tail(const char *arguments) {
    return process_start("exec riffle tail a --interval 20ms %s", arguments);
}

static void await_output(struct process *tail, const char *all) {
    WAIT_UNTIL(process_output(tail).length >= strlen(all));
    ck_assert_str_eq(process_output(tail).data, all);
}

START_TEST(it_shows_the_last_few_and_then_each_match_in_order) {
    serve("");
    run_ok("seq 40 | riffle push a");
    struct process *tail = start_tail("-n 2 --where 7");
    await_output(tail, "27\n37\n");
    run_ok("seq 41 60 | riffle push a && printf '7\\377\\n8\\n77\\n' | riffle push a");
    await_output(tail, "27\n37\n47\n57\n7\377\n77\n");
    struct outcome outcome = process_stop(tail, SIGINT);
    ck_assert_int_eq(outcome.status, 128 + SIGINT);
    ck_assert_str_eq(outcome.errors, "");
}
END_TEST

START_TEST(no_item_is_missed_or_repeated_while_pushes_go_on) {
    serve("");
    struct process *tail = start_tail("--limit 1000");
    await_note(tail, "waiting for the sampler a");
    run_ok("for i in $(seq 0 10 290); do seq $i $((i + 9)) | riffle push a; done");
    await_output(tail, run_ok("seq 0 299"));
}
END_TEST

/* The size of a push, a filter, and the note. The first two are fetched whole, and the rest not. */
static const struct {
    int count;
    const char *filter;
    const char *note;
} FLOODS[] = {{100, "", "passed over 95, and showed 5 at random"},
              {100, "--where 7", "passed over 14, and"},
              {100000, "", "passed over 99,995, and"},
              {100000, "--where 7", "passed over about "}};

START_TEST(a_flood_is_sampled_and_counted) {
    serve("");
    struct process *tail = start_tail(text("--limit 5 %s", FLOODS[_i].filter));
    await_note(tail, "waiting");
    run_ok("seq %d | riffle push a --atomic", FLOODS[_i].count);
    await_note(tail, FLOODS[_i].note);
    file_write("shown", process_output(tail));
    ck_assert_str_eq(run_ok("sort -cnu shown && wc -l <shown"), "5\n");
}
END_TEST

/* 400 of 1000 have a mean of 500.5, with a deviation of 11.2. The bounds are over 8 of those. */
START_TEST(the_choice_favours_no_part_of_an_interval) {
    serve("");
    struct process *tail = start_tail("--limit 400");
    await_note(tail, "waiting");
    run_ok("seq 1000 | riffle push a --atomic");
    await_note(tail, "passed over 600");
    file_write("shown", process_output(tail));
    long mean = strtol(run_ok("awk '{ sum += $1 } END { print sum / NR }' shown"), NULL, 10);
    REQUIRE(mean > 405 && mean < 595, "the mean is %ld", mean);
}
END_TEST

START_TEST(it_tells_of_what_left_the_window) {
    serve("");
    struct process *tail = start_tail("");
    await_note(tail, "waiting");
    run_ok("seq 10 | riffle push a --atomic --window 3 --size 3");
    await_output(tail, "8\n9\n10\n");
    EXPECT_CONTAINS(process_errors(tail), "7 items left the sampler's window");
}
END_TEST

START_TEST(it_outlives_the_daemon_and_the_sampler) {
    struct riffled *daemon = serve_in_place("--state-dir state");
    run_ok("echo time=2020-01-01T00:00:00Z | riffle push a --time time");
    struct process *tail = start_tail("");
    await_output(tail, "time=2020-01-01T00:00:00Z\n");
    riffled_stop(daemon);
    await_note(tail, "trying again");
    daemon = serve_in_place("--state-dir state");
    run_ok("echo unsaved | riffle push a");
    await_output(tail, "time=2020-01-01T00:00:00Z\nunsaved\n");

    process_stop(daemon->process, SIGKILL);
    serve_in_place("--state-dir state");
    await_note(tail, "has gone back from 2 items to 1");
    process_signal(tail, SIGSTOP);
    run_ok("riffle drop a && seq 3 | riffle push a");
    process_signal(tail, SIGCONT);
    await_output(tail, "time=2020-01-01T00:00:00Z\nunsaved\n1\n2\n3\n");
}
END_TEST

START_TEST(it_warns_if_a_crash_may_have_hidden_items) {
    struct riffled *daemon = serve_in_place("--state-dir state");
    run_ok("echo time=2020-01-01T00:00:00Z | riffle push a --time time && riffle save a && "
           "echo unsaved | riffle push a");
    struct process *tail = start_tail("");
    await_output(tail, "time=2020-01-01T00:00:00Z\nunsaved\n");
    process_signal(tail, SIGSTOP);
    process_stop(daemon->process, SIGKILL);
    serve_in_place("--state-dir state");
    run_ok("seq 3 | riffle push a");
    process_signal(tail, SIGCONT);
    await_note(tail, "as many new ones are missed");
}
END_TEST

START_TEST(it_ends_with_its_reader_or_a_refusal) {
    serve("");
    run_ok("seq 3 | riffle push a && riffle create b --kind infinite");
    struct outcome outcome = run("{ riffle tail a; echo $? >&2; } | head -n 1");
    ck_assert_str_eq(text("%s%s", outcome.output, outcome.errors), "1\n0\n");
    EXPECT_EXIT(run("riffle tail a >/dev/full"), 1, "No space left");
    EXPECT_EXIT(run("riffle tail a --where 'a=>1'"), 1, "at character 2");
    EXPECT_EXIT(run("riffle tail b"), 1, "--kind sliding");
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_test(tests, it_shows_the_last_few_and_then_each_match_in_order);
    tcase_add_test(tests, no_item_is_missed_or_repeated_while_pushes_go_on);
    tcase_add_loop_test(tests, a_flood_is_sampled_and_counted, 0, COUNT_OF(FLOODS));
    tcase_add_test(tests, the_choice_favours_no_part_of_an_interval);
    tcase_add_test(tests, it_tells_of_what_left_the_window);
    tcase_add_test(tests, it_outlives_the_daemon_and_the_sampler);
    tcase_add_test(tests, it_warns_if_a_crash_may_have_hidden_items);
    tcase_add_test(tests, it_ends_with_its_reader_or_a_refusal);
}
