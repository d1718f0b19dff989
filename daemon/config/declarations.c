#include "daemon/config/declarations.h"

#include "daemon/base/log.h"
#include "daemon/samplers/registry.h"

#include <stdlib.h>

/* Where the name is, or would go. */
static size_t place_of(const struct declarations *declarations, const char *name) {
    size_t low = 0;
    for (size_t high = declarations->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(declarations->at[middle]->create.name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const struct declaration *declarations_find(const struct declarations *declarations,
                                            const char *name) {
    size_t place = place_of(declarations, name);
    struct declaration *found = place < declarations->count ? declarations->at[place] : NULL;
    return found && strcmp(found->create.name, name) == 0 ? found : NULL;
}

struct declaration *declarations_add(struct declarations *declarations, const char *name) {
    size_t place = place_of(declarations, name);
    struct declaration **all =
        realloc(declarations->at, (declarations->count + 1) * sizeof(void *));
    if (!all)
        return NULL;
    declarations->at = all;
    struct declaration *declaration = calloc(1, sizeof *declaration);
    if (!declaration)
        return NULL;
    memcpy(declaration->create.name, name, strlen(name) + 1);
    memmove(all + place + 1, all + place, (declarations->count++ - place) * sizeof(void *));
    return all[place] = declaration;
}

void declarations_free(struct declarations *declarations) {
    for (size_t i = 0; i < declarations->count; i++) {
        request_free(&declarations->at[i]->create);
        topic_free(&declarations->at[i]->topic);
        free(declarations->at[i]);
    }
    free(declarations->at);
    *declarations = (struct declarations){0};
}

static bool create(const struct declaration *declaration, struct registry *registry,
                   uint64_t max_samplers, struct error *error) {
    struct span name = span_of(declaration->create.name);
    struct error cause = {0};
    return declaration_has_topic(declaration) || registry_find(registry, name) ||
           registry_create(registry, name, &declaration->spec, max_samplers, &cause) ||
           error_set(error, cause.code, "cannot create [sampler %s]: %s", name.data, cause.message);
}

static void confirm(const struct declaration *declaration, struct sampler *sampler) {
    const char *difference =
        sampler->damage ? NULL : spec_difference(&sampler->contents.spec, &declaration->spec);
    if (difference)
        log_write(LOG_LEVEL_WARNING,
                  "[sampler %s] exists with another %s, and keeps its data and its old settings; "
                  "drop it to start afresh with the declared ones",
                  declaration->create.name, difference);
    sampler_establish(sampler);
}

bool declarations_realize(const struct declarations *declarations, struct registry *registry,
                          uint64_t max_samplers, struct error *error) {
    size_t count = 0;
    while (count < declarations->count &&
           create(declarations->at[count], registry, max_samplers, error))
        count++;
    bool whole = count == declarations->count;
    for (size_t i = 0; i < count; i++) {
        struct sampler *sampler =
            registry_find(registry, span_of(declarations->at[i]->create.name));
        if (declaration_has_topic(declarations->at[i]) || sampler->partitions)
            continue;
        if (whole)
            confirm(declarations->at[i], sampler);
        else
            registry_abandon(registry, sampler);
    }
    return whole;
}
