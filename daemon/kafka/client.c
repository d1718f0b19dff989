#include "daemon/kafka/client.h"

#include "daemon/base/log.h"
#include "daemon/kafka/consumer.h"

#include <stdarg.h>
#include <stdio.h>

#define OWN_OFFSETS "riffled keeps each partition's offset in its snapshot"

/* A section may override these. One that this librdkafka does not know is left out. */
static const char *const DEFAULTS[][2] = {
    {"client.id", "riffled"},
    {"session.timeout.ms", "10000"},
    {"fetch.wait.max.ms", "100"}, /* other requests wait behind a fetch */
    {"queued.max.messages.kbytes", "16384"},
    {"fetch.max.bytes", "2097152"}, /* so that one reply does not fill the queue */
    {"fetch.queue.backoff.ms", "10"},
    {"topic.metadata.refresh.interval.ms", "30000"},
    {"log.connection.close", "false"},
};

static const struct {
    const char *name;
    const char *value; /* or NULL to leave it alone */
    const char *reason;
} RESERVED[] = {
    {"bootstrap.servers", NULL, "use the key brokers"},
    {"metadata.broker.list", NULL, "use the key brokers"},
    {"group.id", NULL, "use the key group"},
    {"auto.commit.enable", NULL, OWN_OFFSETS},
    {"enable.auto.commit", "false", OWN_OFFSETS},
    {"enable.auto.offset.store", "false", OWN_OFFSETS},
    {"auto.offset.reset", "error", "riffled must notice when messages have gone from the log"},
    {"enable.partition.eof", "true", "riffled must notice when it has caught up"},
    {"consume.callback.max.messages", NULL, "riffled sizes its own batches"},
};

static bool set(rd_kafka_conf_t *conf, const char *name, const char *value, struct error *error) {
    char cause[256];
    rd_kafka_conf_res_t result = rd_kafka_conf_set(conf, name, value, cause, sizeof cause);
    if (result == RD_KAFKA_CONF_OK)
        return true;
    if (result == RD_KAFKA_CONF_UNKNOWN)
        return error_set(error, ERROR_BAD_REQUEST, "librdkafka %s has no setting %s",
                         rd_kafka_version_str(), name);
    /* librdkafka's own message may quote the value, which may be a secret. */
    return error_set(error, ERROR_BAD_REQUEST,
                     "librdkafka %s does not take this value for %s; see its CONFIGURATION.md",
                     rd_kafka_version_str(), name);
}

static bool check_setting(const char *key, const char *value, struct error *error) {
    const char *name = key + strlen(TOPIC_SETTING_PREFIX);
    const char *bare = span_starts_with(span_of(name), "topic.") ? strchr(name, '.') + 1 : name;
    for (size_t i = 0; i < COUNT_OF(RESERVED); i++)
        if (strcmp(bare, RESERVED[i].name) == 0)
            return error_set(error, ERROR_BAD_REQUEST, "%s cannot be set: %s", key,
                             RESERVED[i].reason);
    rd_kafka_conf_t *conf = rd_kafka_conf_new();
    bool valid = set(conf, name, value, error);
    rd_kafka_conf_destroy(conf);
    return valid;
}

static bool configure(rd_kafka_conf_t *conf, const struct topic *topic, struct error *error) {
    for (size_t i = 0; i < COUNT_OF(DEFAULTS); i++)
        rd_kafka_conf_set(conf, DEFAULTS[i][0], DEFAULTS[i][1], NULL, 0);
    for (const struct entry *entry = topic->keys.at; entry < topic->keys.at + topic->keys.count;
         entry++)
        if (span_starts_with(span_of(entry->key), TOPIC_SETTING_PREFIX))
            set(conf, entry->key + strlen(TOPIC_SETTING_PREFIX), entry->value, error);
    for (size_t i = 0; i < COUNT_OF(RESERVED); i++)
        if (RESERVED[i].value)
            set(conf, RESERVED[i].name, RESERVED[i].value, error);
    return error->code == ERROR_NONE;
}

/* Takes the conf. */
static rd_kafka_t *create(rd_kafka_conf_t *conf, const struct topic *topic, struct error *error) {
    char cause[400] = "";
    rd_kafka_t *handle = configure(conf, topic, error)
                             ? rd_kafka_new(RD_KAFKA_CONSUMER, conf, cause, sizeof cause)
                             : NULL;
    if (!handle) {
        rd_kafka_conf_destroy(conf);
        error_set(error, ERROR_BAD_REQUEST, "librdkafka: %s", cause);
    }
    return handle;
}

/* Settings that clash, and certificates that do not load, show only when a handle is made. */
bool consumer_check(const struct declaration *declaration, struct error *error) {
    const struct topic *topic = &declaration->topic;
    for (const struct entry *entry = topic->keys.at; entry < topic->keys.at + topic->keys.count;
         entry++)
        if (span_starts_with(span_of(entry->key), TOPIC_SETTING_PREFIX) &&
            !check_setting(entry->key, entry->value, error))
            return entry_blame(entry, error);

    rd_kafka_conf_t *conf = rd_kafka_conf_new();
    rd_kafka_conf_set_log_cb(conf, NULL);
    rd_kafka_t *handle = create(conf, topic, error);
    if (handle)
        rd_kafka_destroy(handle);
    return handle || entry_blame(&declaration->title, error);
}

void client_report(const struct client *client, const char *format, ...) {
    char problem[PROBLEM_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    log_limited(LOG_LEVEL_WARNING, "[sampler %s] Kafka: %s", client->config->sampler, problem);
    channel_set_problem(client->config->channel, problem);
}

/* On any of librdkafka's threads. What matters comes to on_error() as well. */
static void on_log(const rd_kafka_t *handle, int level, const char *facility, const char *text) {
    (void)level;
    const struct client *client = rd_kafka_opaque(handle);
    log_write(LOG_LEVEL_DEBUG, "[sampler %s] librdkafka %s: %s", client->config->sampler, facility,
              text);
}

static void on_error(rd_kafka_t *handle, int error, const char *reason, void *context) {
    (void)handle;
    struct client *client = context;
    client->cut_off = true;
    if (error != RD_KAFKA_RESP_ERR__ALL_BROKERS_DOWN) /* the error before it said why */
        client_report(client, "%s", reason);
}

bool client_connect(struct client *client, client_rebalance *rebalance, struct error *error) {
    const struct topic *topic = &client->config->topic;
    rd_kafka_conf_t *conf = rd_kafka_conf_new();
    rd_kafka_conf_set_opaque(conf, client);
    rd_kafka_conf_set_log_cb(conf, on_log);
    rd_kafka_conf_set_error_cb(conf, on_error);
    set(conf, "bootstrap.servers", topic_value(topic, "brokers"), error);
    if (rebalance) {
        rd_kafka_conf_set_rebalance_cb(conf, rebalance);
        set(conf, "group.id", topic_value(topic, "group"), error);
    }
    client->handle = create(conf, topic, error);
    return client->handle != NULL;
}
