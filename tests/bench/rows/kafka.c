/*
 * Reading a topic from its start, beside a consumer that only counts. The broker is librdkafka's
 * mock, in this process. Each side is timed from its first message, which leaves out joining.
 *
 * The mock's partitions are so short that a sampler of the usual size keeps all of one, in memory
 * that it touches for the first time. A smaller size shows the steady state.
 */
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/rows/rows.h"

#include <inttypes.h>
#include <librdkafka/rdkafka.h>
#include <librdkafka/rdkafka_mock.h>
#include <stdio.h>

#define TOPIC "lines"
#define CONFIG_PATH "kafka.conf"
#define LOOK_PAUSE_SECONDS 0.01
#define PATIENCE_SECONDS 60

enum {
    PARTITIONS = 64,
    PARTITION_BYTES = 4 << 20, /* the mock keeps 5 MiB */
    FRAMING_BYTES = 12,
    WAIT_MS = 100,
};

struct broker {
    const char *address;
    uint64_t per_partition; /* each has the input's first so many lines */
    uint64_t size;          /* of each partition's sampler */
    unsigned groups;
};

static rd_kafka_t *open_handle(rd_kafka_type_t type, const char *const (*pairs)[2], size_t count) {
    char cause[200];
    rd_kafka_conf_t *conf = rd_kafka_conf_new();
    rd_kafka_conf_set_log_cb(conf, NULL);
    for (size_t i = 0; i < count; i++)
        if (rd_kafka_conf_set(conf, pairs[i][0], pairs[i][1], cause, sizeof cause))
            fail("librdkafka: %s", cause);
    rd_kafka_t *handle = rd_kafka_new(type, conf, cause, sizeof cause);
    if (!handle)
        fail("librdkafka: %s", cause);
    return handle;
}

static void fill(struct broker *broker) {
    const char *const pairs[][2] = {{"bootstrap.servers", broker->address},
                                    {"queue.buffering.max.messages", "10000000"}};
    rd_kafka_t *producer = open_handle(RD_KAFKA_PRODUCER, pairs, COUNT_OF(pairs));
    rd_kafka_topic_t *topic = rd_kafka_topic_new(producer, TOPIC, NULL);
    for (uint64_t bytes = 0; bytes < PARTITION_BYTES; broker->per_partition++)
        bytes += input_line(broker->per_partition).length + FRAMING_BYTES;
    for (int partition = 0; partition < PARTITIONS; partition++) {
        for (uint64_t i = 0; i < broker->per_partition; i++) {
            struct span line = input_line(i);
            if (rd_kafka_produce(topic, partition, 0, (void *)line.data, line.length, NULL, 0,
                                 NULL))
                fail("cannot produce: %s", rd_kafka_err2str(rd_kafka_last_error()));
        }
        if (rd_kafka_flush(producer, PATIENCE_SECONDS * 1000))
            fail("the mock broker did not take all messages");
    }
    rd_kafka_topic_destroy(topic);
    rd_kafka_destroy(producer);
}

/* Calls `count` until it gives all messages, and returns their rate from when it first gave any. */
static double time_reading(const struct broker *broker, uint64_t (*count)(void *), void *context) {
    uint64_t total = broker->per_partition * PARTITIONS;
    double deadline = clock_seconds() + PATIENCE_SECONDS;
    double start = 0;
    uint64_t at_start = 0;
    uint64_t read = 0;
    while (read < total) {
        read = count(context);
        if (at_start == 0) {
            at_start = read;
            start = clock_seconds();
        }
        if (clock_seconds() > deadline)
            fail("only %" PRIu64 " of %" PRIu64 " messages came", read, total);
    }
    expect_count("the number of messages", read, total);
    return (double)(total - at_start) / (clock_seconds() - start);
}

static uint64_t count_seen(void *daemon) {
    sleep_seconds(LOOK_PAUSE_SECONDS);
    return riffled_seen(daemon, "logs");
}

static double read_with_riffled(void *context) {
    struct broker *broker = context;
    FILE *config = fopen(CONFIG_PATH, "we");
    if (!config ||
        fprintf(config,
                "[sampler logs]\nsize = %" PRIu64 "\nwindow = %" PRIu64
                "\nformat = %s\nbrokers = %s\n"
                "topic = " TOPIC "\ngroup = turn-%u\n",
                broker->size, USUAL_WINDOW, input.is_json ? "jsonl" : "lines", broker->address,
                ++broker->groups) < 0 ||
        fclose(config) != 0)
        fail_errno("write " CONFIG_PATH);
    struct riffled daemon = riffled_start_with(CONFIG_PATH);
    double rate = time_reading(broker, count_seen, &daemon);
    riffled_check_items(&daemon, "logs", broker->size);
    riffled_stop(&daemon);
    return rate;
}

struct discarder {
    rd_kafka_queue_t *queue;
    uint64_t count;
};

static void discard(rd_kafka_message_t *message, void *discarder) {
    ((struct discarder *)discarder)->count += !message->err;
}

static uint64_t count_discarded(void *context) {
    struct discarder *discarder = context;
    rd_kafka_consume_callback_queue(discarder->queue, WAIT_MS, discard, discarder);
    return discarder->count;
}

/* It has riffled's settings, and takes messages by callback, which is librdkafka's fastest way. */
static double read_and_discard(void *context) {
    const struct broker *broker = context;
    const char *const pairs[][2] = {{"bootstrap.servers", broker->address},
                                    {"fetch.wait.max.ms", "100"},
                                    {"queued.max.messages.kbytes", "16384"},
                                    {"fetch.max.bytes", "2097152"},
                                    {"enable.auto.offset.store", "false"}};
    rd_kafka_t *consumer = open_handle(RD_KAFKA_CONSUMER, pairs, COUNT_OF(pairs));
    rd_kafka_topic_t *topic = rd_kafka_topic_new(consumer, TOPIC, NULL);
    struct discarder discarder = {.queue = rd_kafka_queue_new(consumer)};
    for (int partition = 0; partition < PARTITIONS; partition++)
        rd_kafka_consume_start_queue(topic, partition, 0, discarder.queue);
    double rate = time_reading(broker, count_discarded, &discarder);
    for (int partition = 0; partition < PARTITIONS; partition++)
        rd_kafka_consume_stop(topic, partition);
    rd_kafka_queue_destroy(discarder.queue);
    rd_kafka_topic_destroy(topic);
    rd_kafka_destroy(consumer);
    return rate;
}

struct comparison row_kafka(uint64_t size) {
    rd_kafka_t *host = open_handle(RD_KAFKA_PRODUCER, NULL, 0);
    rd_kafka_mock_cluster_t *mock = rd_kafka_mock_cluster_new(host, 1);
    if (!mock || rd_kafka_mock_topic_create(mock, TOPIC, PARTITIONS, 1))
        fail("the mock broker did not start");
    struct broker broker = {.address = rd_kafka_mock_cluster_bootstraps(mock), .size = size};
    fill(&broker);
    read_and_discard(&broker); /* the mock is slower the first time */
    struct comparison result = compare_long((struct side){read_with_riffled, &broker},
                                            (struct side){read_and_discard, &broker});
    comparison_note(&result, "%d partitions of %" PRIu64 " messages; librdkafka %s", PARTITIONS,
                    broker.per_partition, rd_kafka_version_str());
    rd_kafka_mock_cluster_destroy(mock);
    rd_kafka_destroy(host);
    return result;
}
