#include "daemon/kafka/membership.h"

enum {
    COUNT_TIMEOUT_MS = 1000,
    COUNT_RETRY_MS = 1000,
    LEAVE_TIMEOUT_MS = 700,
    LEAVE_POLL_MS = 10,
};

/* librdkafka needs an answer to each rebalance. Ours is empty, as the reader does the fetching. */
static void acknowledge(rd_kafka_t *handle, bool assigned) {
    rd_kafka_topic_partition_list_t *none = rd_kafka_topic_partition_list_new(0);
    const char *protocol = rd_kafka_rebalance_protocol(handle);
    if (protocol && strcmp(protocol, "COOPERATIVE") == 0)
        rd_kafka_error_destroy(assigned ? rd_kafka_incremental_assign(handle, none)
                                        : rd_kafka_incremental_unassign(handle, none));
    else
        rd_kafka_assign(handle, assigned ? none : NULL);
    rd_kafka_topic_partition_list_destroy(none);
}

/* A revocation is not acted on, since the assignment that follows often gives the same back. */
static void on_rebalance(rd_kafka_t *handle, rd_kafka_resp_err_t event,
                         rd_kafka_topic_partition_list_t *partitions, void *client) {
    struct membership *membership = CONTAINER_OF(client, struct membership, client);
    bool assigned = event == RD_KAFKA_RESP_ERR__ASSIGN_PARTITIONS;
    for (int i = 0; i < partitions->cnt; i++) {
        const rd_kafka_topic_partition_t *moved = &partitions->elems[i];
        rd_kafka_topic_partition_list_del(membership->assignment, moved->topic, moved->partition);
        if (assigned && strcmp(moved->topic, membership->client.config->topic_name) == 0)
            rd_kafka_topic_partition_list_add(membership->assignment, moved->topic,
                                              moved->partition);
    }
    membership->settled = membership->is_new = assigned;
    membership->count_at_ms = 0;
    acknowledge(handle, assigned);
}

bool membership_open(struct membership *membership, struct error *error) {
    struct client *client = &membership->client;
    membership->assignment = rd_kafka_topic_partition_list_new(0);
    if (!client_connect(client, on_rebalance, error))
        return false;
    rd_kafka_poll_set_consumer(client->handle);
    rd_kafka_topic_partition_list_t *topics = rd_kafka_topic_partition_list_new(1);
    rd_kafka_topic_partition_list_add(topics, client->config->topic_name, RD_KAFKA_PARTITION_UA);
    rd_kafka_resp_err_t status = rd_kafka_subscribe(client->handle, topics);
    rd_kafka_topic_partition_list_destroy(topics);
    return !status ||
           error_set(error, ERROR_UNAVAILABLE, "cannot subscribe: %s", rd_kafka_err2str(status));
}

static void serve_events(struct membership *membership, int timeout_ms) {
    for (rd_kafka_message_t *event;
         (event = rd_kafka_consumer_poll(membership->client.handle, timeout_ms));) {
        if (event->err)
            client_report(&membership->client, "%s", rd_kafka_message_errstr(event));
        rd_kafka_message_destroy(event);
    }
}

static void leave(struct membership *membership) {
    rd_kafka_t *handle = membership->client.handle;
    rd_kafka_queue_t *queue = rd_kafka_queue_new(handle);
    uint64_t deadline_ms = client_now_ms(&membership->client) + LEAVE_TIMEOUT_MS;
    rd_kafka_error_t *status = rd_kafka_consumer_close_queue(handle, queue);
    while (!status && !rd_kafka_consumer_closed(handle) &&
           client_now_ms(&membership->client) < deadline_ms)
        rd_kafka_queue_poll_callback(queue, LEAVE_POLL_MS);
    rd_kafka_error_destroy(status);
    rd_kafka_queue_destroy(queue);
}

void membership_close(struct membership *membership) {
    if (membership->client.handle) {
        leave(membership);
        rd_kafka_destroy_flags(membership->client.handle, RD_KAFKA_DESTROY_F_NO_CONSUMER_CLOSE);
    }
    if (membership->assignment)
        rd_kafka_topic_partition_list_destroy(membership->assignment);
}

static bool count_partitions(struct membership *membership) {
    const struct client *client = &membership->client;
    const char *name = client->config->topic_name;
    rd_kafka_topic_t *topic = rd_kafka_topic_new(client->handle, name, NULL);
    const struct rd_kafka_metadata *metadata = NULL;
    if (!topic)
        return false;
    bool answered = !rd_kafka_metadata(client->handle, 0, topic, &metadata, COUNT_TIMEOUT_MS);
    rd_kafka_topic_destroy(topic);
    if (!answered)
        return false;
    const struct rd_kafka_metadata_topic *found = metadata->topic_cnt > 0 ? metadata->topics : NULL;
    bool counted = found && !found->err && found->partition_cnt > 0;
    if (counted)
        membership->total = (uint64_t)found->partition_cnt;
    else if (found)
        client_report(client, "topic %s: %s", name, rd_kafka_err2str(found->err));
    rd_kafka_metadata_destroy(metadata);
    return counted;
}

/* The topic's partitions are counted first, or an answer could not tell which ones it lacks. */
const rd_kafka_topic_partition_list_t *membership_poll(struct membership *membership) {
    struct client *client = &membership->client;
    serve_events(membership, 0);
    if ((membership->total > 0 && !membership->is_new) ||
        client_now_ms(client) < membership->count_at_ms)
        return NULL;
    if (!count_partitions(membership)) {
        membership->count_at_ms = client_now_ms(client) + COUNT_RETRY_MS;
        return NULL;
    }
    channel_post(client->config->channel,
                 (struct event){.kind = EVENT_TOPIC, .offset = membership->total});
    if (!membership->is_new)
        return NULL;
    membership->is_new = false;
    channel_set_problem(client->config->channel, "");
    return membership->assignment;
}

void membership_commit(struct membership *membership,
                       const rd_kafka_topic_partition_list_t *offsets) {
    if (membership->settled && !membership->is_new && offsets->cnt > 0)
        rd_kafka_commit(membership->client.handle, offsets, 1);
}
