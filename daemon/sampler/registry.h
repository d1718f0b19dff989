/* The samplers by name. For the loop only. */
#ifndef DAEMON_SAMPLER_REGISTRY_H
#define DAEMON_SAMPLER_REGISTRY_H

#include "daemon/sampler/sampler.h"

struct registry {
    struct sampler_env env;
    struct map samplers;
};

void registry_init(struct registry *registry, struct sampler_env env);
void registry_clear(struct registry *registry);

/* These lend the sampler: the registry holds one reference until it is removed. */
struct sampler *registry_find(const struct registry *registry, struct span name);
struct sampler *registry_next(const struct registry *registry, const struct sampler *previous);
struct sampler *registry_create(struct registry *registry, struct span name,
                                const struct spec *spec, struct error *error);

bool registry_has_room(const struct registry *registry, struct error *error);

/* The name must be free. Returns false if memory ran out. */
bool registry_add(struct registry *registry, struct sampler *sampler);
void registry_remove(struct registry *registry, struct sampler *sampler);

/*
 * Creates all the declared samplers that do not exist, or none. One that exists is left as it is,
 * whatever its settings. One with a topic is left to its Kafka source.
 */
bool registry_declare(struct registry *registry, const struct declarations *declarations,
                      struct error *error);

/* Removes a sampler that exists only for pushes, once the last of them has been refused. */
void registry_abandon(struct registry *registry, struct sampler *sampler);

#endif
