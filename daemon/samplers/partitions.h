/*
 * The shards of a sampler that a Kafka topic feeds. Such a sampler holds no items itself: each
 * partition that this daemon owns has a sampler of its own, with the same spec. Only the loop
 * changes any of this, under the mutex, which other threads take to read it.
 */
#ifndef DAEMON_SAMPLERS_PARTITIONS_H
#define DAEMON_SAMPLERS_PARTITIONS_H

#include "daemon/samplers/sampler.h"

enum {
    PROBLEM_SIZE = 400
};

/* Messages that were not items. */
struct skips {
    uint64_t too_long;
    uint64_t empty;
    uint64_t null;
};

/* What contents amounted to at some time. */
struct figures {
    riffle_stats stats;
    uint64_t skipped;
    uint64_t unkeyed;
    uint64_t keys;
    uint64_t next_offset;
};

struct figures figures_of(const struct contents *contents);

struct partition {
    struct list link;
    struct sampler *sampler;
    uint32_t number;
    bool catching_up; /* it has yet to reach where the log ended when its reading last began */
    struct figures figures;
    uint64_t log_end;
};

struct partitions {
    char *topic;
    char *group;

    pthread_mutex_t mutex;
    uint32_t total;    /* in the topic, or 0 until a broker has said */
    struct list owned; /* by number */
    struct skips skips;
    char problem[PROBLEM_SIZE]; /* why the topic is not being read, or "" */
};

/* Copies the texts. Returns NULL if memory ran out. */
struct partitions *partitions_create(const char *topic, const char *group);
void partitions_free(struct partitions *partitions);

/* These take the mutex. The partition is borrowed until it is removed. */
void partitions_add(struct partitions *partitions, struct partition *partition);
void partitions_remove(struct partitions *partitions, struct partition *partition);

/* Starts from NULL. For the loop, or under the mutex. */
struct partition *partitions_next(const struct partitions *partitions,
                                  const struct partition *previous);

struct partitions_sum {
    struct figures figures; /* `keys` is the most that one has, and there is no offset */
    struct skips skips;
    uint64_t owned;
    uint64_t catching_up;
    uint64_t lag;
    bool has_problem;
};

/* The first needs the mutex, and the second takes it. */
struct partitions_sum partitions_sum(const struct partitions *partitions);
struct partitions_sum partitions_lock_and_sum(struct partitions *partitions);

static inline uint64_t partition_lag(const struct partition *partition) {
    return partition->log_end - min_u64(partition->log_end, partition->figures.next_offset);
}

/*
 * How many of a partition's newest items can matter, or 0 if all can, as a rare key's window may
 * start anywhere. The one before the window tells whether `last` is cut short.
 */
static inline uint64_t partition_reach(const struct spec *spec) {
    return spec->window > 0 && !spec->by ? spec->window + 1 : 0;
}

#endif
