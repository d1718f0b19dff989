/* The last sequence number from each of a sampler's producers. */
#ifndef DAEMON_SAMPLER_PRODUCERS_H
#define DAEMON_SAMPLER_PRODUCERS_H

#include "daemon/base/map.h"

struct producer {
    struct map_entry entry;
    uint64_t seq;
    char name[];
};

static inline struct producer *producer_of(struct map_entry *entry) {
    return entry ? CONTAINER_OF(entry, struct producer, entry) : NULL;
}

/* Adds the producer if it is new. Returns false, and changes nothing, if memory ran out. */
bool producers_set(struct map *producers, struct span name, uint64_t seq);

void producers_free(struct map *producers);

#endif
