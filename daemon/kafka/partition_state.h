/*
 * One partition on the loop's side, from restoring its snapshot to saving it for the last time. It
 * acts on its events one at a time and in order, and tries one that fails again. For the loop only.
 */
#ifndef DAEMON_KAFKA_PARTITION_STATE_H
#define DAEMON_KAFKA_PARTITION_STATE_H

#include "daemon/kafka/channel.h"
#include "daemon/snapshot/store.h"

/* The partitions that one source has been given. */
struct assignment {
    struct registry *registry;
    struct store *store; /* or NULL */
    struct sampler *parent;
    struct channel *channel;
    struct list partitions;
    char problem[PROBLEM_SIZE]; /* the latest failure */
};

/* Hands the event over to its partition, unless memory runs out. */
bool assignment_take_event(struct assignment *assignment, struct event *event);

/* Tries again what has failed, ever less often. */
void assignment_retry(struct assignment *assignment);

/* Lends the reason why a partition waits, or "". */
const char *assignment_problem(const struct assignment *assignment);

/* Saves and frees each partition, now or later. No event may follow. */
void assignment_lose_all(struct assignment *assignment);

#endif
