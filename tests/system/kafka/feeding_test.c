/*
 * One daemon reading topics. Joining a group takes seconds, so each test has one daemon read
 * several sections at once.
 */
#include "tests/system/kafka/members.h"

static void expect_only_the_window_read(struct member member, struct topic *dense) {
    expect_exactly(member, "tail", dense, 50);
    EXPECT(info_of(member, "tail"), "{'seen':%d}", PARTITIONS * 51);
    expect_exactly(member, "fixed", dense, 50);
    EXPECT(await_all(member, "keyed", dense), "{'seen':2100}");
    EXPECT(ask(member.client, "{'op':'sample','name':'keyed','key':'2','w':50}"),
           "{'seen':300,'population':50,'gap':null}");
    EXPECT(await_all(member, "weighted", dense), "{'population':%d}", PARTITIONS * 50);
}

/* Most offsets hold no item, as after compaction. */
static struct topic *create_sparse(void) {
    struct topic *topic = topic_create("sparse");
    for (int i = 0; i < 200; i++) {
        topic_send_numbered(topic, 0, 1);
        for (int j = 0; j < 9; j++)
            topic_send(topic, 0, (struct span){0}, 0);
    }
    return topic;
}

static void expect_sparse_window_filled(struct member member, const struct topic *sparse) {
    EXPECT(await_all(member, "sparse", sparse), "{'population':20,'gap':null}");
    const char *reply = ask(member.client, "{'op':'sample','name':'sparse','q':20}");
    for (int offset = 1800; offset < 2000; offset += 10)
        EXPECT_CONTAINS(reply, text("\"0 %d\"", offset));
    ck_assert_uint_lt(answer_count(reply, "seen"), 200);
}

static struct topic *create_odd(void) {
    struct topic *topic = topic_create("odd");
    const struct span values[] = {
        BYTES("{\"a\":1}\r\n"), {0}, BYTES(""), BYTES("\n"), text_repeat("x", 101),
        BYTES("two\nlines")};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        topic_send(topic, 3, values[i], 0);
    return topic;
}

static void expect_odd_messages_counted(struct member member, const struct topic *odd) {
    static const char *const ITEMS[][2] = {
        {"lines", "\"{\\\"a\\\":1}\",\"two\\nlines\""},
        {"jsonl", "{\"a\":1},\"two\\nlines\""},
        {"records", "\"eyJhIjoxfQ0K\",\"Cg==\",\"dHdvCmxpbmVz\""},
    };
    for (size_t i = 0; i < COUNT_OF(ITEMS); i++) {
        await_all(member, ITEMS[i][0], odd);
        ck_assert_str_eq(
            answer_in_order(ask(member.client, "{'op':'sample','name':'%s'}", ITEMS[i][0])),
            ITEMS[i][1]);
    }
    EXPECT(info_of(member, "lines"),
           "{'seen':2,'kafka/too_long':1,'kafka/empty':2,'kafka/tombstones':1,'kafka/lag':0,"
           "'kafka/topic_partitions':6,'kafka/partitions/3/next_offset':6}");
}

static void expect_ops_make_sense(struct member member) {
    struct client *client = member.client;
    EXPECT_ERROR(ask(client, "{'op':'push','name':'lines','items':[1]}"), "bad_request", "Kafka");
    EXPECT_ERROR(ask(client, "{'op':'drop','name':'lines'}"), "bad_request", "section");
    EXPECT(ask(client, "{'op':'create','name':'lines'}"), "{'created':false}");
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers/3/name':'lines','samplers/3/seen':2,"
                                         "'samplers/8':null}");
    EXPECT_OK(ask(client, "{'op':'save','name':'lines'}"));
    ck_assert_uint_eq(text_count(run_ok("ls a/lines*"), ".snapshot"), PARTITIONS);

    const char *metrics = metrics_of(member);
    EXPECT_CONTAINS(metrics, "\nriffle_kafka_lag{sampler=\"lines\"} 0\n");
    EXPECT_CONTAINS(metrics, "\nriffle_kafka_partitions{sampler=\"lines\"} 6\n");
    EXPECT_CONTAINS(metrics, "\nriffle_kafka_skipped_messages_total{sampler=\"lines\"} 4\n");
    EXPECT_CONTAINS(metrics, "\nriffle_sampler_items_total{sampler=\"keyed\"} 2100\n");
    file_write("metrics", span_of(metrics));
    run_ok("promtool check metrics <metrics");
}

START_TEST(each_kind_and_format_reads_what_it_needs) {
    struct topic *dense = topic_create("dense");
    struct topic *sparse = create_sparse();
    struct topic *odd = create_odd();
    topic_spread_numbered(dense, 2100);
    cluster_flush();
    struct member member = member_start(
        "a", text("[server]\nmax_item = 100\n%s%s%s%s%s%s%s%s",
                  section("tail", dense, "window = 50\nsize = " AMPLE),
                  section("fixed", dense, "kind = fixed\nwindow = 50\nsize = " AMPLE),
                  section("keyed", dense, "window = 50\nby = 1"),
                  section("weighted", dense, "kind = weighted\nwindow = 50\nweight = 2"),
                  section("sparse", sparse, "window = 20"), section("lines", odd, ""),
                  section("jsonl", odd, "format = jsonl"),
                  section("records", odd,
                          "format = records\n"
                          "kafka.partition.assignment.strategy = cooperative-sticky")));
    expect_only_the_window_read(member, dense);
    expect_sparse_window_filled(member, sparse);
    expect_odd_messages_counted(member, odd);
    expect_ops_make_sense(member);
    WAIT_UNTIL((pause_ms(100), cluster_committed(dense, "tail", 5) == 600));
}
END_TEST

START_TEST(a_topic_takes_the_settings_for_logs) {
    struct topic *logs = topic_create("logs");
    struct topic *rows = topic_create("rows");
    topic_send(
        logs, 0,
        span_of(text_requote(text("{'log':'ts=2021-05-01T08:00:00Z level=warn "
                                  "ms=7\\n','stream':'stdout','time':'2021-05-01T08:00:00Z'}"))),
        0);
    topic_send(logs, 1, span_of("2021-05-02T08:00:00Z stdout F 2021-05-02T08:00:00Z ERROR took 9"),
               0);
    topic_send(rows, 0, span_of("\"a, b\",10\n"), 0);
    topic_send(rows, 2, span_of("c,30"), 0);
    cluster_flush();
    struct member member = member_start(
        "a",
        text("%s%s",
             section("logs", logs, "format = container\npreset = logs\nparse = took (?<ms>.*)"),
             section("rows", rows, "format = csv\ncolumns = name,ms\nby = name")));
    await_all(member, "logs", logs);
    EXPECT(info_of(member, "logs"),
           "{'oldest':'2021-05-01T08:00:00.000Z','newest':'2021-05-02T08:00:00.000Z'}");
    EXPECT(ask(member.client, "{'op':'estimate','name':'logs','field':'ms'}"),
           "{'mean/estimate':8}");
    EXPECT(ask(member.client, "{'op':'sample','name':'logs','last':'1h'}"), "{'population':0}");
    await_all(member, "rows", rows);
    EXPECT(ask(member.client, "{'op':'estimate','name':'rows','field':'ms'}"),
           "{'mean/estimate':20}");
    EXPECT(ask(member.client, "{'op':'sample','name':'rows','key':'a, b'}"), "{'population':1}");
}
END_TEST

static void expect_read_since_start(struct member member, uint64_t count) {
    WAIT_UNTIL(strstr(metrics_of(member), text("\nriffle_items_total %" PRIu64 "\n", count)));
}

/* The group's offsets are past the snapshot's by the time of the kill, and must not be believed. */
START_TEST(a_restart_goes_on_from_the_snapshot) {
    struct topic *topic = topic_create("resumed");
    const char *config =
        text("[server]\nsave_interval = 1h\n%s", section("a", topic, "size = " AMPLE));
    topic_spread_numbered(topic, 2100);
    struct member member = member_start("a", config);
    await_all(member, "a", topic);
    EXPECT_OK(ask(member.client, "{'op':'save'}"));
    topic_spread_numbered(topic, 210);
    WAIT_UNTIL((pause_ms(100), cluster_committed(topic, "a", 0) == 110));
    process_stop(member.daemon->process, SIGKILL);

    topic_spread_numbered(topic, 21);
    member = member_start("a", config);
    expect_exactly(member, "a", topic, UINT64_MAX);
    expect_read_since_start(member, 231);
    riffled_stop(member.daemon);

    run_ok("truncate -s -1 a/a@*-1.snapshot");
    topic_spread_numbered(topic, 21);
    member = member_start("a", config);
    expect_exactly(member, "a", topic, UINT64_MAX);
    expect_read_since_start(member, 21 - 2 + topic->ends[1]);
    EXPECT_CONTAINS(riffled_log(member.daemon), "-1.snapshot cannot be used: its checksum");
    run_ok("ls a/a@*-1.damaged-1");
}
END_TEST

START_TEST(reloads_add_change_and_remove_a_source) {
    struct topic *topic = topic_create("reloaded");
    topic_spread_numbered(topic, 2100);
    struct member member = member_start("a", "");
    EXPECT_OK(ask(member.client, "{'op':'push','name':'a','items':[1]}"));
    member_reload(member, section("a", topic, "size = " AMPLE));
    EXPECT_CONTAINS(riffled_log(member.daemon), "keeps its data; drop it to start");
    EXPECT(info_of(member, "a"), "{'seen':1,'kafka':null}");
    EXPECT_OK(ask(member.client, "{'op':'drop','name':'a'}"));
    expect_exactly(member, "a", topic, UINT64_MAX);

    member_reload(member, text("# the same\n%s", section("a", topic, "size = " AMPLE)));
    ck_assert_ptr_null(strstr(riffled_log(member.daemon), "gave up"));
    member_reload(member, section("a", topic, "window = 70\nsize = " AMPLE));
    riffled_await(member.daemon, "it was made with another window");
    expect_exactly(member, "a", topic, 70);

    member_reload(member, "[sampler a]\nsize = 7\n");
    WAIT_UNTIL(!answer_find(info_of(member, "a"), "kafka"));
    EXPECT(info_of(member, "a"), "{'size':7,'seen':0}");
}
END_TEST

static void expect_snapshots_to_wait_for_room(struct member member, const struct topic *topic,
                                              const char *tight, const char *ample) {
    riffled_stop(member.daemon);
    member = member_start("a", tight);
    riffled_await(member.daemon, "waits, and skips nothing");
    WAIT_UNTIL(answer_find(info_of(member, "a"), "kafka/problem"));
    EXPECT_CONTAINS(answer_find(info_of(member, "a"), "kafka/problem"), "max_memory");

    member_reload(member, ample);
    EXPECT(await_all(member, "a", topic), "{'seen':%" PRIu64 "}", topic_total(topic));
    expect_read_since_start(member, 0);
    WAIT_UNTIL(!answer_find(info_of(member, "a"), "kafka/problem"));
}

START_TEST(what_has_no_room_in_memory_is_read_once_there_is) {
    struct topic *topic = topic_create("large");
    const char *padding = text_repeat(" ", 2000).data;
    for (int i = 0; i < 3000; i++)
        topic_send(topic, i % PARTITIONS, span_of(text("%d%s.", i, padding)), 0);
    const char *keys = section("a", topic, "kind = infinite\nsize = 3000");
    const char *tight = text("[server]\nmax_memory = 3MiB\n%s", keys);
    const char *ample = text("[server]\nmax_memory = 64MiB\n%s", keys);
    struct member member = member_start("a", tight);
    riffled_await(member.daemon, "max_memory");
    WAIT_UNTIL(answer_count(info_of(member, "a"), "kafka/lag") > 0);
    EXPECT(info_of(member, "a"), "{'kafka/catching_up':true}");
    ck_assert_uint_lt(answer_count(info_of(member, "a"), "seen"), 3000);

    member_reload(member, ample);
    EXPECT(await_all(member, "a", topic), "{'seen':3000,'gap':null}");
    EXPECT(ask(member.client, "{'op':'estimate','name':'a','field':1}"),
           "{'examined':3000,'mean/estimate':1499.5}");
    expect_snapshots_to_wait_for_room(member, topic, tight, ample);
}
END_TEST

void suite_add_tests(TCase *tests) {
    cluster_attach(tests);
    tcase_add_test(tests, each_kind_and_format_reads_what_it_needs);
    tcase_add_test(tests, a_topic_takes_the_settings_for_logs);
    tcase_add_test(tests, a_restart_goes_on_from_the_snapshot);
    tcase_add_test(tests, reloads_add_change_and_remove_a_source);
    tcase_add_test(tests, what_has_no_room_in_memory_is_read_once_there_is);
}
