/* Queries and ingest share memory and threads, and neither may do the other lasting harm. */
#include "tests/support/harness/harness.h"

#include <stdlib.h>

enum {
    MIB = 1 << 20,
    SLACK_MIB = 6,
    STALL_MS = 300,
    LINE_BYTES = 1024,
};

static struct riffled *server;
static uint64_t idle_bytes;

static struct client *start(const char *flags) {
    server = riffled_start("%s", flags);
    idle_bytes = process_memory(server->process, "VmRSS");
    return client_open(server->local, JSON_LINES);
}

static struct span lines_of(size_t bytes) {
    return text_repeat(text("%s\n", text_repeat("x", LINE_BYTES - 1).data), bytes / LINE_BYTES);
}

static uint64_t metric(const char *name) {
    struct client *client = client_open(server->local, HTTP);
    const char *line = text("\nriffle_%s ", name);
    const char *found = strstr(ask_http(client, "GET /metrics", span_of("")), line);
    ck_assert_ptr_nonnull(found);
    client_close(client);
    return strtoull(found + strlen(line), NULL, 10);
}

/* Memory */

/* A reply of 16 MiB that is not read holds that memory for as long as the test likes. */
START_TEST(ingest_pauses_while_a_query_has_its_memory) {
    enum {
        PUSH,
        STREAM,
        BARE_LINES,
        BYTES = 27 * MIB,
    };
    file_write("a.conf", span_of("[sampler b]\nsize = 1e6\nlisten = unix:bare\n"));
    struct client *asker = start("--max-memory 40MiB --config a.conf");
    EXPECT_OK(ask_with(asker, text_repeat("x", MIB / 4), "{'op':'push','name':'a'}"));
    client_send(asker, request_bytes(asker, "{'op':'sample','name':'a','q':64,'replace':true}"));
    WAIT_UNTIL(client_has_input(asker));

    struct client *producer = client_open(_i == BARE_LINES ? "unix:bare" : server->tcp, JSON_LINES);
    if (_i == PUSH)
        client_send(producer, request_head(producer, BYTES, "{'op':'push','name':'b'}"));
    if (_i == STREAM)
        stream_begin(producer, "{'op':'stream','name':'b'}");
    struct span unsent = lines_of(BYTES);
    while (metric("memory_bytes") < 39 * MIB) {
        ck_assert(!client_has_input(producer));
        unsent = span_after(unsent, client_offer(producer, unsent, STALL_MS));
    }
    unsent = span_after(unsent, client_offer(producer, unsent, STALL_MS));
    ck_assert(!client_has_input(producer));
    ck_assert_uint_lt(ask_seen(client_open(server->local, HTTP), "b"), BYTES / LINE_BYTES);

    EXPECT(receive(asker), "{'positions/63':1}");
    client_send(producer, unsent);
    client_half_close(producer);
    EXPECT(receive(producer), "{'count':%d}", BYTES / LINE_BYTES);
}
END_TEST

START_TEST(a_stream_outlives_queries_that_copy_most_of_a_large_sampler) {
    enum {
        HELD = 14 * MIB,
        ROUNDS = 12,
        BURST = 4 * MIB,
    };
    struct client *asker = start("--max-memory 32MiB");
    EXPECT_OK(ask(asker, "{'op':'create','name':'a','kind':'infinite','size':1e5}"));
    for (size_t sent = 0; sent < HELD; sent += MIB)
        EXPECT_OK(ask_with(asker, lines_of(MIB), "{'op':'push','name':'a'}"));
    EXPECT_OK(ask(asker, "{'op':'create','name':'b','size':10}"));
    struct client *producer = client_open(server->local, _i);
    struct span burst = stream_bytes(producer, lines_of(BURST));
    stream_begin(producer, "{'op':'stream','name':'b'}");
    for (int i = 0; i < ROUNDS; i++) {
        client_send(asker, request_bytes(asker, "{'op':'estimate','name':'a','match':'x$'}"));
        client_send(producer, burst);
        EXPECT(receive(asker), "{'matched':%d}", HELD / LINE_BYTES);
    }
    EXPECT(stream_finish(producer), "{'count':%d}", ROUNDS * (BURST / LINE_BYTES));
}
END_TEST

/* Sends a little to each in turn, so that none can finish first. */
static void send_together(struct client **producers, size_t count, struct span request) {
    size_t *sent = scratch_alloc(count * sizeof *sent);
    uint64_t deadline_ms = clock_ms() + 4 * PATIENCE_MS;
    for (size_t i = 0; i < count; i++)
        producers[i] = client_open(server->local, JSON_LINES);
    for (size_t total = 0, i = 0; total < count * request.length; i = (i + 1) % count) {
        ck_assert_uint_lt(clock_ms(), deadline_ms);
        struct span step = {request.data + sent[i], min_u64(64 * 1024, request.length - sent[i])};
        size_t length = client_offer(producers[i], step, 0);
        sent[i] += length;
        total += length;
    }
}

START_TEST(streams_of_long_lines_that_do_not_fit_together_take_turns) {
    struct client *producers[10];
    EXPECT_OK(ask(start("--max-memory 16MiB --max-item 2MiB"),
                  "{'op':'create','name':'a','kind':'infinite','size':1}"));
    const char *line = text_repeat("x", 2 * MIB).data;
    send_together(producers, COUNT_OF(producers),
                  span_of(text("{\"op\":\"stream\",\"name\":\"a\"}\n%s\n%s\n", line, line)));
    for (size_t i = 0; i < COUNT_OF(producers); i++)
        EXPECT(stream_finish(producers[i]), "{'count':2}");
}
END_TEST

/* The starts of their lines would fill memory, but each will be freed once its line has ended. */
START_TEST(streams_that_pause_within_long_lines_are_not_ended) {
    struct client *producers[10];
    struct span unsent[COUNT_OF(producers)];
    EXPECT_OK(ask(start("--max-memory 16MiB --max-item 2MiB"),
                  "{'op':'create','name':'a','kind':'infinite','size':1}"));
    struct span line = span_of(text("%s\n", text_repeat("x", 2 * MIB).data));
    for (size_t i = 0; i < COUNT_OF(producers); i++) {
        stream_begin(producers[i] = client_open(server->local, JSON_LINES),
                     "{'op':'stream','name':'a'}");
        struct span most = {line.data, line.length - LINE_BYTES};
        unsent[i] = span_after(line, client_offer(producers[i], most, STALL_MS));
    }
    for (size_t left = COUNT_OF(producers), i = 0; left > 0; i = (i + 1) % COUNT_OF(producers)) {
        if (unsent[i].length == 0)
            continue;
        REQUIRE(!client_has_input(producers[i]), "%s", receive(producers[i]));
        unsent[i] = span_after(unsent[i], client_offer(producers[i], unsent[i], 1));
        left -= unsent[i].length == 0;
    }
    for (size_t i = 0; i < COUNT_OF(producers); i++)
        EXPECT(stream_finish(producers[i]), "{'count':1}");
}
END_TEST

START_TEST(a_stream_that_stays_silent_within_a_line_holds_others_up_only_until_the_timeout) {
    struct client *client = start("--max-memory 16MiB --max-item 8MiB --timeout 1s");
    EXPECT_OK(ask(client, "{'op':'create','name':'a','kind':'infinite','size':1}"));
    struct client *silent = client_open(server->local, JSON_LINES);
    struct client *busy = client_open(server->local, JSON_LINES);
    stream_begin(silent, "{'op':'stream','name':'a'}");
    stream_send(silent, text_repeat("x", 5 * MIB));
    stream_begin(busy, "{'op':'stream','name':'a'}");
    stream_send(busy, lines_of(8 * MIB));
    EXPECT_OK(ask_with(client, lines_of(5 * MIB), "{'op':'push','name':'a'}"));
    EXPECT(stream_finish(busy), "{'count':%d}", 8 * MIB / LINE_BYTES);
}
END_TEST

START_TEST(pushes_that_do_not_fit_together_take_turns) {
    enum {
        PRODUCERS = 5
    };
    bool as_json = _i == 1;
    size_t count = (as_json ? 5 : 10) * (MIB / LINE_BYTES);
    struct client *admin = start("--max-memory 16MiB");
    EXPECT_OK(ask(admin, "{'op':'create','name':'a','kind':'infinite','size':10}"));
    const char *item = text("\"%s\",", text_repeat("x", LINE_BYTES - 3).data);
    struct span request =
        as_json
            ? span_of(text("{\"op\":\"push\",\"name\":\"a\",\"items\":[%s0]}\n",
                           text_repeat(item, count - 1).data))
            : span_of(text("%s%s",
                           request_head(admin, count * LINE_BYTES, "{'op':'push','name':'a'}").data,
                           lines_of(count * LINE_BYTES).data));
    struct client *producers[PRODUCERS];
    send_together(producers, PRODUCERS, request);
    for (size_t i = 0; i < PRODUCERS; i++)
        EXPECT(receive(producers[i]), "{'count':%zu}", count);
    EXPECT_PEAK_BELOW(server, idle_bytes + (16 + SLACK_MIB) * MIB);
}
END_TEST

/* Each keeps a decoder for as long as it lasts, which no wait would free. */
START_TEST(quiet_streams_hold_nobody_up) {
    struct client *client = start("--max-memory 16MiB");
    file_write("line", span_of("a line\n"));
    run_ok("gzip line");
    struct client *streams[250];
    for (size_t round = 1; round <= 2; round++) {
        for (size_t i = 0; i < COUNT_OF(streams); i++) {
            if (round == 1)
                stream_begin(streams[i] = client_open(server->local, JSON_LINES),
                             "{'op':'stream','name':'a'}");
            client_send(streams[i], file_read("line.gz"));
        }
        WAIT_UNTIL(ask_seen(client, "a") == round * COUNT_OF(streams));
    }
    EXPECT_OK(ask_with(client, lines_of(MIB), "{'op':'push','name':'b'}"));
}
END_TEST

START_TEST(a_connection_between_requests_holds_nobody_up) {
    struct client *idle = start("--max-memory 16MiB");
    EXPECT_OK(ask(idle, "{'op':'create','name':'a','size':10}"));
    client_send(idle, span_of(text("%s\n", text_repeat(" ", 9 * MIB).data)));
    EXPECT_OK(ask_with(client_open(server->local, JSON_LINES), lines_of(10 * MIB),
                       "{'op':'push','name':'a'}"));
}
END_TEST

START_TEST(a_weighted_insert_allows_for_heavy_items_being_long) {
    struct client *client = start("--max-memory 16MiB");
    EXPECT_OK(ask(client, "{'op':'create','name':'a','kind':'weighted','weight':1,'size':100}"));
    const char *heavy = text("1e12 %s\n", text_repeat("x", 100000).data);
    struct span items =
        span_of(text("1e30\n%s%s", text_repeat("1\n", 30000).data, text_repeat(heavy, 99).data));
    EXPECT_ERROR(ask_with(client, items, "{'op':'push','name':'a'}"), "no_memory", "max_memory");
}
END_TEST

START_TEST(queries_that_do_not_fit_together_take_turns) {
    struct client *client = start("--max-memory 32MiB --workers 4");
    EXPECT_OK(ask_with(client, text_repeat("x", MIB / 4), "{'op':'push','name':'a'}"));
    struct client *askers[6];
    for (size_t i = 0; i < COUNT_OF(askers); i++) {
        askers[i] = client_open(server->local, JSON_LINES);
        client_send(askers[i],
                    request_bytes(client, "{'op':'sample','name':'a','q':48,'replace':true}"));
    }
    for (size_t left = COUNT_OF(askers), i = 0; left > 0; i = (i + 1) % COUNT_OF(askers)) {
        if (askers[i] && client_has_input(askers[i])) {
            EXPECT(receive(askers[i]), "{'positions/47':1}");
            askers[i] = NULL;
            left--;
        }
        EXPECT(ask(client, "{'op':'sample','name':'a','q':1,'replace':true}"), "{'seen':1}");
        ck_assert_uint_lt(metric("memory_bytes"), 34 * MIB);
    }
}
END_TEST

START_TEST(a_query_that_waits_for_memory_has_a_deadline) {
    static const char LARGE[] = "{'op':'sample','name':'a','q':48,'replace':true}";
    struct client *holder = start("--max-memory 32MiB --query-timeout 2s");
    EXPECT_OK(ask_with(holder, text_repeat("x", MIB / 4), "{'op':'push','name':'a'}"));
    client_send(holder, request_bytes(holder, LARGE));
    WAIT_UNTIL(client_has_input(holder));
    struct client *waiter = client_open(server->local, _i);
    EXPECT_ERROR(ask(waiter, LARGE), "no_memory", "query_timeout");
    EXPECT_OK(receive(holder));
    EXPECT_OK(ask(waiter, LARGE));
}
END_TEST

START_TEST(a_query_of_many_small_parts_is_held_to_the_limit) {
    enum {
        KEYS = 40000
    };
    struct client *client = start("--max-memory 64MiB");
    EXPECT_OK(ask(client,
                  "{'op':'create','name':'a','kind':'replacement','size':600,'by':1,'max_keys':%d}",
                  KEYS));
    for (int first = 0; first < KEYS; first += 1000) {
        struct buffer keys = scratch_buffer();
        for (int key = first; key < first + 1000; key++)
            buffer_add_format(&keys, "%d\n", key);
        EXPECT_OK(ask_with(client, buffer_span(&keys), "{'op':'push','name':'a'}"));
    }
    EXPECT_ERROR(ask(client, "{'op':'sample','name':'a','per_key':true,'q':600}"), "no_memory",
                 "max_memory");
    EXPECT_PEAK_BELOW(server, idle_bytes + (68 + SLACK_MIB) * MIB);
    EXPECT(ask(client, "{'op':'sample','name':'a','key':7,'q':600}"), "{'items/599':'7'}");
}
END_TEST

/* Copying the long item would not fit, and copying the short one would. The seed picks one. */
START_TEST(whether_a_large_insert_is_refused_does_not_depend_on_its_draws) {
    enum {
        SEEDS = 16,
        LONG_BYTES = 8 * MIB,
    };
    bool should_fit = _i == 0;
    struct client *client = start("--max-memory 32MiB --max-item 16MiB");
    EXPECT_OK(ask(client, "{'op':'create','name':'filler','kind':'infinite','size':1e5}"));
    while (metric("memory_bytes") < (should_fit ? 29 : 37) * (MIB / 2))
        EXPECT_OK(ask_with(client, lines_of(MIB / 4), "{'op':'push','name':'filler'}"));

    struct span items = span_of(text("short\n%s\n", text_repeat("x", LONG_BYTES).data));
    int long_ones = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        EXPECT_OK(
            ask(client, "{'op':'create','name':'a','kind':'infinite','size':1,'seed':%d}", seed));
        const char *reply = ask_with(client, items, "{'op':'push','name':'a'}");
        if (should_fit)
            EXPECT_OK(reply);
        else
            EXPECT_ERROR(reply, "no_memory", "max_memory");
        long_ones += answer_count(ask(client, "{'op':'info','name':'a'}"), "memory") > LONG_BYTES;
        EXPECT_OK(ask(client, "{'op':'drop','name':'a'}"));
    }
    ck_assert(!should_fit || (long_ones > 0 && long_ones < SEEDS));
}
END_TEST

/* Threads */

/* It backtracks too little on any one key to be refused for that, but takes minutes over all. */
#define SLOW_QUERY "{'op':'estimate','name':'slow','per_key':true,'match':'(a+)+$'}"

static struct client *start_slow(const char *flags) {
    struct client *client = start(flags);
    struct buffer lines = scratch_buffer();
    for (int key = 0; key < 20000; key++)
        buffer_add_format(&lines, "%d aaaaaaaaaaaaaaaaaaaa!\n", key);
    EXPECT_OK(ask(client, "{'op':'create','name':'slow','size':10,'by':1,'max_keys':2e4}"));
    EXPECT_OK(ask_with(client, buffer_span(&lines), "{'op':'push','name':'slow'}"));
    return client;
}

static struct client *ask_slowly(const char *address, enum dialect dialect) {
    uint64_t before = metric("queue_depth");
    struct client *asker = client_open(address, dialect);
    client_send(asker, request_bytes(asker, SLOW_QUERY));
    WAIT_UNTIL(metric("queue_depth") > before);
    return asker;
}

START_TEST(inserts_and_quick_queries_do_not_wait_for_slow_ones) {
    struct client *client = start_slow("--workers 1 --query-timeout 1h");
    struct client *askers[] = {ask_slowly(server->local, JSON_LINES),
                               ask_slowly(server->local, HTTP)};
    EXPECT_OK(ask(client, "{'op':'create','name':'keyed','by':1}"));
    EXPECT_OK(ask_with(client, numbered_lines(1, 100), "{'op':'push','name':'keyed'}"));
    EXPECT_OK(ask_with(client, numbered_lines(1, 50000), "{'op':'push','name':'slow'}"));
    EXPECT(ask(client, "{'op':'estimate','name':'keyed','match':'.'}"), "{'matched':100}");
    for (size_t i = 0; i < COUNT_OF(askers); i++)
        ck_assert(!client_has_input(askers[i]));
}
END_TEST

START_TEST(a_query_stops_when_its_client_has_gone) {
    start_slow("--query-timeout 1h");
    struct client *asker =
        ask_slowly(_i / DIALECTS == 0 ? server->local : server->tcp, _i % DIALECTS);
    (_i / DIALECTS == 2 ? client_reset : client_close)(asker);
    WAIT_UNTIL(metric("queue_depth") == 0);
}
END_TEST

/* Over TCP the daemon sends the reply's first bytes early, to learn whether the client is there. */
START_TEST(a_client_that_has_only_finished_sending_is_answered) {
    start_slow("--query-timeout 2s");
    struct client *asker =
        client_open(_i / DIALECTS == 0 ? server->local : server->tcp, _i % DIALECTS);
    client_send(asker, request_bytes(asker, SLOW_QUERY));
    client_send(asker, request_bytes(asker, "{'op':'info','name':'slow'}"));
    client_half_close(asker);
    EXPECT_ERROR(receive(asker), "too_large", "query_timeout");
    EXPECT(receive(asker), "{'seen':20000}");
    EXPECT_END(asker);
}
END_TEST

START_TEST(a_slow_query_does_not_hold_up_a_stop) {
    start_slow("--query-timeout 1h");
    struct client *asker = ask_slowly(server->local, JSON_LINES);
    riffled_stop(server);
    EXPECT_ERROR(receive(asker), "unavailable", "stopping");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, ingest_pauses_while_a_query_has_its_memory, 0, 3);
    add_in_both(tests, a_stream_outlives_queries_that_copy_most_of_a_large_sampler);
    tcase_add_loop_test(tests, pushes_that_do_not_fit_together_take_turns, 0, 2);
    tcase_add_test(tests, streams_of_long_lines_that_do_not_fit_together_take_turns);
    tcase_add_test(tests, streams_that_pause_within_long_lines_are_not_ended);
    tcase_add_test(tests,
                   a_stream_that_stays_silent_within_a_line_holds_others_up_only_until_the_timeout);
    tcase_add_test(tests, quiet_streams_hold_nobody_up);
    tcase_add_test(tests, a_connection_between_requests_holds_nobody_up);
    tcase_add_test(tests, a_weighted_insert_allows_for_heavy_items_being_long);
    tcase_add_test(tests, queries_that_do_not_fit_together_take_turns);
    add_in_both(tests, a_query_that_waits_for_memory_has_a_deadline);
    tcase_add_test(tests, a_query_of_many_small_parts_is_held_to_the_limit);
    tcase_add_loop_test(tests, whether_a_large_insert_is_refused_does_not_depend_on_its_draws, 0,
                        2);
    tcase_add_test(tests, inserts_and_quick_queries_do_not_wait_for_slow_ones);
    tcase_add_loop_test(tests, a_query_stops_when_its_client_has_gone, 0, 3 * DIALECTS);
    tcase_add_loop_test(tests, a_client_that_has_only_finished_sending_is_answered, 0,
                        2 * DIALECTS);
    tcase_add_test(tests, a_slow_query_does_not_hold_up_a_stop);
}
