#include "daemon/snapshot/restore.h"

#include "daemon/base/log.h"
#include "daemon/snapshot/snapshot.h"

#include <stdio.h>
#include <stdlib.h>

struct restore {
    const struct directory *directory;
    struct registry *registry;
    size_t damaged;
    struct error *error;
};

int restore_sampler(const struct directory *directory, struct sampler *sampler,
                    struct error *cause) {
    char *data = NULL;
    size_t length = 0;
    int errnum = directory_read(directory, sampler->name, &data, &length);
    sampler->account.ceiling = CEILING_RESTORE;
    if (errnum != 0)
        error_set(cause, ERROR_IO_ERROR, "%s", strerror(errnum));
    else if (snapshot_read(&sampler->state, (struct span){data, length}, cause))
        sampler_recount(sampler);
    sampler->account.ceiling = CEILING_NONE;
    free(data);
    return errnum;
}

static void mark_damaged(struct restore *restore, struct sampler *sampler, const char *cause) {
    state_free(&sampler->state);
    if (asprintf(&sampler->damage,
                 "%s" SNAPSHOT_SUFFIX " did not load: %s. Put that right and restart, or drop the "
                 "sampler, which moves the file aside",
                 sampler->name, cause) < 0) {
        sampler->damage = NULL;
        error_no_memory(restore->error);
        return;
    }
    restore->damaged++;
    log_write(LOG_LEVEL_ERROR, "%s/%s", restore->directory->path, sampler->damage);
}

static void restore_one(void *context, const char *name) {
    struct restore *restore = context;
    struct sampler *sampler = sampler_new(&restore->registry->env, span_of(name));
    struct error cause = {0};
    if (sampler)
        restore_sampler(restore->directory, sampler, &cause);
    if (cause.code != ERROR_NONE)
        mark_damaged(restore, sampler, cause.message);
    if (!sampler || !registry_add(restore->registry, sampler))
        error_no_memory(restore->error);
    if (sampler) {
        sampler->established = sampler->saves.on_disk = true;
        sampler->changes = sampler->saves.saved_changes = 1;
        sampler_release(sampler);
    }
}

bool restore_all(const struct directory *directory, struct registry *registry, size_t *damaged,
                 struct error *error) {
    struct restore restore = {directory, registry, 0, error};
    int errnum = directory_scan(directory, restore_one, &restore);
    if (errnum != 0)
        error_set(error, ERROR_IO_ERROR, "cannot list %s: %s", directory->path, strerror(errnum));
    if (error->code != ERROR_NONE)
        return false;
    *damaged = restore.damaged;
    log_write(LOG_LEVEL_INFO, "keeping state in %s; samplers restored: %zu", directory->path,
              registry->samplers.count - restore.damaged);
    return true;
}
