/* When one side is faster than the other, it is made to wait, and nothing is dropped. */
#include "tests/support/harness/harness.h"

enum {
    MIB = 1 << 20,
    STALL_MS = 100,
};

START_TEST(a_client_that_does_not_read_is_not_read_from) {
    enum {
        REQUESTS = 16000
    };
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *client = client_open(daemon->local, _i);
    EXPECT_OK(ask_with(client, text_repeat("x", 1000), "{'op':'push','name':'a'}"));
    uint64_t idle_bytes = process_memory(daemon->process, "VmRSS");

    struct span request = request_bytes(client, "{'op':'sample','name':'a'}");
    struct span unsent = text_repeat(request.data, REQUESTS);
    unsent = span_after(unsent, client_offer(client, unsent, STALL_MS));
    ck_assert_uint_gt(unsent.length, 0);
    EXPECT_OK(ask(client_open(daemon->local, _i), "{'op':'ping'}"));

    const char *first = receive(client);
    EXPECT(first, "{'positions':[1]}");
    for (int i = 1; i < REQUESTS; i++) {
        if (i % 16 == 1)
            unsent = span_after(unsent, client_offer(client, unsent, 0));
        REQUIRE(strcmp(receive(client), first) == 0, "reply %d differs", i);
    }
    EXPECT_PEAK_BELOW(daemon, idle_bytes + 8 * MIB);
}
END_TEST

START_TEST(large_answers_are_made_only_as_they_are_read) {
    enum {
        REQUESTS = 24
    };
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *client = client_open(daemon->local, JSON_LINES);
    EXPECT_OK(ask_with(client, text_repeat("x", MIB), "{'op':'push','name':'a'}"));
    uint64_t idle_bytes = process_memory(daemon->process, "VmRSS");
    for (int i = 0; i < REQUESTS; i++)
        client_send(client, request_bytes(client, "{'op':'sample','name':'a','id':%d}", i));
    client_half_close(client);
    WAIT_UNTIL(client_has_input(client));
    EXPECT_OK(ask(client_open(daemon->local, HTTP), "{'op':'list'}"));

    for (int i = 0; i < REQUESTS; i++)
        EXPECT(receive(client), "{'id':%d}", i);
    EXPECT_END(client);
    EXPECT_PEAK_BELOW(daemon, idle_bytes + 12 * MIB);
}
END_TEST

/* Short lines and a large sampler make inserting far slower than reading. */
START_TEST(a_producer_waits_for_a_slow_sampler) {
    enum {
        LINES = MIB / 2
    };
    int blocks = harness_is_sanitized() ? 4 : 40;
    bool streams = _i == 0;
    struct riffled *daemon = riffled_start("--workers 1");
    struct client *client = client_open(daemon->local, JSON_LINES);
    uint64_t idle_bytes = process_memory(daemon->process, "VmRSS");
    EXPECT_OK(ask(client, "{'op':'create','name':'a','kind':'fixed','size':2e4,'window':5e5}"));

    struct span block = text_repeat("x\n", LINES);
    if (streams)
        stream_begin(client, "{'op':'stream','name':'a'}");
    for (int i = 0; i < blocks; i++) {
        if (!streams)
            client_send(client, request_head(client, block.length, "{'op':'push','name':'a'}"));
        client_send(client, block);
    }
    for (int i = 1; i < blocks && !streams; i++)
        EXPECT(receive(client), "{'seen':%d}", i * LINES);
    EXPECT(stream_finish(client), "{'seen':%d}", blocks * LINES);
    EXPECT_PEAK_BELOW(daemon, idle_bytes + 12 * MIB);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, a_client_that_does_not_read_is_not_read_from);
    tcase_add_test(tests, large_answers_are_made_only_as_they_are_read);
    tcase_add_loop_test(tests, a_producer_waits_for_a_slow_sampler, 0, 2);
}
