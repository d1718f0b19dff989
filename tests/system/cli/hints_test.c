/* The daemon's hints, warnings and refusals, as the client words them. */
#include "tests/system/cli/user.h"

#define ALL_HELP "riffle --help | sed -n 's/^  \\([a-z]\\+\\)  .*/\\1/p' | xargs -n 1 riffle help"

/* A line of shell, and a piece of what it says. */
static const char *const ADVICE[][2] = {
    {"riffle estimate log --match 'status>=500'", "--match is a regular expression"},
    {"riffle estimate log --match 'status>=500'", "use --where 'status>=500'"},
    {"riffle estimate log --match \"level=it's\"", "use --where 'level=it'\\''s'"},
    {"riffle estimate log --group-by nothing", "; 'riffle fields log' lists"},
    {"riffle estimate log --where '@time>1'", "give --since and --until"},
    {"riffle compare log -w 1e6", "widen --baseline-since and --baseline-until"},
    {"riffle compare log -w 50 --field nothing", "'riffle fields log'"},
    {"riffle search log -n 1", "raise --limit"},
    {"riffle search log -n 1 --output csv", "raise --limit"},
    {"riffle search log --after 1e6", "--after is above"},
    {"riffle search log --output prometheus", "use --output csv"},
    {"riffle sample log -q 1e6", "-q must be"},
    {"riffle sample log --key a", "with --where, or give a sampler of a new name --by"},
    {"riffle sample keyed --key a", "--per-key shows"},
    {"riffle fields plain", "as in --parse 'took (?<ms>\\d+)', or"},
    {"riffle estimate plain --field ms", "as in --parse 'took (?<ms>\\d+)'"},
    {"riffle sample plain --match x", "'riffle search plain' gives"},
    {"riffle sample plain --match x", "with -w or --last, or use a sampler of a new name"},
    {"riffle sample plain --where 7777", "'riffle search plain' gives"},
    {"riffle search plain --where x", "'riffle estimate plain' tells"},
    {"printf 'a,b,c\\n1,2,3\\n4,5,6\\n' | riffle push rows", "use --format csv, with --columns if"},
    {"riffle estimate rows --field 2",
     "with --parse, or push them to a new name with --format csv"},
    {"echo time=2020-03-03T12:00:00Z | riffle push old",
     "to a new name with --time auto or --preset logs"},
    {"echo x | riffle push old --preset logs", "use a new name"},
    {"echo x | riffle push unstamped --time auto", "to a new name, with --time for"},
    {"printf 'a\\n\\tat b.C.d(C.java:1)\\n\\tat b.C.e(C.java:2)\\n' | riffle push trace",
     "use --multiline auto to keep them whole, or --multiline off"},
    {"riffle info size", "there is no sampler \"size\""},
};

START_TEST(advice_names_commands_and_options_that_exist) {
    serve("");
    run_ok("seq -f '{\"level\":\"info\",\"status\":2%%02g}' 99 | riffle push log &&"
           "seq 100000 | riffle push plain --size 10 --seed 1 --atomic &&"
           "riffle create keyed --by k && " ALL_HELP " >help");
    for (size_t i = 0; i < COUNT_OF(ADVICE); i++) {
        const char *said = run("%s", ADVICE[i][0]).errors;
        EXPECT_CONTAINS(said, ADVICE[i][1]);
        file_write("said", span_of(said));
        ck_assert_str_eq(run("grep -E '`|[Tt]he op |drop it|(use|with) [a-z_]+=' said").output, "");
        ck_assert_str_eq(run("grep -oE -e '--[a-z-]+' said |"
                             "while read -r o; do grep -qe \"$o \" help || echo $o; done")
                             .output,
                         "");
    }
}
END_TEST

/* So that a new hint cannot name what the client lacks, even if no test provokes it. */
START_TEST(each_field_and_op_in_the_daemons_hints_is_known_to_the_client) {
    run_ok(ALL_HELP " >help; cd %s && find daemon/query daemon/ops/warnings.c -name '*.c' |"
                    "xargs grep -hoE '\"([^\"\\\\]|\\\\.)*\"' >\"$OLDPWD/strings\"",
           SOURCE_DIR);
    const char *marks = "{ grep -oE '(^\"| )`[a-z_]+' strings | tr _ - |"
                        "sed -E 's/.*`(.)$/-\\1,/; s/.*`(.*)/--\\1 /';"
                        "sed -nE 's/.*[Tt]he op ([a-z]+).*/Usage: riffle \\1 /p' strings; }";
    EXPECT_CONTAINS(run_ok("%s", marks), "--baseline-since \n");
    ck_assert_str_eq(
        run_ok("%s | while IFS= read -r m; do grep -qe \"$m\" help || echo $m; done", marks), "");
    ck_assert_str_eq(run("grep -E ' (where|match|field|parse|format|time|preset)=' strings").output,
                     "");
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_test(tests, advice_names_commands_and_options_that_exist);
    tcase_add_test(tests, each_field_and_op_in_the_daemons_hints_is_known_to_the_client);
}
