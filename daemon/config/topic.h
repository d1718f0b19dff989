/* What a [sampler NAME] section says about the Kafka topic that feeds it. */
#ifndef DAEMON_CONFIG_TOPIC_H
#define DAEMON_CONFIG_TOPIC_H

#include "daemon/config/entries.h"
#include "proto/item.h"

#define TOPIC_SETTING_PREFIX "kafka."

enum {
    TOPIC_MAX_LENGTH = 249
};

/* Zero it to begin. */
struct topic {
    struct entries keys; /* brokers, topic, group and each kafka.* */
    enum item_format format;
    bool unwraps; /* each message is a line of a container's log file */
};

void topic_free(struct topic *topic);

/* Fills a zeroed one, which must be freed also if this fails. */
bool topic_copy(struct topic *copy, const struct topic *topic, struct error *error);

bool topic_equals(const struct topic *a, const struct topic *b);

/* Whether the two would be members of one group, and so share the partitions between them. */
bool topic_shares_group(const struct topic *a, const struct topic *b);

/* Lends a key's value, or returns NULL. */
const char *topic_value(const struct topic *topic, const char *key);

bool topic_name_is_valid(const char *name);

#endif
