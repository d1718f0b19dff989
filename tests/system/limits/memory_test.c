/* Memory is really counted, and running out of it does no harm. */
#include "tests/support/harness/harness.h"

#include <stdio.h>

enum {
    MIB = 1 << 20,
    LIMIT_MIB = 16,
    SLACK_MIB = 6, /* malloc keeps the smaller blocks that a growing buffer leaves behind */
};

static struct riffled *server;
static uint64_t idle_bytes;

static struct client *start(enum dialect dialect, const char *flags) {
    server = riffled_start("--workers 2 --max-memory %dMiB %s", LIMIT_MIB, flags);
    idle_bytes = process_memory(server->process, "VmRSS");
    return client_open(server->local, dialect);
}

static void expect_peak_near_the_limit(void) {
    EXPECT_PEAK_BELOW(server, idle_bytes + (LIMIT_MIB + SLACK_MIB) * MIB);
}

static void expect_to_recover(struct client *client, const char *name) {
    EXPECT_SAMPLE(ask(client, "{'op':'sample','name':'%s','q':100}", name), 100);
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers/0/name':'%s'}", name);
    expect_peak_near_the_limit();
    EXPECT_OK(ask(client, "{'op':'drop','name':'%s'}", name));
    EXPECT(ask_with(client, numbered_lines(1, 100000), "{'op':'push','name':'new'}"),
           "{'seen':100000}");
}

START_TEST(at_max_memory_a_push_is_refused_whole) {
    static const char *const KINDS[] = {"'sliding'", "'infinite'", "'fixed','window':1e9"};
    enum {
        LINES = 20000
    };
    struct client *client = start(_i % DIALECTS, "");
    EXPECT_OK(ask(client, "{'op':'create','name':'a','size':1e7,'kind':%s}", KINDS[_i]));
    uint64_t seen = 0;
    const char *reply;
    for (;; seen += LINES) {
        reply = ask_with(client, numbered_lines(seen + 1, LINES), "{'op':'push','name':'a'}");
        if (answer_find(reply, "error"))
            break;
        ck_assert_uint_lt(seen, LIMIT_MIB * MIB / 16);
    }
    EXPECT_ERROR(reply, "no_memory", "max_memory");
    ck_assert_uint_eq(ask_seen(client, "a"), seen);
    ck_assert_uint_gt(seen, LIMIT_MIB * MIB / 200);
    expect_to_recover(client, "a");
}
END_TEST

static const char *push_long_items(struct client *client, const char *name, int count, int length) {
    static char text[4096];
    size_t used = (size_t)count * (size_t)length;
    memset(text, 'x', used);
    for (size_t end = (size_t)length; end <= used; end += (size_t)length)
        text[end - 1] = '\n';
    return ask_with(client, (struct span){text, used}, "{'op':'push','name':'%s'}", name);
}

/* If it took the pushes that it would not keep, they would count but never be drawn. */
START_TEST(a_full_daemon_refuses_pushes_whatever_it_would_draw) {
    static const char *const KINDS[] = {"'infinite'", "'replacement'", "'fixed','window':1e9",
                                        "'sliding'"};
    struct client *client = start(_i % DIALECTS, "");
    EXPECT_OK(ask(client, "{'op':'create','name':'a','size':10,'seed':1,'kind':%s}", KINDS[_i]));
    EXPECT_OK(ask_with(client, numbered_lines(1, 1000), "{'op':'push','name':'a'}"));
    EXPECT_OK(ask(client, "{'op':'create','name':'b','size':1e5}"));
    for (int pushes = 0; !answer_find(push_long_items(client, "b", 1, 2500), "error"); pushes++)
        ck_assert_int_lt(pushes, LIMIT_MIB * MIB / 2000);
    /* Each asks for little, so together they leave next to nothing. */
    for (int i = 0; i < 500; i++) {
        char name[16];
        (void)snprintf(name, sizeof name, "c%d", i);
        push_long_items(client, name, 1, 2500);
    }
    for (int count = 1; count <= 10; count++)
        EXPECT_ERROR(push_long_items(client, "a", count, 300), "no_memory", "max_memory");
    EXPECT_OK(ask(client, "{'op':'drop','name':'b'}"));
    EXPECT(push_long_items(client, "a", 1, 300), "{'seen':1001}");
}
END_TEST

START_TEST(a_stream_that_cannot_go_on_is_told_how_many_went_in) {
    struct client *producer = start(_i, "");
    EXPECT_OK(ask(producer, "{'op':'create','name':'a','size':1e7}"));
    stream_begin(producer, "{'op':'stream','name':'a'}");
    for (uint64_t sent = 0; !client_has_input(producer); sent += 20000) {
        ck_assert_uint_lt(sent, LIMIT_MIB * MIB / 8);
        client_offer(producer, stream_bytes(producer, numbered_lines(sent + 1, 20000)),
                     PATIENCE_MS);
    }
    const char *reply = receive(producer);
    EXPECT_ERROR(reply, "no_memory", "max_memory");
    EXPECT_END(producer);

    struct client *client = client_open(server->local, _i);
    ck_assert_uint_eq(answer_count(reply, "count"), ask_seen(client, "a"));
    EXPECT_SAMPLE(ask(client, "{'op':'sample','name':'a','w':10}"), 10);
    expect_to_recover(client, "a");
}
END_TEST

START_TEST(one_request_larger_than_memory_is_refused) {
    struct client *client = start(_i, "");
    EXPECT_OK(ask_with(client, numbered_lines(1, 1000), "{'op':'push','name':'a'}"));
    struct span items =
        text_repeat("\"a line of an ordinary length\",\n", (LIMIT_MIB + SLACK_MIB + 2) * MIB / 32);
    EXPECT_ERROR(ask_with(client, items, "{'op':'push','name':'a'}"), "no_memory", "max_memory");

    struct client *other = client_open(server->local, JSON_LINES);
    client_offer(other, text_repeat("{\"op\":\"push\",\"items\":[1,2,3,4,5,", items.length / 32),
                 PATIENCE_MS);
    EXPECT_ERROR(receive(other), "no_memory", "max_memory");
    ck_assert_uint_eq(ask_seen(client, "a"), 1000);
    expect_to_recover(client, "a");
}
END_TEST

/* The newcomers lie amid the first push's blocks, so malloc keeps those when they are freed. */
START_TEST(a_long_line_after_a_refused_push_stays_within_it) {
    struct client *client = start(JSON_LINES, "");
    struct span half = text_repeat("\"a line of an ordinary length\",\n", LIMIT_MIB / 2 * MIB / 32);
    client_send(client, request_head(client, 2 * half.length, "{'op':'push','name':'a'}"));
    client_send(client, half);
    for (int i = 0; i < 30; i++)
        EXPECT_OK(ask(client_open(server->local, JSON_LINES), "{'op':'ping'}"));
    client_send(client, half);
    EXPECT_ERROR(receive(client), "no_memory", "max_memory");

    client_offer(client,
                 text_repeat("{\"op\":\"push\",\"items\":[1,2,3,4,5,", LIMIT_MIB * MIB / 32),
                 PATIENCE_MS);
    EXPECT_ERROR(receive(client), "no_memory", "max_memory");
    expect_peak_near_the_limit();
}
END_TEST

START_TEST(an_answer_larger_than_memory_is_refused) {
    struct client *client = start(_i, "");
    EXPECT_OK(ask_with(client, text_repeat("x", 200000), "{'op':'push','name':'a'}"));
    EXPECT_ERROR(ask(client, "{'op':'sample','name':'a','q':1000,'replace':true}"), "no_memory",
                 "max_memory");
    EXPECT_OK(ask(client, "{'op':'create','name':'b','size':1e7}"));
    EXPECT_OK(ask_with(client, numbered_lines(1, 3), "{'op':'push','name':'b'}"));
    EXPECT_SAMPLE(ask(client, "{'op':'sample','name':'b','q':1e7}"), 3);
    expect_peak_near_the_limit();
}
END_TEST

START_TEST(a_claimed_length_reserves_nothing) {
    struct client *client = start(_i, "");
    struct client *claimants[200];
    for (size_t i = 0; i < COUNT_OF(claimants); i++) {
        claimants[i] = client_open(server->local, _i);
        client_send(claimants[i], request_head(client, 1000 * MIB, "{'op':'push','name':'a'}"));
        client_send(claimants[i], span_of("a start\n"));
    }
    EXPECT(ask_with(client_open(server->local, _i), numbered_lines(1, 250000),
                    "{'op':'push','name':'a'}"),
           "{'seen':250000}");
    for (size_t i = 0; i < COUNT_OF(claimants); i++)
        ck_assert(!client_has_input(claimants[i]));
}
END_TEST

START_TEST(a_crowd_that_never_reads_stays_within_it) {
    struct client *client = start(_i, "");
    EXPECT_OK(ask_with(client, text_repeat("x", 3000), "{'op':'push','name':'a'}"));
    struct span requests =
        text_repeat(request_bytes(client, "{'op':'sample','name':'a'}").data, 2000);
    struct client *crowd[150];
    for (size_t i = 0; i < COUNT_OF(crowd); i++) {
        crowd[i] = client_open(server->local, _i);
        client_offer(crowd[i], requests, 0);
    }
    for (size_t i = 0; i < COUNT_OF(crowd); i++)
        WAIT_UNTIL(client_has_input(crowd[i]));
    EXPECT(ask(client, "{'op':'sample','name':'a'}"), "{'positions':[1]}");
    expect_peak_near_the_limit();
}
END_TEST

START_TEST(many_small_samplers_stay_within_it) {
    struct client *client = start(JSON_LINES, "");
    struct span lines = numbered_lines(1, 100);
    EXPECT_OK(ask_with(client, lines, "{'op':'push','name':'a'}"));
    const char *reply = "{}";
    for (size_t i = 0; !answer_find(reply, "error"); i++) {
        ck_assert_uint_lt(i, LIMIT_MIB * MIB / lines.length);
        reply = ask_with(client, lines, "{'op':'push','name':'s%zu'}", i);
    }
    EXPECT_ERROR(reply, "no_memory", "max_memory");
    EXPECT_SAMPLE(ask(client, "{'op':'sample','name':'a','q':100}"), 100);
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers/0/name':'a'}");
    expect_peak_near_the_limit();
}
END_TEST

START_TEST(an_unused_sampler_costs_about_a_kilobyte) {
    enum {
        SAMPLERS = 4000,
        MOST_BYTES = 1500
    };
    static const char *const KINDS[] = {"'sliding'", "'infinite'", "'replacement'",
                                        "'fixed','window':1e9"};
    struct client *client = start(JSON_LINES, "");
    for (size_t i = 0; i < SAMPLERS; i++)
        EXPECT_OK(ask(client, "{'op':'create','name':'s%zu','size':1e7,'kind':%s}", i,
                      KINDS[i % COUNT_OF(KINDS)]));
    EXPECT_PEAK_BELOW(server, idle_bytes + SAMPLERS * MOST_BYTES);
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        ck_assert_uint_le(answer_count(ask(client, "{'op':'info','name':'s%zu'}", i), "memory"),
                          MOST_BYTES);
}
END_TEST

/* Gzip members one after another, each of which inflates to a mebibyte of `line`. */
static struct span bomb(const char *line, size_t mebibytes) {
    file_write("member", text_repeat(line, MIB / strlen(line)));
    run_ok("gzip -f member");
    struct span member = file_read("member.gz");
    struct buffer all = scratch_buffer();
    for (size_t i = 0; i < mebibytes; i++)
        buffer_add_span(&all, member);
    return buffer_span(&all);
}

START_TEST(a_gzip_bomb_is_stopped_by_the_first_limit_it_meets) {
    static const struct {
        const char *flags;
        const char *line;
        const char *code;
        const char *limit;
    } BOMBS[] = {
        {"--max-batch 4MiB", "x\n", "too_large", "max_batch"},
        {"--max-batch 4MiB", "\n", "too_large", "max_batch"},
        {"", "x", "too_large", "max_item"},
        {"", "x\n", "no_memory", "max_memory"},
    };
    struct client *client = start(HTTP, BOMBS[_i].flags);
    client->headers = "Content-Encoding: gzip\r\n";
    EXPECT_ERROR(ask_with(client, bomb(BOMBS[_i].line, 4096), "{'op':'push','name':'a'}"),
                 BOMBS[_i].code, BOMBS[_i].limit);
    client->headers = "";
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers':[]}");
    expect_peak_near_the_limit();
}
END_TEST

START_TEST(a_streamed_gzip_bomb_is_only_a_long_stream) {
    struct client *client = start(HTTP, "");
    client->headers = "Content-Encoding: gzip\r\n";
    EXPECT(ask_with(client, bomb("1234567\n", 2 * LIMIT_MIB), "{'op':'stream','name':'a'}"),
           "{'count':%d}", 2 * LIMIT_MIB * MIB / 8);
    expect_peak_near_the_limit();
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, at_max_memory_a_push_is_refused_whole, 0, 3);
    tcase_add_loop_test(tests, a_full_daemon_refuses_pushes_whatever_it_would_draw, 0, 4);
    add_in_both(tests, a_stream_that_cannot_go_on_is_told_how_many_went_in);
    add_in_both(tests, one_request_larger_than_memory_is_refused);
    tcase_add_test(tests, a_long_line_after_a_refused_push_stays_within_it);
    add_in_both(tests, an_answer_larger_than_memory_is_refused);
    add_in_both(tests, a_claimed_length_reserves_nothing);
    add_in_both(tests, a_crowd_that_never_reads_stays_within_it);
    tcase_add_test(tests, many_small_samplers_stay_within_it);
    tcase_add_test(tests, an_unused_sampler_costs_about_a_kilobyte);
    tcase_add_loop_test(tests, a_gzip_bomb_is_stopped_by_the_first_limit_it_meets, 0, 4);
    tcase_add_test(tests, a_streamed_gzip_bomb_is_only_a_long_stream);
}
