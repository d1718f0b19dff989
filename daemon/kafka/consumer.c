/*
 * The thread is detached, and has copies of all that it needs. librdkafka can take long to close,
 * as when a name does not resolve, and the daemon does not wait for that.
 */
#include "daemon/kafka/consumer.h"

#include "daemon/kafka/membership.h"
#include "daemon/kafka/reader.h"

#include <stdlib.h>

enum {
    COMMIT_INTERVAL_MS = 2000,
    REOPEN_PAUSE_MS = 5000,
};

struct consumer {
    struct consumer_config config;
    struct membership membership;
    struct reader reader;
};

static void commit(struct consumer *consumer) {
    rd_kafka_topic_partition_list_t *offsets = rd_kafka_topic_partition_list_new(0);
    reader_list_offsets(&consumer->reader, offsets);
    membership_commit(&consumer->membership, offsets);
    rd_kafka_topic_partition_list_destroy(offsets);
}

static void consume(struct consumer *consumer) {
    const struct consumer_config *config = &consumer->config;
    uint64_t commit_at_ms = 0;
    while (!channel_is_stopped(config->channel)) {
        const rd_kafka_topic_partition_list_t *assignment = membership_poll(&consumer->membership);
        if (assignment && !reader_assign(&consumer->reader, assignment))
            consumer->membership.is_new = true;
        reader_poll(&consumer->reader);
        if (clock_now_ms(&config->clock) >= commit_at_ms) {
            commit(consumer);
            if (consumer->membership.settled && reader_is_caught_up(&consumer->reader))
                channel_set_problem(config->channel, "");
            commit_at_ms = clock_now_ms(&config->clock) + COMMIT_INTERVAL_MS;
        }
    }
}

static void connect_and_consume(struct consumer *consumer) {
    struct error error = {0};
    consumer->membership = (struct membership){.client.config = &consumer->config};
    consumer->reader = (struct reader){.client.config = &consumer->config};
    if (reader_open(&consumer->reader, &error) && membership_open(&consumer->membership, &error))
        consume(consumer);
    else
        client_report(&consumer->reader.client, "%s", error.message);
    membership_close(&consumer->membership);
    reader_close(&consumer->reader);
}

static void free_consumer(struct consumer *consumer) {
    topic_free(&consumer->config.topic);
    free(consumer);
}

static void *run(void *argument) {
    struct consumer *consumer = argument;
    struct channel *channel = consumer->config.channel;
    pthread_setname_np(pthread_self(), "riffled-kafka");
    while (!channel_is_stopped(channel)) {
        connect_and_consume(consumer);
        channel_sleep(channel, REOPEN_PAUSE_MS);
    }
    free_consumer(consumer);
    channel_end(channel);
    return NULL;
}

static bool start_thread(struct consumer *consumer, struct error *error) {
    pthread_t thread;
    int errnum = thread_start(&thread, run, consumer);
    if (errnum != 0)
        return error_set(error, ERROR_UNAVAILABLE, "cannot start a thread: %s", strerror(errnum));
    pthread_detach(thread);
    return true;
}

bool consumer_start(const struct sampler *sampler, const struct topic *topic,
                    struct channel *channel, struct error *error) {
    struct consumer *consumer = calloc(1, sizeof *consumer);
    if (!consumer)
        return error_no_memory(error);
    struct consumer_config *config = &consumer->config;
    memcpy(config->sampler, sampler->name, strnlen(sampler->name, NAME_MAX_LENGTH));
    config->reach = partition_reach(&sampler->state.spec);
    config->clock = *sampler->env->state.clock;
    config->channel = channel;
    bool copied = topic_copy(&config->topic, topic, error);
    config->topic_name = topic_value(&config->topic, "topic");
    if (copied && start_thread(consumer, error))
        return true;
    free_consumer(consumer);
    return false;
}
