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

START_TEST(a_quiet_sampler_folds_its_long_head_unless_it_is_seeded) {
    struct client *client = client_open(riffled_start(NO_FLAGS)->local, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'create','name':'seeded','size':100,'window':1e9,'seed':1}"));
    EXPECT_OK(ask(client, "{'op':'create','name':'paced','size':100,'window':1e9}"));
    EXPECT_OK(ask_with(client, numbered_lines(1, 3000), "{'op':'push','name':'seeded'}"));
    /* A push that is as long as its pace fills the head, and half of it stays. */
    EXPECT_OK(ask_with(client, numbered_lines(1, 9000), "{'op':'push','name':'paced'}"));
    EXPECT(ask(client, "{'op':'info','name':'seeded'}"), "{'retained':3000}");
    WAIT_UNTIL(answer_count(ask(client, "{'op':'info','name':'paced'}"), "retained") < 1000);

    const char *reply = ask(client, "{'op':'sample','name':'paced','q':100}");
    EXPECT(reply, "{'seen':9000,'population':9000}");
    EXPECT_SAMPLE(reply, 100);
    EXPECT(ask(client, "{'op':'info','name':'seeded'}"), "{'retained':3000}");
}
END_TEST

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

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, a_quiet_sampler_folds_its_long_head_unless_it_is_seeded);
    tcase_add_test(tests, holes_too_small_to_reuse_do_not_take_it_past_the_limit);
}
