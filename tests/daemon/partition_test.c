/* Format 1 saves two of a Kafka partition's numbers among its producers. */
#include "daemon/snapshot/snapshot.h"
#include "tests/daemon/subject.h"
#include "tests/support/harness/harness.h"

enum {
    ADDED_BY_FORMAT_2 = 7 + 11 * sizeof(uint64_t) /* flags and numbers, with no text set */
};

static void expect_the_fixtures_log(const struct sampler_state *state) {
    ck_assert_uint_eq(state->log.first_offset, 40);
    ck_assert_uint_eq(state->log.end.next_offset, 43);
    ck_assert_uint_eq(state->log.end.last_digest, UINT64_C(0x1234567890abcdef));
    ck_assert_uint_eq(state->producers.count, 0);
}

/* Version 0.1.0 wrote the fixture, which never changes. */
START_TEST(a_released_partition_loads_and_saves_as_it_was) {
    struct span file = file_read(SOURCE_DIR "/tests/daemon/format-1-partition.snapshot");
    struct subject *subject = subject_create((struct spec){.size = 1, .window = 1000});
    state_free(&subject->state);
    struct error error = {0};
    REQUIRE(snapshot_read(&subject->state, file, &error), "%s", error.message);
    expect_the_fixtures_log(&subject->state);

    struct span body = subject_save(subject);
    ck_assert_uint_eq(body.length - ADDED_BY_FORMAT_2 + strlen("RIFFLED\n") + sizeof(uint32_t) +
                          SNAPSHOT_CHECKSUM_BYTES,
                      file.length);
    struct subject *again = subject_load(body);
    expect_the_fixtures_log(&again->state);
    subject_free(again);
    subject_free(subject);
}
END_TEST

START_TEST(a_producer_may_have_the_name_of_one_of_those_numbers) {
    struct subject *subject = subject_create((struct spec){.size = 10, .window = 1000});
    ck_assert_int_eq(subject_push(subject, "[1]", "first-offset"), ERROR_NONE);
    struct subject *again = subject_load(subject_save(subject));
    ck_assert_ptr_nonnull(map_find(&again->state.producers, span_of("first-offset")));
    subject_free(again);
    subject_free(subject);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, a_released_partition_loads_and_saves_as_it_was);
    tcase_add_test(tests, a_producer_may_have_the_name_of_one_of_those_numbers);
}
