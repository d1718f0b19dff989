/* The samplers by name. For the loop only. */
#ifndef DAEMON_SAMPLERS_REGISTRY_H
#define DAEMON_SAMPLERS_REGISTRY_H

#include "daemon/samplers/sampler.h"

struct registry {
    struct sampler_env env;
    struct map samplers;
    struct map shards; /* the samplers of Kafka partitions, which no request can name */
};

void registry_init(struct registry *registry, struct sampler_env env);
void registry_clear(struct registry *registry);

/* These lend the sampler: the registry holds one reference until it is removed. */
struct sampler *registry_find(const struct registry *registry, struct span name);
struct sampler *registry_next(const struct registry *registry, const struct sampler *previous);
struct sampler *registry_create(struct registry *registry, struct span name,
                                const struct spec *spec, uint64_t max_samplers,
                                struct error *error);

bool registry_has_room(const struct registry *registry, uint64_t max_samplers, struct error *error);

/* The name must be free. Returns false if memory ran out. */
bool registry_add(struct registry *registry, struct sampler *sampler);
void registry_remove(struct registry *registry, struct sampler *sampler);

/* A shard is only borrowed. Adding it returns false if memory ran out. */
bool registry_add_shard(struct registry *registry, struct sampler *shard);
void registry_remove_shard(struct registry *registry, struct sampler *shard);

/* As registry_next(), over all that can have a snapshot: the samplers, and then the shards. */
struct sampler *registry_next_stored(const struct registry *registry,
                                     const struct sampler *previous);

/* Removes a sampler that exists only for pushes, once the last of them has been refused. */
void registry_abandon(struct registry *registry, struct sampler *sampler);

#endif
