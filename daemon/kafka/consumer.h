/* The thread that reads a topic. This is all that the rest of the daemon sees of librdkafka. */
#ifndef DAEMON_KAFKA_CONSUMER_H
#define DAEMON_KAFKA_CONSUMER_H

#include "daemon/config/topic.h"
#include "daemon/kafka/channel.h"

/* Checks a section's settings for librdkafka. It reaches no broker, and never quotes a value. */
bool consumer_check(const struct declaration *declaration, struct error *error);

/* Copies what it needs. If it succeeds, the thread has its side of the channel. */
bool consumer_start(const struct sampler *sampler, const struct topic *topic,
                    struct channel *channel, struct error *error);

#endif
