/* What the client prints. estimate_test.c has the layout of estimates. */
#include "proto/json/scan.h"
#include "tests/system/cli/user.h"

START_TEST(lines_come_back_byte_for_byte) {
    serve("");
    struct buffer lines = scratch_buffer();
    for (int byte = 0; byte < 256; byte++)
        if (byte != '\n')
            buffer_add_format(&lines, "<%c%.*s\n", byte, 1 + byte % 3, "\"\\]");
    file_write("lines", buffer_span(&lines));
    EXPECT_EXIT(run("export LC_ALL=C; riffle push a lines && riffle sample a -q 1000 | sort >got &&"
                    "sort lines | cmp - got"),
                0, "warning: some items are not UTF-8");
}
END_TEST

START_TEST(json_keeps_its_digits_and_its_line) {
    struct client *client = client_open(serve("")->tcp, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':"
                          "[18446744073709551617,3.10,{'id': 1e400},'x\\ny','\\u00e9']}"));
    ck_assert_str_eq(items_of("a"), "\"x\\ny\"\n18446744073709551617\n3.10\n{\"id\":1e400}\né\n");
    EXPECT_CONTAINS(run_ok("riffle sample a --json"), "18446744073709551617");

    const char *deep = text("%s%s\n", text_repeat("[", JSON_DEPTH_CEILING).data,
                            text_repeat("]", JSON_DEPTH_CEILING).data);
    file_write("deep", span_of(deep));
    run_ok("riffle push deep deep --format jsonl");
    ck_assert_str_eq(items_of("deep"), deep);
}
END_TEST

START_TEST(a_terminal_gets_no_control_characters) {
    serve("");
    file_write("line", BYTES("\033[2J\xc2\x9b\x9b\x7f\té\r!\n"));
    run_ok("riffle create a --by 2 && riffle push a line");
    EXPECT_CONTAINS(on_terminal("riffle sample a"), "\\x1b[2J\\u009b\\x9b\\u007f\té\\x0d!\r\n");
    EXPECT_CONTAINS(on_terminal("riffle sample a --json"), "\\u001b[2J\\u009b");
    EXPECT_CONTAINS(on_terminal("riffle estimate a --field 1"),
                    "  \\x1b[2J\\u009b\\x9b\\u007f\r\n");
    EXPECT_EXIT(run("riffle push a \"$(printf '\\033x')\""), 1, "cannot read \\x1bx");
}
END_TEST

START_TEST(questions_reach_the_daemon) {
    serve("");
    run_ok("seq 100 | riffle push a");
    ck_assert_str_eq(run_ok("riffle sample a -w 3e0 | sort -n"), "98\n99\n100\n");
    ck_assert_str_eq(run_ok("riffle sample a -w 1 -q 3 --replace"), "100\n100\n100\n");
    ck_assert_str_eq(run_ok("riffle sample a --match '^(?:4+|&= %%#)2$'"), "42\n");
    ck_assert_str_eq(run_ok("riffle sample a --seed 18446744073709551615"),
                     run_ok("riffle --seed=18446744073709551615 sample -- a"));
    EXPECT_CONTAINS(run_ok("riffle estimate a --last 1h"), "100 items since 2");
    EXPECT_CONTAINS(run_ok("riffle estimate a --match 7 --confidence 0.999"),
                    "Examined 100 of 100 items. Intervals are at 99.9%.");
    EXPECT_EXIT(run("riffle estimate a --field 2"), 0, "hint: no examined item has this field");
    EXPECT_EXIT(run("riffle create b --window 5 --size 5 && seq 9 | riffle push b &&"
                    "riffle sample b --last 1h"),
                0, "does not reach back");
}
END_TEST

START_TEST(each_key_has_its_own_answer) {
    serve("");
    file_write("lines", BYTES("{\"k\":\"a\\tb\"}\n{\"k\":\"c\"}\n{}\n"));
    struct outcome outcome =
        run("riffle create a --by /k && riffle push a lines && riffle sample a --per-key");
    EXPECT_EXIT(outcome, 0, "in no group: 1");
    ck_assert_str_eq(outcome.output, "a\\x09b\t{\"k\":\"a\\tb\"}\nc\t{\"k\":\"c\"}\n");
    EXPECT_CONTAINS(run_ok("riffle estimate a --per-key"), "\n\n== c\n1 item\n");
    EXPECT_EXIT(run("riffle sample a --key d"), 0, "hint: no item has had this key");
}
END_TEST

START_TEST(a_fleet_names_what_is_wrong_with_it) {
    struct riffled *peer = serve("");
    run_ok("riffle create a --seed 1 && echo far | riffle push a");
    serve(text("--peer %s", peer->local));
    run_ok("riffle create a --seed 1 && echo near | riffle push a");
    struct outcome whole = run("riffle sample a --fleet | sort");
    EXPECT_EXIT(whole, 0, "caution: some shards were created with the same seed");
    ck_assert_str_eq(whole.output, "far\nnear\n");

    riffled_stop(peer);
    EXPECT_EXIT(run("riffle sample a --fleet"), 1, peer->local);
    struct outcome partial = run("riffle sample a --fleet --allow-partial");
    EXPECT_EXIT(partial, 0, text("missing shard %s: ", peer->local));
    ck_assert_str_eq(partial.output, "near\n");
}
END_TEST

START_TEST(samplers_are_made_described_and_dropped) {
    struct client *client = client_open(serve("")->tcp, JSON_LINES);
    run_ok("riffle create s --by 2 --max-keys 7 && riffle create w --weight /n &&"
           "riffle create f --kind fixed --window 1500 --size 20 &&"
           "riffle create i --kind infinite && riffle create long:name --kind replacement");
    EXPECT_OK(ask(client, "{'op':'push','name':'s','items':['x y'],'producer':'p','seq':4}"));
    ck_assert_str_eq(run_ok("riffle list | cut -c -42"),
                     "NAME       KIND         SIZE  WINDOW  SEEN\n"
                     "f          fixed          20    1500     0\n"
                     "i          infinite     1000       -     0\n"
                     "long:name  replacement  1000       -     0\n"
                     "s          sliding      1000    1e12     1\n"
                     "w          weighted     1000    1e12     0\n");
    const char *info = run_ok("riffle info s");
    EXPECT_CONTAINS(info, "\nmax_keys    7\n");
    EXPECT_CONTAINS(info, "\nproducer:p  4\n");
    EXPECT_EXIT(run("riffle create s"), 1, "exists with another");
    struct outcome gone = run("riffle drop long:name && riffle info long:name --json");
    EXPECT_EXIT(gone, 4, "no sampler");
    EXPECT_ERROR(gone.output, "not_found", "long:name");
}
END_TEST

START_TEST(only_a_closed_pipe_excuses_a_failed_write) {
    serve("");
    run_ok("seq -f %%0500g 1000 | riffle push a");
    ck_assert_str_eq(run("{ riffle sample a -q 1000; echo $? >&2; } | head -c 1").errors, "0\n");
    EXPECT_EXIT(run("riffle sample a -q 1 >/dev/full"), 1, "standard output: No space left");
    EXPECT_EXIT(run("riffle list >&-"), 1, "cannot write to standard output");
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_test(tests, lines_come_back_byte_for_byte);
    tcase_add_test(tests, json_keeps_its_digits_and_its_line);
    tcase_add_test(tests, a_terminal_gets_no_control_characters);
    tcase_add_test(tests, questions_reach_the_daemon);
    tcase_add_test(tests, each_key_has_its_own_answer);
    tcase_add_test(tests, a_fleet_names_what_is_wrong_with_it);
    tcase_add_test(tests, samplers_are_made_described_and_dropped);
    tcase_add_test(tests, only_a_closed_pipe_excuses_a_failed_write);
}
