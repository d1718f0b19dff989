/* The thread that reads a topic. This is all that the rest of the daemon sees of librdkafka. */
#ifndef DAEMON_KAFKA_CONSUMER_H
#define DAEMON_KAFKA_CONSUMER_H

#include "daemon/kafka/channel.h"
#include "daemon/kafka/topic.h"

/* These two reach no broker, and their messages never quote a value. */
bool consumer_check_setting(const char *key, const char *value, struct error *error);
bool consumer_check_topic(const struct topic *topic, struct error *error);

/* Copies what it needs. If it succeeds, the thread has its side of the channel. */
bool consumer_start(const struct sampler *sampler, const struct topic *topic,
                    struct channel *channel, struct error *error);

#endif
