#include "daemon/app/reload.h"

#include "daemon/app/supervisor.h"

static void run_load(struct job *job) {
    struct reloader *reloader = CONTAINER_OF(job, struct reloader, job);
    if (setup_load(&reloader->setup, reloader->flags, &reloader->error))
        setup_load_secrets(&reloader->setup, &reloader->error);
}

/* All that can fail. The samplers come last, as they cannot be undone, and under the new limits. */
static bool prepare(struct reloader *reloader) {
    struct service *service = reloader->service;
    const struct config *config = &reloader->setup.config;
    uint64_t max_samplers = service->settings.max_samplers;
    service->settings.max_samplers = config->settings.max_samplers;
    memory_set_limit(&service->memory,
                     max_u64(config->settings.max_memory, service->settings.max_memory));
    if (listeners_prepare(reloader->listeners, config, &reloader->error) &&
        registry_declare(&service->registry, &config->settings.declarations, &reloader->error))
        return true;
    service->settings.max_samplers = max_samplers;
    listeners_abort(reloader->listeners);
    return false;
}

static void commit(struct reloader *reloader) {
    struct settings *fresh = &reloader->setup.config.settings;
    log_set_level(fresh->log_level);
    settings_replace(&reloader->service->settings, fresh);
    setup_commit(&reloader->setup, reloader->service, reloader->listeners);
    sources_update(reloader->sources);
}

static void apply(struct reloader *reloader) {
    bool valid = reloader->error.code == ERROR_NONE && prepare(reloader);
    if (valid) {
        commit(reloader);
        log_write(LOG_LEVEL_INFO, "reloaded the config");
    } else {
        log_write(LOG_LEVEL_ERROR, "the reload failed, and the old config stays: %s",
                  reloader->error.message);
    }
    memory_set_limit(&reloader->service->memory, reloader->service->settings.max_memory);
    supervisor_reloaded(valid);
}

static void finish_load(struct job *job) {
    struct reloader *reloader = CONTAINER_OF(job, struct reloader, job);
    bool stopping = reloader->listeners->stopping;
    if (!stopping)
        apply(reloader);
    setup_free(&reloader->setup);
    reloader->under_way = false;
    if (reloader->wanted_again && !stopping)
        reloader_request(reloader);
}

void reloader_request(struct reloader *reloader) {
    reloader->wanted_again = reloader->under_way;
    if (reloader->under_way)
        return;
    supervisor_reloading();
    reloader->under_way = true;
    reloader->error.code = ERROR_NONE;
    reloader->job = (struct job){.run = run_load, .done = finish_load};
    pool_submit(reloader->service->writers, &reloader->job, NULL);
}
