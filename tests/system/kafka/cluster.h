/*
 * The brokers of a test, and a producer. They are a mock inside the test's own process, unless
 * real.sh has set these:
 *
 *     RIFFLE_TEST_BROKERS   their addresses
 *     RIFFLE_TEST_FALLBACK  their version, if they are too old to say, and make topics on demand
 *     RIFFLE_TEST_SWITCH    a command that takes `stop` or `start`, if there is one
 */
#ifndef TESTS_SYSTEM_KAFKA_CLUSTER_H
#define TESTS_SYSTEM_KAFKA_CLUSTER_H

#include "tests/support/harness/harness.h"

enum {
    PARTITIONS = 6
};

struct topic {
    const char *name;
    uint64_t ends[PARTITIONS]; /* how many messages each has been sent */
};

/* In place of harness_attach(). */
void cluster_attach(TCase *tests);

/* Mock only: a new cluster at a new address, with no topics. */
void cluster_replace(void);

/*
 * Mock only: the second broker leads this partition and nothing else of the
 * topic, and is switched.
 */
void cluster_isolate(const struct topic *topic, const char *group, int partition);
void cluster_switch_isolated(bool on);

/* Mock only: the next fetch is answered with an error that librdkafka leaves to its user. */
void cluster_spoil_fetch(void);

bool cluster_can_switch(void);
void cluster_switch(bool on);

/* The keys of a section that reads the topic. Its group is named after both. */
const char *cluster_keys(const struct topic *topic, const char *group);

/* What the group has committed, or a negative number. */
int64_t cluster_committed(const struct topic *topic, const char *group, int partition);

/* Its name begins with this one, and is the same for the length of a test. */
struct topic *topic_create(const char *name);

/* A null message has no data. A timestamp of 0 is now. */
void topic_send(struct topic *topic, int partition, struct span value, int64_t timestamp_ms);

/* Sends messages that say "PARTITION OFFSET": to one partition, or unequal shares to all. */
void topic_send_numbered(struct topic *topic, int partition, uint64_t count);
void topic_spread_numbered(struct topic *topic, uint64_t count);

/* Waits until the brokers have all that was sent. */
void cluster_flush(void);

uint64_t topic_total(const struct topic *topic);

uint64_t wall_clock_ms(void);

#endif
