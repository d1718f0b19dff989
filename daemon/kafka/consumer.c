/*
 * The thread is detached, and has copies of all that it needs. librdkafka can take long to close,
 * as when a name does not resolve, and the daemon does not wait for that.
 */
#include "daemon/kafka/consumer.h"

#include "daemon/kafka/membership.h"
#include "daemon/kafka/reader.h"

#include <signal.h>
#include <stdlib.h>

enum {
    COMMIT_INTERVAL_MS = 2000,
    REOPEN_PAUSE_MS = 5000,
};

struct consumer {
    struct mission mission;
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
    const struct mission *mission = &consumer->mission;
    uint64_t commit_at_ms = 0;
    while (!channel_is_stopped(mission->channel)) {
        const rd_kafka_topic_partition_list_t *share = membership_poll(&consumer->membership);
        if (share && !reader_take_share(&consumer->reader, share))
            consumer->membership.has_news = true;
        reader_poll(&consumer->reader);
        if (clock_now_ms(&mission->clock) >= commit_at_ms) {
            commit(consumer);
            if (consumer->membership.settled && reader_is_well(&consumer->reader))
                channel_set_problem(mission->channel, "");
            commit_at_ms = clock_now_ms(&mission->clock) + COMMIT_INTERVAL_MS;
        }
    }
}

static void connect_and_consume(struct consumer *consumer) {
    struct error error = {0};
    consumer->membership = (struct membership){.client.mission = &consumer->mission};
    consumer->reader = (struct reader){.client.mission = &consumer->mission};
    if (reader_open(&consumer->reader, &error) && membership_open(&consumer->membership, &error))
        consume(consumer);
    else
        client_report(&consumer->reader.client, "%s", error.message);
    membership_close(&consumer->membership);
    reader_close(&consumer->reader);
}

static void free_consumer(struct consumer *consumer) {
    topic_free(&consumer->mission.topic);
    free(consumer);
}

static void *run(void *argument) {
    struct consumer *consumer = argument;
    struct channel *channel = consumer->mission.channel;
    pthread_setname_np(pthread_self(), "riffled-kafka");
    while (!channel_is_stopped(channel)) {
        connect_and_consume(consumer);
        channel_sleep(channel, REOPEN_PAUSE_MS);
    }
    free_consumer(consumer);
    channel_end(channel);
    return NULL;
}

/* Signals are the loop's business. */
static bool start_thread(struct consumer *consumer, struct error *error) {
    sigset_t all;
    sigset_t before;
    pthread_t thread;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    int errnum = pthread_create(&thread, NULL, run, consumer);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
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
    struct mission *mission = &consumer->mission;
    memcpy(mission->sampler, sampler->name, NAME_MAX_LENGTH);
    mission->reach = partition_reach(&sampler->contents.spec);
    mission->clock = *sampler->env->contents.clock;
    mission->channel = channel;
    bool copied = topic_copy(&mission->topic, topic, error);
    mission->topic_name = topic_value(&mission->topic, "topic");
    if (copied && start_thread(consumer, error))
        return true;
    free_consumer(consumer);
    return false;
}
