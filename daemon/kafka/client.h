/* librdkafka's handles, set up from a section. For the consumer's thread. */
#ifndef DAEMON_KAFKA_CLIENT_H
#define DAEMON_KAFKA_CLIENT_H

#include "daemon/config/topic.h"
#include "daemon/kafka/channel.h"

#include <librdkafka/rdkafka.h>

/* Copies of all that the consumer's thread needs. They do not change. */
struct consumer_config {
    char sampler[NAME_MAX_LENGTH + 1];
    struct topic topic;
    const char *topic_name;
    uint64_t reach; /* how many of a partition's newest items matter; 0 if all do */
    struct clock clock;
    struct channel *channel;
};

/* librdkafka passes it to our callbacks. Set `config` and zero the rest. */
struct client {
    const struct consumer_config *config;
    rd_kafka_t *handle;
    bool cut_off; /* a broker has been out of reach since this was last cleared */
};

typedef void client_rebalance(rd_kafka_t *handle, rd_kafka_resp_err_t event,
                              rd_kafka_topic_partition_list_t *partitions, void *client);

/* With `rebalance` it can join the group, and without it can read any partition. */
bool client_connect(struct client *client, client_rebalance *rebalance, struct error *error);

/* Logs why the topic cannot be read, and shows that in `info`. */
void client_report(const struct client *client, const char *format, ...) PRINTF_LIKE(2);

static inline uint64_t client_now_ms(const struct client *client) {
    return clock_now_ms(&client->config->clock);
}

#endif
