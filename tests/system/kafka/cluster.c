#include "tests/system/kafka/cluster.h"

#include <librdkafka/rdkafka.h>
#include <librdkafka/rdkafka_mock.h>
#include <stdlib.h>
#include <time.h>

enum {
    MOCK_BROKERS = 2,
    API_FETCH = 1,
};

static rd_kafka_t *host; /* of the mock */
static rd_kafka_mock_cluster_t *mock;
static rd_kafka_t *producer;
static const char *brokers;
static const char *fallback;
static uint64_t started_ms;
static size_t undelivered;

uint64_t wall_clock_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

static void set(rd_kafka_conf_t *conf, const char *name, const char *value) {
    char cause[200];
    REQUIRE(rd_kafka_conf_set(conf, name, value, cause, sizeof cause) == RD_KAFKA_CONF_OK, "%s",
            cause);
}

static rd_kafka_t *open_handle(rd_kafka_type_t type, rd_kafka_conf_t *conf, const char *servers) {
    char cause[200];
    rd_kafka_conf_set_log_cb(conf, NULL);
    if (servers)
        set(conf, "bootstrap.servers", servers);
    if (fallback) {
        set(conf, "api.version.request", "false");
        set(conf, "broker.version.fallback", fallback);
    }
    rd_kafka_t *handle = rd_kafka_new(type, conf, cause, sizeof cause);
    REQUIRE(handle, "%s", cause);
    return handle;
}

static void on_delivery(rd_kafka_t *handle, const rd_kafka_message_t *message, void *context) {
    (void)handle;
    (void)context;
    undelivered += message->err != RD_KAFKA_RESP_ERR_NO_ERROR;
}

static void open_producer(void) {
    rd_kafka_conf_t *conf = rd_kafka_conf_new();
    rd_kafka_conf_set_dr_msg_cb(conf, on_delivery);
    set(conf, "max.in.flight", "1"); /* so that a retry keeps the order */
    producer = open_handle(RD_KAFKA_PRODUCER, conf, brokers);
}

static void open_cluster(void) {
    brokers = getenv("RIFFLE_TEST_BROKERS");
    fallback = getenv("RIFFLE_TEST_FALLBACK");
    if (!brokers) {
        host = open_handle(RD_KAFKA_PRODUCER, rd_kafka_conf_new(), NULL);
        mock = rd_kafka_mock_cluster_new(host, MOCK_BROKERS);
        ck_assert_ptr_nonnull(mock);
        brokers = rd_kafka_mock_cluster_bootstraps(mock);
    }
    open_producer();
}

static void close_cluster(void) {
    rd_kafka_destroy(producer);
    if (mock) {
        rd_kafka_mock_cluster_destroy(mock);
        rd_kafka_destroy(host);
    }
}

static void begin_test(void) {
    started_ms = wall_clock_ms();
    open_cluster();
}

/* Fixtures end in reverse, so the daemons stop while the brokers are still there. */
void cluster_attach(TCase *tests) {
    tcase_add_checked_fixture(tests, begin_test, close_cluster);
    harness_attach(tests);
}

void cluster_replace(void) {
    ck_assert_ptr_nonnull(mock);
    close_cluster();
    open_cluster();
}

bool cluster_can_switch(void) {
    return !getenv("RIFFLE_TEST_BROKERS") || getenv("RIFFLE_TEST_SWITCH");
}

static void switch_mock(int id, bool on) {
    ck_assert_int_eq((on ? rd_kafka_mock_broker_set_up : rd_kafka_mock_broker_set_down)(mock, id),
                     0);
}

void cluster_isolate(const struct topic *topic, const char *group, int partition) {
    for (int i = 0; i < PARTITIONS; i++)
        rd_kafka_mock_partition_set_leader(mock, topic->name, i, i == partition ? 2 : 1);
    rd_kafka_mock_coordinator_set(mock, "group", text("%s-%s", topic->name, group), 1);
}

void cluster_switch_isolated(bool on) {
    switch_mock(2, on);
}

void cluster_spoil_fetch(void) {
    rd_kafka_mock_push_request_errors(mock, API_FETCH, 1, RD_KAFKA_RESP_ERR_INVALID_MSG);
}

/* The producer begins anew, as it might otherwise send a message twice. */
void cluster_switch(bool on) {
    for (int id = 1; mock && id <= MOCK_BROKERS; id++)
        switch_mock(id, on);
    if (!mock)
        run_ok("%s %s", getenv("RIFFLE_TEST_SWITCH"), on ? "start" : "stop");
    if (on) {
        rd_kafka_destroy(producer);
        open_producer();
    }
}

/* The mock takes 3 s to form a group, and forgets a member whose session is shorter than that. */
const char *cluster_keys(const struct topic *topic, const char *group) {
    return text("brokers = %s\ntopic = %s\ngroup = %s-%s\n"
                "kafka.session.timeout.ms = %d\nkafka.heartbeat.interval.ms = 200\n"
                "kafka.reconnect.backoff.max.ms = 300\n%s",
                brokers, topic->name, topic->name, group, mock ? 3500 : 6000,
                fallback ? text("kafka.api.version.request = false\n"
                                "kafka.broker.version.fallback = %s\n",
                                fallback)
                         : "");
}

int64_t cluster_committed(const struct topic *topic, const char *group, int partition) {
    rd_kafka_conf_t *conf = rd_kafka_conf_new();
    set(conf, "group.id", text("%s-%s", topic->name, group));
    rd_kafka_t *handle = open_handle(RD_KAFKA_CONSUMER, conf, brokers);
    rd_kafka_topic_partition_list_t *list = rd_kafka_topic_partition_list_new(1);
    rd_kafka_topic_partition_list_add(list, topic->name, partition);
    ck_assert_int_eq(rd_kafka_committed(handle, list, PATIENCE_MS), 0);
    int64_t offset = list->elems->offset;
    rd_kafka_topic_partition_list_destroy(list);
    rd_kafka_destroy(handle);
    return offset;
}

static void ask_for_topic(const char *name) {
    rd_kafka_NewTopic_t *wanted = rd_kafka_NewTopic_new(name, PARTITIONS, 1, NULL, 0);
    rd_kafka_queue_t *queue = rd_kafka_queue_new(producer);
    rd_kafka_CreateTopics(producer, &wanted, 1, NULL, queue);
    rd_kafka_event_t *outcome = rd_kafka_queue_poll(queue, PATIENCE_MS);
    REQUIRE(outcome && !rd_kafka_event_error(outcome), "cannot create the topic %s", name);
    rd_kafka_event_destroy(outcome);
    rd_kafka_queue_destroy(queue);
    rd_kafka_NewTopic_destroy(wanted);
}

static bool is_ready(const char *name) {
    rd_kafka_topic_t *topic = rd_kafka_topic_new(producer, name, NULL);
    const struct rd_kafka_metadata *metadata = NULL;
    ck_assert_int_eq(rd_kafka_metadata(producer, 0, topic, &metadata, PATIENCE_MS), 0);
    bool ready = metadata->topics->partition_cnt == PARTITIONS;
    for (int i = 0; ready && i < PARTITIONS; i++)
        ready = metadata->topics->partitions[i].leader >= 0;
    rd_kafka_metadata_destroy(metadata);
    rd_kafka_topic_destroy(topic);
    return ready;
}

struct topic *topic_create(const char *name) {
    struct topic *topic = scratch_alloc(sizeof *topic);
    topic->name = text("%s-riffle-test-%" PRIu64, name, started_ms);
    if (mock)
        ck_assert_int_eq(rd_kafka_mock_topic_create(mock, topic->name, PARTITIONS, 1), 0);
    else if (!fallback)
        ask_for_topic(topic->name);
    WAIT_UNTIL(is_ready(topic->name));
    return topic;
}

void topic_send(struct topic *topic, int partition, struct span value, int64_t timestamp_ms) {
    rd_kafka_resp_err_t error =
        rd_kafka_producev(producer, RD_KAFKA_V_TOPIC(topic->name), RD_KAFKA_V_PARTITION(partition),
                          RD_KAFKA_V_MSGFLAGS(RD_KAFKA_MSG_F_COPY),
                          RD_KAFKA_V_VALUE((void *)value.data, value.length),
                          RD_KAFKA_V_TIMESTAMP(timestamp_ms), RD_KAFKA_V_END);
    REQUIRE(!error, "cannot produce: %s", rd_kafka_err2str(error));
    topic->ends[partition]++;
}

void topic_send_numbered(struct topic *topic, int partition, uint64_t count) {
    for (uint64_t i = 0; i < count; i++)
        topic_send(topic, partition,
                   span_of(text("%d %" PRIu64, partition, topic->ends[partition])), 0);
}

void topic_spread_numbered(struct topic *topic, uint64_t count) {
    for (int partition = 0; partition < PARTITIONS; partition++)
        topic_send_numbered(topic, partition, count * (uint64_t)(partition + 1) / 21);
}

void cluster_flush(void) {
    ck_assert_int_eq(rd_kafka_flush(producer, PATIENCE_MS), 0);
    ck_assert_uint_eq(undelivered, 0);
}

uint64_t topic_total(const struct topic *topic) {
    uint64_t total = 0;
    for (int i = 0; i < PARTITIONS; i++)
        total += topic->ends[i];
    return total;
}
