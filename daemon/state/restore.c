#include "daemon/state/restore.h"

#include "daemon/base/log.h"
#include "daemon/state/snapshot.h"

#include <stdio.h>
#include <stdlib.h>

struct restoration {
    const struct directory *directory;
    struct registry *registry;
    size_t damaged;
    struct error *error;
};

static bool load(const struct directory *directory, struct sampler *sampler, struct error *cause) {
    char *data = NULL;
    size_t length = 0;
    int errnum = directory_read(directory, sampler->name, &data, &length);
    bool loaded = errnum == 0 ? snapshot_read(sampler, (struct span){data, length}, cause)
                              : error_set(cause, ERROR_IO_ERROR, "%s", strerror(errnum));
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
    struct error cause = {0};
    if (sampler && !load(restoration->directory, sampler, &cause)) {
        sampler_release(sampler);
        sampler = stand_in(restoration, name, cause.message);
    }
    if (!sampler || !registry_add(restoration->registry, sampler))
        error_no_memory(restoration->error);
    if (sampler) {
        sampler->established = sampler->saves.on_disk = true;
        sampler->changes = sampler->saves.saved_changes = 1;
        sampler_release(sampler);
    }
}

bool restore_all(const struct directory *directory, struct registry *registry, size_t *damaged,
                 struct error *error) {
    struct restoration restoration = {directory, registry, 0, error};
    int errnum = directory_scan(directory, restore_one, &restoration);
    if (errnum != 0)
        error_set(error, ERROR_IO_ERROR, "cannot list %s: %s", directory->path, strerror(errnum));
    if (error->code != ERROR_NONE)
        return false;
    *damaged = restoration.damaged;
    log_write(LOG_LEVEL_INFO, "keeping state in %s; samplers restored: %zu", directory->path,
              registry->samplers.count - restoration.damaged);
    return true;
}
