/* The harness must be able to fail: every other system test relies on that. */
#include "tests/support/harness/harness.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static const char REPLY[] = "{\"ok\":true,\"seen\":9007199254740993,\"all\":[{\"name\":\"a\\n\"}]}";
static const char REFUSAL[] = "{\"ok\":false,\"error\":\"exists\",\"message\":\"another size\"}";

START_TEST(a_pattern_matches_only_the_same_text) {
    EXPECT(REPLY, "{'seen':9007199254740993,'all/0/name':'a\\n','all/1':null}");
    ck_assert(answer_mismatch(REPLY, "{\"seen\":9007199254740992}"));
    ck_assert(answer_mismatch(REPLY, "{\"seen\":null}"));
    ck_assert(answer_mismatch(REPLY, "{\"seen/0\":1}"));
    ck_assert(answer_mismatch(REFUSAL, "{}"));
    ck_assert_str_eq(answer_text(REPLY, "all/0/name"), "a\n");

    EXPECT_ERROR(REFUSAL, "exists", "size");
    ck_assert(answer_error_mismatch(REFUSAL, "exists", "window"));
    ck_assert(answer_error_mismatch(REFUSAL, "not_found", "size"));
    ck_assert(answer_error_mismatch(REPLY, "exists", ""));
}
END_TEST

static const char *sample_of(int first_line, int second_line, const char *positions) {
    struct span lines[] = {numbered_lines(first_line, 1), numbered_lines(second_line, 1)};
    lines[0].length--;
    lines[1].length--;
    return text_requote(text("{'seen':9,'population':3,'items':['%.*s','%.*s'],'positions':[%s]}",
                             SPAN_ARGS(lines[0]), SPAN_ARGS(lines[1]), positions));
}

START_TEST(a_wrong_sample_is_noticed) {
    EXPECT_SAMPLE(sample_of(9, 7, "9,7"), 2);
    EXPECT_DRAWS(sample_of(7, 7, "7,7"), 2);
    EXPECT_CONTAINS(numbered_mismatch(sample_of(7, 7, "7,7"), 2, false), "repeats");
    EXPECT_CONTAINS(numbered_mismatch(sample_of(9, 7, "9,8"), 2, false), "position 8 has");
    EXPECT_CONTAINS(numbered_mismatch(sample_of(9, 6, "9,6"), 2, false), "outside");
    EXPECT_CONTAINS(numbered_mismatch(sample_of(10, 7, "10,7"), 2, false), "outside");
    EXPECT_CONTAINS(numbered_mismatch(sample_of(9, 7, "9,7"), 3, false), "expected 3");
}
END_TEST

START_TEST(a_program_reports_its_output_and_status) {
    struct outcome outcome = run("echo out; echo err >&2; exit 3");
    ck_assert_int_eq(outcome.status, 3);
    ck_assert_str_eq(outcome.output, "out\n");
    ck_assert_str_eq(outcome.errors, "err\n");
    ck_assert_int_eq(process_stop(process_start("exec sleep 60"), SIGKILL).status, 128 + SIGKILL);
}
END_TEST

START_TEST(a_program_dies_with_its_test) {
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    pid_t test = fork();
    if (test == 0) {
        process_start(": >started; exec sleep 60");
        pause();
    }
    WAIT_UNTIL(file_exists("started"));
    kill(test, SIGKILL);
    for (int orphans = 0, status; orphans < 2; orphans++)
        ck_assert(wait(&status) > 0 && WIFSIGNALED(status));
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, a_pattern_matches_only_the_same_text);
    tcase_add_test(tests, a_wrong_sample_is_noticed);
    tcase_add_test(tests, a_program_reports_its_output_and_status);
    tcase_add_test(tests, a_program_dies_with_its_test);
}
