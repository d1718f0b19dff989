#include "daemon/state/restore.h"

#include "daemon/base/log.h"
#include "daemon/state/snapshot.h"

#include <stdio.h>
#include <stdlib.h>

struct restoration {
    const struct directory *directory;
    struct registry *registry;
    size_t damaged;
    struct fault *fault;
};

static bool load(const struct directory *directory, struct sampler *sampler, struct fault *cause) {
    char *data = NULL;
    size_t length = 0;
    int error = directory_read(directory, sampler->name, &data, &length);
    bool loaded = error == 0 ? snapshot_read(sampler, (struct span){data, length}, cause)
                             : fault_set(cause, FAULT_IO_ERROR, "%s", strerror(error));
    free(data);
    return loaded;
}

static struct sampler *stand_in(struct restoration *restoration, const char *name,
                                const char *cause) {
    struct sampler *sampler = sampler_new(&restoration->registry->env, span_of(name));
    char *damage = NULL;
    if (!sampler)
        return NULL;
    if (asprintf(&damage,
                 "%s" SNAPSHOT_SUFFIX " did not load: %s. Put that right and restart, or drop the "
                 "sampler, which moves the file aside",
                 name, cause) < 0) {
        sampler_release(sampler);
        return NULL;
    }
    sampler->damage = damage;
    restoration->damaged++;
    log_write(LOG_LEVEL_ERROR, "%s/%s", restoration->directory->path, damage);
    return sampler;
}

static void restore_one(void *context, const char *name) {
    struct restoration *restoration = context;
    struct sampler *sampler = sampler_new(&restoration->registry->env, span_of(name));
    struct fault cause = {0};
    if (sampler && !load(restoration->directory, sampler, &cause)) {
        sampler_release(sampler);
        sampler = stand_in(restoration, name, cause.message);
    }
    if (!sampler || !registry_add(restoration->registry, sampler))
        fault_no_memory(restoration->fault);
    if (sampler) {
        sampler->established = sampler->saves.on_disk = true;
        sampler->changes = sampler->saves.saved_changes = 1;
        sampler_release(sampler);
    }
}

bool restore_all(const struct directory *directory, struct registry *registry, size_t *damaged,
                 struct fault *fault) {
    struct restoration restoration = {directory, registry, 0, fault};
    int error = directory_scan(directory, restore_one, &restoration);
    if (error != 0)
        fault_set(fault, FAULT_IO_ERROR, "cannot list %s: %s", directory->path, strerror(error));
    if (fault->code != FAULT_NONE)
        return false;
    *damaged = restoration.damaged;
    log_write(LOG_LEVEL_INFO, "keeping state in %s; samplers restored: %zu", directory->path,
              registry->samplers.count - restoration.damaged);
    return true;
}
