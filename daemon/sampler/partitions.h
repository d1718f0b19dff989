/*
 * The shards of a sampler that a Kafka topic feeds. Such a sampler holds no items itself: each
 * partition that this daemon owns has a sampler of its own, with the same spec. For the loop only.
 */
#ifndef DAEMON_SAMPLER_PARTITIONS_H
#define DAEMON_SAMPLER_PARTITIONS_H

#include "daemon/sampler/sampler.h"

enum {
    PROBLEM_SIZE = 400
};

/* Messages that were not items. */
struct skips {
    uint64_t too_long;
    uint64_t empty;
    uint64_t null;
};

struct partition {
    struct list link;
    struct sampler *sampler;
    uint32_t number;
    bool catching_up; /* it has not yet read all that the log held when reading began */
    uint64_t log_end;
};

struct partitions {
    char topic[TOPIC_MAX_LENGTH + 1];
    uint32_t total;    /* in the topic, or 0 until a broker has said */
    struct list owned; /* by number */
    struct skips skips;
    char problem[PROBLEM_SIZE]; /* why the topic is not being read, or "" */
    char group[];
};

/* Copies the texts, into one block from malloc. Returns NULL if memory ran out. */
struct partitions *partitions_create(const char *topic, const char *group);

/* The partition is borrowed until it is taken out of the list. */
void partitions_add(struct partitions *partitions, struct partition *partition);

struct partitions_sum {
    struct state_summary summary; /* `keys` is the most that one has, and there is no offset */
    struct skips skips;
    uint64_t owned;
    uint64_t catching_up;
    uint64_t lag;
    bool has_problem;
};

struct partitions_sum partitions_sum(const struct partitions *partitions);

/* A sampler's own summary, or that of its partitions together. */
struct state_summary sampler_summary(const struct sampler *sampler);

static inline uint64_t partition_lag(const struct partition *partition) {
    return partition->log_end -
           min_u64(partition->log_end, partition->sampler->summary.next_offset);
}

/*
 * How many of a partition's newest items can matter: the window, and one more to tell whether
 * `last` reaches past it. It is 0 if all can, as with keys, where a rare key's window may start
 * anywhere.
 */
static inline uint64_t partition_reach(const struct spec *spec) {
    return spec->window > 0 && !spec->by ? spec->window + 1 : 0;
}

#endif
