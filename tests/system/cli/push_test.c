#include "tests/system/cli/user.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MANY_LINES = 200000, /* more than one chunk */
};

/* Starts a push into "a", and gives the other end of its input. */
static struct process *start_push(const char *arguments, int *writer) {
    ck_assert_int_eq(mkfifo("fifo", 0600), 0);
    struct process *push = process_start("exec riffle push a %s", arguments);
    *writer = open("fifo", O_WRONLY | O_CLOEXEC);
    ck_assert_int_ge(*writer, 0);
    return push;
}

static void feed(int writer, const char *bytes, uint64_t seen_after) {
    ck_assert_int_eq(write(writer, bytes, strlen(bytes)), strlen(bytes));
    WAIT_UNTIL(seen_by("a") == seen_after);
}

static const char *const WAYS[] = {
    "riffle push a big",
    "cat big | riffle push a",
    "riffle push a big --atomic",
    "split -l 70000 big part && riffle push a part*",
};

START_TEST(a_large_input_arrives_whole_and_in_order) {
    struct riffled *daemon = serve("");
    file_write("big", numbered_lines(1, MANY_LINES));
    point_at(_i % 2 ? daemon->tcp : daemon->local);
    struct outcome pushed = run("%s", WAYS[_i]);
    EXPECT_EXIT(pushed, 0, "");
    ck_assert_str_eq(text("%s%s", pushed.output, pushed.errors), "");
    const char *reply = run_ok("riffle sample a -q 1000 --json");
    EXPECT(reply, "{'seen':%d}", MANY_LINES);
    EXPECT_SAMPLE(reply, 1000);
}
END_TEST

START_TEST(each_file_has_its_own_end_and_encoding) {
    serve("");
    file_write("bare", BYTES("1\n2"));
    file_write("wide", BYTES("\xff\xfe"
                             "5\0\n\0\xe9\0"));
    run_ok("printf 3 | gzip >packed; printf 4 | riffle push a bare packed - /dev/null wide");
    ck_assert_str_eq(items_of("a"), "1\n2\n3\n4\n5\né\n");
}
END_TEST

START_TEST(standard_input_is_read_from_where_it_stands) {
    serve("");
    file_write("big", span_of(text("heading\n%s", numbered_lines(1, 20000).data)));
    run_ok("{ read -r heading; riffle push a; } <big");
    const char *reply = run_ok("riffle sample a --json");
    EXPECT(reply, "{'seen':20000}");
    EXPECT_SAMPLE(reply, 10);
}
END_TEST

START_TEST(formats_reach_the_daemon) {
    serve("");
    run_ok("printf 'caf\\351\\n' | riffle push latin --charset latin1");
    ck_assert_str_eq(items_of("latin"), "café\n");
    run_ok("printf abcdef | riffle push records --record-size 3");
    ck_assert_str_eq(items_of("records"), "YWJj\nZGVm\n");
    run_ok("echo '[1, {}]' | riffle push array --format json");
    ck_assert_str_eq(items_of("array"), "1\n{}\n");
    run_ok("echo '[1]' | riffle push jsonl --format jsonl");
    EXPECT(run_ok("riffle sample jsonl --json"), "{'items':[[1]]}");
}
END_TEST

START_TEST(a_durable_push_survives_a_crash) {
    struct riffled *daemon = serve("--state-dir state");
    run_ok("seq 3 | riffle push a --durable && seq 2 | riffle push b && riffle save b");
    process_stop(daemon->process, SIGKILL);
    serve("--state-dir state");
    ck_assert_str_eq(items_of("a"), "1\n2\n3\n");
    ck_assert_str_eq(items_of("b"), "1\n2\n");
    run_ok("riffle save");
}
END_TEST

START_TEST(a_live_stream_is_sampled_before_it_ends) {
    serve("");
    int writer = -1;
    struct process *push = start_push(_i ? "fifo" : "<fifo", &writer);
    feed(writer, "one\ntw", 1);
    feed(writer, "o\nthree", 2);
    close(writer);
    EXPECT_EXIT(process_wait(push), 0, "");
    ck_assert_str_eq(items_of("a"), "one\nthree\ntwo\n");
}
END_TEST

static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGKILL};

START_TEST(a_signal_adds_no_half_line) {
    struct riffled *daemon = serve("");
    int writer = -1;
    struct process *push = start_push("<fifo", &writer);
    feed(writer, "one\ntwo\nhal", 2);
    process_signal(push, SIGNALS[_i]);
    close(writer); /* as when Ctrl-C ends the whole pipeline */
    EXPECT_EXIT(process_wait(push), 128 + SIGNALS[_i],
                SIGNALS[_i] == SIGKILL ? "" : "interrupted in standard input; 2 items went into a");
    riffled_await(daemon, "stopped after 2 items");
    ck_assert_str_eq(items_of("a"), "one\ntwo\n");
}
END_TEST

/* The daemon is frozen, so the client is in the middle of a chunk that it cannot finish. */
START_TEST(a_file_that_shrinks_adds_no_half_line) {
    struct riffled *daemon = serve("");
    run_ok("yes 123456 | head -c 7000000 >big");
    process_signal(daemon->process, SIGSTOP);
    struct process *push = process_start("exec riffle push a <big");
    WAIT_UNTIL(!span_starts_with(file_read(text("/proc/%d/fdinfo/0", push->pid)), "pos:\t0"));
    ck_assert_int_eq(truncate("big", 3500003), 0);
    process_signal(daemon->process, SIGCONT);
    EXPECT_EXIT(process_wait(push), 1, "shrank while being read");
    EXPECT_EXIT(process_wait(push), 1, "500000 items went into a");
    ck_assert_str_eq(run_ok("riffle sample a -w 1"), "123456\n");
}
END_TEST

START_TEST(an_idle_stream_hears_that_the_daemon_has_gone) {
    struct riffled *daemon = serve("");
    int writer = -1;
    struct process *push = start_push("<fifo", &writer);
    feed(writer, "one\nhal", 1);
    process_stop(daemon->process, _i ? SIGKILL : SIGTERM);
    if (_i)
        EXPECT_EXIT(process_wait(push), 3, "an unknown part went in");
    else
        EXPECT_EXIT(process_wait(push), 1, "1 item went into a");
}
END_TEST

START_TEST(an_error_in_mid_stream_gives_the_count) {
    serve("");
    struct outcome outcome =
        run("seq 5 >first; seq 50000 | gzip | head -c 40000 >cut; riffle push a first cut first");
    EXPECT_EXIT(outcome, 1, "truncated");
    ck_assert_uint_gt(seen_by("a"), 5);
    EXPECT_EXIT(outcome, 1, text("stopped in cut; %" PRIu64 " items went into a", seen_by("a")));
    EXPECT_EXIT(run("riffle push b first cut --atomic"), 1, "stopped in cut; 5 items went into b");
    ck_assert_uint_eq(seen_by("b"), 5);
}
END_TEST

START_TEST(a_refusal_stops_an_endless_input) {
    serve("--auto-create=false");
    EXPECT_EXIT(run("yes | riffle push a"), 4, "0 items went into a");
}
END_TEST

START_TEST(what_is_left_out_is_told) {
    serve("--max-item 1K");
    EXPECT_EXIT(run("printf 'a\\n%%2000s\\nb\\n' | riffle push a"), 6, "max_item: 1");
    ck_assert_str_eq(items_of("a"), "a\nb\n");
    EXPECT_EXIT(run("riffle create w --weight 1 && printf '1\\nx\\ny\\n' | riffle push w"), 6,
                "no valid weight: 2");
    EXPECT_EXIT(run("printf 'a\\rb\\rc' | riffle push c"), 0, "standard input: warning: ");
}
END_TEST

START_TEST(an_unreadable_file_pushes_nothing) {
    serve("");
    EXPECT_EXIT(run("seq 3 >good; riffle push a good absent"), 1, "cannot read absent: No such");
    EXPECT_EXIT(run("riffle push a good ."), 1, "cannot read .: Is a directory");
    EXPECT_EXIT(run("riffle push a <&-"), 1, "cannot read standard input");
    ck_assert_uint_eq(seen_by("a"), 0);
}
END_TEST

START_TEST(a_terminal_shows_progress_and_then_the_count) {
    serve("");
    EXPECT_CONTAINS(on_terminal("seq 3 >file; riffle push a file"), "\r  0% [     ");
    const char *shown = on_terminal("seq 3 | riffle push a");
    EXPECT_CONTAINS(shown, "\r0 B sent");
    EXPECT_CONTAINS(shown, "\r\033[Kriffle: 3 items went into a\r\n");
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_loop_test(tests, a_large_input_arrives_whole_and_in_order, 0, COUNT_OF(WAYS));
    tcase_add_test(tests, each_file_has_its_own_end_and_encoding);
    tcase_add_test(tests, standard_input_is_read_from_where_it_stands);
    tcase_add_test(tests, formats_reach_the_daemon);
    tcase_add_test(tests, a_durable_push_survives_a_crash);
    tcase_add_loop_test(tests, a_live_stream_is_sampled_before_it_ends, 0, 2);
    tcase_add_loop_test(tests, a_signal_adds_no_half_line, 0, COUNT_OF(SIGNALS));
    tcase_add_test(tests, a_file_that_shrinks_adds_no_half_line);
    tcase_add_loop_test(tests, an_idle_stream_hears_that_the_daemon_has_gone, 0, 2);
    tcase_add_test(tests, an_error_in_mid_stream_gives_the_count);
    tcase_add_test(tests, a_refusal_stops_an_endless_input);
    tcase_add_test(tests, what_is_left_out_is_told);
    tcase_add_test(tests, an_unreadable_file_pushes_nothing);
    tcase_add_test(tests, a_terminal_shows_progress_and_then_the_count);
}
