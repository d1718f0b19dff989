/*
 * A place in the consumer group. It learns which partitions are this daemon's, and reads none: the
 * reader has a handle of its own, and so goes on through a rebalance. For the consumer's thread.
 */
#ifndef DAEMON_KAFKA_MEMBERSHIP_H
#define DAEMON_KAFKA_MEMBERSHIP_H

#include "daemon/kafka/client.h"

/* Set `client.config` and zero the rest. */
struct membership {
    struct client client;
    rd_kafka_topic_partition_list_t *assignment;
    bool settled;   /* the group has given that assignment, and has not begun to rebalance since */
    bool is_new;    /* there is an assignment that membership_poll() has not returned */
    uint64_t total; /* of the topic's partitions */
    uint64_t count_at_ms;
};

/* Close it also if this fails. */
bool membership_open(struct membership *membership, struct error *error);

/* Leaves the group, unless that takes long. */
void membership_close(struct membership *membership);

/* Posts how many partitions the topic has. Lends the assignment if it is new, or gives NULL. */
const rd_kafka_topic_partition_list_t *membership_poll(struct membership *membership);

/* For tools that watch a group's lag. Riffle itself goes by the offsets in its snapshots. */
void membership_commit(struct membership *membership,
                       const rd_kafka_topic_partition_list_t *offsets);

#endif
