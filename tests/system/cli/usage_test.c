/* The command line, its help, its man page and its completion. */
#include "tests/system/cli/user.h"

static const char *const MISTAKES[][2] = {
    {"", "give a command"},
    {"smaple a", "unknown command \"smaple\""},
    {"sample", "needs the name"},
    {"sample a b", "\"b\" is one argument too many"},
    {"sample a/b", "A-Z a-z"},
    {"sample a --nope", "see 'riffle sample --help'"},
    {"sample a -q", "requires an argument"},
    {"sample a --atomic", "sample has no option --atomic"},
    {"estimate a -q 1", "estimate has no option --count"},
    {"sample a -w 1 --last 1s", "do not go together"},
    {"sample a --every 1m", "sample has no option --every"},
    {"search a --since 25:00", "--since must be a time"},
    {"search a --output prometheus", "only for estimate"},
    {"search a --output csv --json", "--json and --output"},
    {"compare a", "choose them with --where, --since or --until"},
    {"sample a --where x --where 'a=>1'", "in 'a=>1': where, at character 2"},
    {"sample a --where 'a) or (b' --where c", "in 'a) or (b'"},
    {"sample a --since 13:00 -w 5", "-w and --since do not go together"},
    {"list -n 3", "list has no option --limit"},
    {"tail a --fleet", "run one for each daemon"},
    {"tail a --since 5m", "tail has no option --since"},
    {"tail a --interval 5", "unit"},
    {"tail a -n x", "-n must be"},
    {"push a --retry --atomic", "does not go with --atomic"},
    {"push a --retry --format container", "does not go with --format container"},
    {"create a --budget much", "64MiB"},
    {"create a --kind other", "sliding, fixed"},
    {"list --server nowhere", "HOST:PORT"},
    {"list --timeout 5", "unit"},
    {"list --tls-ca file", "--server tls:"},
};

START_TEST(a_mistake_is_named_without_a_daemon) {
    for (size_t i = 0; i < COUNT_OF(MISTAKES); i++) {
        struct outcome outcome = run("exec riffle %s", MISTAKES[i][0]);
        EXPECT_EXIT(outcome, 2, MISTAKES[i][1]);
        ck_assert_str_eq(outcome.output, "");
    }
}
END_TEST

START_TEST(a_repeated_option_is_not_lost_in_silence) {
    serve("");
    run_ok("seq 30 | riffle push a");
    struct outcome both =
        run("riffle search a --where '1 or 3' --where '' --where 2 --where '1>9'");
    ck_assert_str_eq(text("%s%s", both.output, both.errors), "23\n21\n12\n");
    struct outcome last = run("riffle search a --match 1 --match ^30");
    EXPECT_EXIT(last, 0, "--match is given again, so '1' is ignored and '^30' counts");
    ck_assert_str_eq(last.output, "30\n");
    EXPECT_EXIT(run("riffle create b --by x --by y"), 0, "with a comma between");
    EXPECT_EXIT(run("riffle sample a -q 1 -n 2"), 0, "--count is given again");
    ck_assert_str_eq(run_ok("riffle sample a -n 3 -q 3 2>&1 | wc -l"), "3\n");
    ck_assert_str_eq(run_ok("riffle search a -n 2"), "30\n29\n");
}
END_TEST

START_TEST(the_man_page_has_the_options_that_help_has) {
    ck_assert_str_eq(run_ok("riffle --version"), "riffle " RIFFLE_VERSION "\n");
    const char *options = "grep -o -e '--[a-z][a-z-]*' | sort -u";
    const char *in_help = run_ok("riffle --help | sed -n 's/^  \\([a-z]\\+\\)  .*/\\1/p' |"
                                 "xargs -n 1 riffle help | %s",
                                 options);
    EXPECT_CONTAINS(in_help, "--per-key\n");
    ck_assert_str_eq(in_help, run_ok("<%s/docs/man/riffle.1.scd %s", SOURCE_DIR, options));
}
END_TEST

/* A line, its last word as bash splits it, and what is offered. */
static const char *const COMPLETIONS[][3] = {
    {"riffle s", "s", "sample search save"},
    {"riffle sample a --p", "--p", "--per-key --parse"},
    {"riffle push --s", "--s", "--size --seed --server"},
    {"riffle create a --kind f", "f", "fixed"},
    {"riffle push a --format=js", "js", "jsonl json"},
    {"riffle search a --output j", "j", "json jsonl"},
    {"riffle push a notes", "notes", "notes.txt"},
    {"riffle sample -q 5 ", "", "logs web:1"},
    {"riffle tail -n 5 l", "l", "logs"},
    {"riffle tail a --c", "--c", "--count"},
    {"riffle push a --ret", "--ret", "--retry"},
    {"riffle info web:", ":", "1"},
    {"riffle -s unix:nothing.sock drop ", "", ""},
};

START_TEST(bash_completes_commands_options_and_names) {
    serve("");
    run_ok("touch notes.txt && riffle create logs && riffle create web:1");
    for (size_t i = 0; i < COUNT_OF(COMPLETIONS); i++) {
        const char *const *row = COMPLETIONS[i];
        ck_assert_str_eq(run_ok("bash -c '. %s/cli/riffle.bash; COMP_LINE=$0 COMP_POINT=${#0} "
                                "COMP_WORDS=(\"$1\") COMP_CWORD=0; _riffle riffle;"
                                "printf %%s \"${COMPREPLY[*]}\"' '%s' '%s'",
                                SOURCE_DIR, row[0], row[1]),
                         row[2]);
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_test(tests, a_mistake_is_named_without_a_daemon);
    tcase_add_test(tests, a_repeated_option_is_not_lost_in_silence);
    tcase_add_test(tests, the_man_page_has_the_options_that_help_has);
    tcase_add_test(tests, bash_completes_commands_options_and_names);
}
