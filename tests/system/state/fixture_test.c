/*
 * Snapshots that every later version must open, with the answers that they gave when they were
 * made. With MAKE_FIXTURES set to a folder's absolute path, it writes a new set there instead.
 */
#include "tests/system/state/subjects.h"

#include <stdlib.h>

#define FORMAT_1 SOURCE_DIR "/tests/system/state/format-1"
#define NUMBERED_PUSH "{'op':'push','name':'%s','items':[],'producer':'p','seq':41}"

enum {
    SIZE = 4
};

START_TEST(make_fixtures) {
    static const uint64_t COUNTS[] = {3, 900, 6000, 250, 5};
    const char *folder = getenv("MAKE_FIXTURES");
    struct client *client = client_open(riffled_start("--state-dir '%s'", folder)->tcp, JSON_LINES);
    for (const struct subject *subject = SUBJECTS; subject < SUBJECTS + SUBJECT_COUNT; subject++) {
        subject_create(client, subject, SIZE);
        for (size_t i = 0; i < COUNT_OF(COUNTS); i++)
            subject_push(client, subject, COUNTS[i]);
        EXPECT_OK(ask(client, NUMBERED_PUSH, subject->name));
        file_write(text("%s/%s.answers", folder, subject->name),
                   span_of(subject_describe(client, subject)));
    }
}
END_TEST

static void expect_items_at_their_positions(const char *reply) {
    struct values items = answer_values(reply, "items");
    ck_assert_uint_eq(items.count, SIZE);
    for (size_t i = 0; i < items.count; i++)
        ck_assert_uint_eq(answer_count(items.at[i], "n"),
                          answer_count(reply, text("positions/%zu", i)));
}

START_TEST(format_1_opens_whole_and_goes_on) {
    run_ok("mkdir state && cp '%s'/*.snapshot state", FORMAT_1);
    struct client *client = client_open(riffled_start("--state-dir state")->tcp, JSON_LINES);
    for (const struct subject *subject = SUBJECTS; subject < SUBJECTS + SUBJECT_COUNT; subject++) {
        EXPECT_SAME(subject_describe(client, subject),
                    file_read(text("%s/%s.answers", FORMAT_1, subject->name)).data);
        EXPECT(ask(client, NUMBERED_PUSH, subject->name), "{'duplicate':true}");
        subject_push(client, subject, 2000);
        expect_items_at_their_positions(ask(client, "{'op':'sample','name':'%s'}", subject->name));
    }
    EXPECT_OK(ask(client, "{'op':'save'}"));
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests,
                   getenv("MAKE_FIXTURES") ? make_fixtures : format_1_opens_whole_and_goes_on);
}
