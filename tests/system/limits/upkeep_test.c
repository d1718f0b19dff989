/* Memory that is no longer needed goes back. */
#include "tests/support/harness/harness.h"

enum {
    MIB = 1 << 20
};

static struct span long_lines(size_t count) {
    struct buffer lines = scratch_buffer();
    for (size_t i = 0; i < count; i++)
        buffer_add_format(&lines, "%0999zu\n", i);
    return buffer_span(&lines);
}

START_TEST(holes_too_small_to_reuse_do_not_take_it_past_the_limit) {
    enum {
        LIMIT_MIB = 64,
        SLACK_MIB = 6,
        SAMPLERS = 480,
    };
    struct riffled *daemon = riffled_start("--max-memory %dMiB", LIMIT_MIB);
    uint64_t idle_bytes = process_memory(daemon->process, "VmRSS");
    struct client *client = client_open(daemon->local, JSON_LINES);
    struct span small = long_lines(100);
    struct span large = long_lines(26000);
    for (int i = 0; i < SAMPLERS; i++)
        EXPECT_OK(ask_with(client, small, "{'op':'push','name':'s%d'}", i));
    for (int i = 0; i < SAMPLERS; i += 2)
        EXPECT_OK(ask(client, "{'op':'drop','name':'s%d'}", i));
    EXPECT_OK(ask(client, "{'op':'create','name':'large','size':1e5}"));
    EXPECT_OK(ask_with(client, large, "{'op':'push','name':'large'}"));
    EXPECT_PEAK_BELOW(daemon, idle_bytes + (uint64_t)(LIMIT_MIB + SLACK_MIB) * MIB);
}
END_TEST

START_TEST(the_memory_of_dropped_samplers_goes_back) {
    enum {
        SAMPLERS = 480,
        SLACK_MIB = 10,
    };
    struct riffled *daemon = riffled_start("--workers 2");
    uint64_t idle_bytes = process_memory(daemon->process, "VmRSS");
    struct client *client = client_open(daemon->local, JSON_LINES);
    struct span lines = long_lines(100);
    for (int i = 0; i < SAMPLERS; i++)
        EXPECT_OK(ask_with(client, lines, "{'op':'push','name':'s%d'}", i));
    /* The last one stays at the top of the heap, so that malloc cannot shrink it unasked. */
    for (int i = 0; i < SAMPLERS - 1; i++)
        EXPECT_OK(ask(client, "{'op':'drop','name':'s%d'}", i));
    WAIT_UNTIL(harness_is_sanitized() ||
               process_memory(daemon->process, "VmRSS") < idle_bytes + (uint64_t)SLACK_MIB * MIB);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, holes_too_small_to_reuse_do_not_take_it_past_the_limit);
    tcase_add_test(tests, the_memory_of_dropped_samplers_goes_back);
}
