#include "daemon/sampler/registry.h"

#include <inttypes.h>

void registry_init(struct registry *registry, struct sampler_env env) {
    *registry = (struct registry){env, {.allocator = &env.memory->overhead.allocator}};
}

void registry_clear(struct registry *registry) {
    for (struct sampler *sampler = registry_next(registry, NULL), *next; sampler; sampler = next) {
        next = registry_next(registry, sampler);
        registry_remove(registry, sampler);
    }
    map_free(&registry->samplers);
}

struct sampler *registry_find(const struct registry *registry, struct span name) {
    return sampler_of(map_find(&registry->samplers, name));
}

struct sampler *registry_next(const struct registry *registry, const struct sampler *previous) {
    return sampler_of(map_next(&registry->samplers, previous ? &previous->entry : NULL));
}

bool registry_has_room(const struct registry *registry, struct error *error) {
    uint64_t max_samplers = registry->env.settings->max_samplers;
    return registry->samplers.count < max_samplers ||
           error_set(error, ERROR_TOO_LARGE,
                     "there are max_samplers (%" PRIu64 ") already; drop one, or raise it",
                     max_samplers);
}

struct sampler *registry_create(struct registry *registry, struct span name,
                                const struct spec *spec, struct error *error) {
    if (!registry_has_room(registry, error) || !spec_check(spec, error))
        return NULL;
    struct sampler *sampler = sampler_create(&registry->env, name, spec, error);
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

void registry_abandon(struct registry *registry, struct sampler *sampler) {
    if (!sampler->established && !sampler->dropped && sampler->queued == 0)
        registry_remove(registry, sampler);
}

void registry_remove(struct registry *registry, struct sampler *sampler) {
    map_remove(&registry->samplers, &sampler->entry);
    sampler->dropped = true;
    sampler_release(sampler);
}

static bool create_declared(const struct declaration *declaration, struct registry *registry,
                            struct error *error) {
    struct span name = span_of(declaration->name);
    struct error cause = {0};
    return declaration_has_topic(declaration) || registry_find(registry, name) ||
           registry_create(registry, name, &declaration->spec, &cause) ||
           error_set(error, cause.code, "cannot create [sampler %s]: %s", name.data, cause.message);
}

static void confirm_declared(const struct declaration *declaration, struct sampler *sampler) {
    const char *difference =
        sampler->damage ? NULL : spec_difference(&sampler->state.spec, &declaration->spec);
    if (difference)
        log_write(LOG_LEVEL_WARNING,
                  "[sampler %s] exists with another %s, and keeps its data and its old settings; "
                  "give the section a new name for a sampler with the declared ones",
                  declaration->name, difference);
    sampler_establish(sampler);
}

bool registry_declare(struct registry *registry, const struct declarations *declarations,
                      struct error *error) {
    size_t count = 0;
    while (count < declarations->count && create_declared(declarations->at[count], registry, error))
        count++;
    bool whole = count == declarations->count;
    for (size_t i = 0; i < count; i++) {
        struct sampler *sampler = registry_find(registry, span_of(declarations->at[i]->name));
        if (declaration_has_topic(declarations->at[i]) || sampler->partitions)
            continue;
        if (whole)
            confirm_declared(declarations->at[i], sampler);
        else
            registry_abandon(registry, sampler);
    }
    return whole;
}
