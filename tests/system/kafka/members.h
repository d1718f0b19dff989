/* Daemons that read a topic, and what they must answer. */
#ifndef TESTS_SYSTEM_KAFKA_MEMBERS_H
#define TESTS_SYSTEM_KAFKA_MEMBERS_H

#include "tests/system/kafka/cluster.h"

/* The size of the samplers whose whole window is checked. */
#define AMPLE "20000"

struct member {
    const char *name;
    struct riffled *daemon;
    struct client *client;
};

/* A [sampler NAME] that reads the topic in a group of its own, with these keys too. */
const char *section(const char *name, const struct topic *topic, const char *keys);

/* It listens on NAME.sock, has its config in NAME.conf, and keeps its state in the folder NAME. */
struct member member_start(const char *name, const char *config);
void member_reload(struct member member, const char *config);

/* Waits until each partition has been read to its end, and returns that fleet answer. */
const char *await_all(struct member member, const char *sampler, const struct topic *topic);

/* After that, the answer must be just the newest `window` numbered messages of each partition. */
void expect_exactly(struct member member, const char *sampler, const struct topic *topic,
                    uint64_t window);

const char *info_of(struct member member, const char *sampler);
const char *metrics_of(struct member member);

#endif
