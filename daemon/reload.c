#include "daemon/reload.h"

#include "daemon/supervisor.h"

static void run_load(struct job *job) {
    struct reloader *reloader = CONTAINER_OF(job, struct reloader, job);
    if (config_load(&reloader->config, reloader->flags, &reloader->error))
        config_load_secrets(&reloader->config, &reloader->error);
}

/* All that can fail. The samplers come last, as they are not undone. */
static bool prepare(struct reloader *reloader) {
    struct service *service = reloader->service;
    const struct settings *fresh = &reloader->config.settings;
    memory_set_limit(&service->memory, max_u64(fresh->max_memory, service->settings.max_memory));
    if (listeners_prepare(reloader->listeners, &reloader->config, &reloader->error) &&
        declarations_realize(&fresh->declarations, &service->registry, fresh->max_samplers,
                             &reloader->error))
        return true;
    listeners_abort(reloader->listeners);
    return false;
}

static void take_secrets(struct service *service, struct config *config) {
    if (service->tokens.required && !config->tokens.required)
        log_write(LOG_LEVEL_WARNING, "token_file is no longer set, so no token is required");
    tokens_free(&service->tokens);
    peer_access_free(&service->fleet.access);
    service->tokens = config->tokens;
    service->fleet.access = config->peer_access;
    config->tokens = (struct tokens){0};
    config->peer_access = (struct peer_access){0};
}

static void commit(struct reloader *reloader) {
    struct config *config = &reloader->config;
    log_set_level(config->settings.log_level);
    settings_replace(&reloader->service->settings, &config->settings);
    take_secrets(reloader->service, config);
    listeners_commit(reloader->listeners, config);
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
    config_free(&reloader->config);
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
    pool_submit(reloader->service->pool, &reloader->job, NULL);
}
