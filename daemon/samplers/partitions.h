/*
 * The shards of a sampler that a Kafka topic feeds. Such a sampler holds no items itself: each
 * partition that this daemon owns has a sampler of its own, with the same spec. For the loop only.
 */
#ifndef DAEMON_SAMPLERS_PARTITIONS_H
#define DAEMON_SAMPLERS_PARTITIONS_H

#include "daemon/samplers/sampler.h"

struct partition {
    struct list link;
    struct sampler *sampler;
    uint32_t number;
    bool catching_up; /* it has yet to reach where the log ended when it was gained */
};

struct partitions {
    const char *topic;
    uint32_t total; /* in the topic, or 0 until a broker has said */
    struct list owned;
};

#endif
