#include "daemon/samplers/registry.h"

#include <inttypes.h>

void registry_init(struct registry *registry, struct sampler_env env) {
    *registry = (struct registry){
        .env = env, .samplers = {.allocator = env.records}, .shards = {.allocator = env.records}};
}

void registry_clear(struct registry *registry) {
    for (struct sampler *sampler = registry_next(registry, NULL), *next; sampler; sampler = next) {
        next = registry_next(registry, sampler);
        registry_remove(registry, sampler);
    }
    map_free(&registry->samplers);
    map_free(&registry->shards);
}

struct sampler *registry_find(const struct registry *registry, struct span name) {
    return sampler_of(map_find(&registry->samplers, name));
}

struct sampler *registry_next(const struct registry *registry, const struct sampler *previous) {
    return sampler_of(map_next(&registry->samplers, previous ? &previous->entry : NULL));
}

bool registry_has_room(const struct registry *registry, uint64_t max_samplers,
                       struct error *error) {
    return registry->samplers.count < max_samplers ||
           error_set(error, ERROR_TOO_LARGE,
                     "there are max_samplers (%" PRIu64 ") already; drop one, or raise it",
                     max_samplers);
}

struct sampler *registry_create(struct registry *registry, struct span name,
                                const struct spec *spec, uint64_t max_samplers,
                                struct error *error) {
    if (!registry_has_room(registry, max_samplers, error))
        return NULL;
    struct sampler *sampler = sampler_create(&registry->env, name, spec);
    bool added = sampler && registry_add(registry, sampler);
    if (sampler)
        sampler_release(sampler);
    if (!added)
        error_no_memory(error);
    return added ? sampler : NULL;
}

bool registry_add(struct registry *registry, struct sampler *sampler) {
    if (!map_reserve(&registry->samplers, registry->samplers.count + 1))
        return false;
    map_add(&registry->samplers, &sampler_hold(sampler)->entry);
    return true;
}

bool registry_add_shard(struct registry *registry, struct sampler *shard) {
    if (!map_reserve(&registry->shards, registry->shards.count + 1))
        return false;
    shard->is_shard = true;
    map_add(&registry->shards, &shard->entry);
    return true;
}

void registry_remove_shard(struct registry *registry, struct sampler *shard) {
    map_remove(&registry->shards, &shard->entry);
}

struct sampler *registry_next_stored(const struct registry *registry,
                                     const struct sampler *previous) {
    if (previous && previous->is_shard)
        return sampler_of(map_next(&registry->shards, &previous->entry));
    struct sampler *next = registry_next(registry, previous);
    return next ? next : sampler_of(map_next(&registry->shards, NULL));
}

void registry_abandon(struct registry *registry, struct sampler *sampler) {
    if (!sampler->established && !sampler->dropped && sampler->queued == 0)
        registry_remove(registry, sampler);
}

void registry_remove(struct registry *registry, struct sampler *sampler) {
    map_remove(&registry->samplers, &sampler->entry);
    sampler->dropped = true;
    sampler_release(sampler);
}
