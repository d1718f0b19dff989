/* Reads this daemon's partitions, each from where its sampler stands. For the consumer's thread. */
#ifndef DAEMON_KAFKA_READER_H
#define DAEMON_KAFKA_READER_H

#include "daemon/kafka/client.h"

/* Set `client.config` and zero the rest. */
struct reader {
    struct client client;
    rd_kafka_topic_t *topic;
    rd_kafka_queue_t *queue;
    struct list cursors;
    uint64_t tickets;
    uint64_t report_ends_at_ms;
    uint64_t ask_again_at_ms; /* about partitions whose broker did not answer */

    uint64_t now_ms; /* these three are brought up to date for each batch */
    int64_t skew_ms;
    uint64_t max_item;

    uint64_t polled_bytes;  /* in this poll, with librdkafka's own for each message */
    bool congested;         /* the loop has refused a batch in this poll */
    struct cursor *current; /* whose messages are being gathered, or NULL */
    struct buffer scratch;
    struct gathering gathering;
};

/* Close it also if this fails. */
bool reader_open(struct reader *reader, struct error *error);
void reader_close(struct reader *reader);

/* Gains and loses partitions until it has these. Returns false if memory ran out. */
bool reader_assign(struct reader *reader, const rd_kafka_topic_partition_list_t *assignment);

/* Hands the loop what has come, or comes shortly. */
void reader_poll(struct reader *reader);

/* Whether each partition has caught up, and is being read. */
bool reader_is_caught_up(const struct reader *reader);

/* Adds each partition that is being read, with its next offset. */
void reader_list_offsets(const struct reader *reader, rd_kafka_topic_partition_list_t *offsets);

#endif
