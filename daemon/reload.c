#include "daemon/reload.h"

#include "daemon/supervisor.h"

static void run_load(struct job *job) {
    struct reloader *reloader = CONTAINER_OF(job, struct reloader, job);
    if (config_load(&reloader->config, reloader->flags, &reloader->fault))
        tokens_load(&reloader->tokens, reloader->config.settings.token_file, &reloader->fault);
}

/* All that can fail. The samplers come last, as they are not undone. */
static bool prepare(struct reloader *reloader) {
    struct service *service = reloader->service;
    const struct settings *fresh = &reloader->config.settings;
    memory_set_limit(&service->memory, max_u64(fresh->max_memory, service->settings.max_memory));
    if (listeners_prepare(reloader->listeners, &reloader->config, &reloader->fault) &&
        declarations_realize(&fresh->declarations, &service->registry, fresh->max_samplers,
                             &reloader->fault))
        return true;
    listeners_abort(reloader->listeners);
    return false;
}

static void commit(struct reloader *reloader) {
    struct service *service = reloader->service;
    log_set_level(reloader->config.settings.log_level);
    settings_replace(&service->settings, &reloader->config.settings);
    if (service->tokens.required && !reloader->tokens.required)
        log_write(LOG_LEVEL_WARNING, "token_file is no longer set, so no token is required");
    tokens_free(&service->tokens);
    service->tokens = reloader->tokens;
    reloader->tokens = (struct tokens){0};
    listeners_commit(reloader->listeners, &reloader->config);
}

static void apply(struct reloader *reloader) {
    bool valid = reloader->fault.code == FAULT_NONE && prepare(reloader);
    if (valid) {
        commit(reloader);
        log_write(LOG_LEVEL_INFO, "reloaded the config");
    } else {
        log_write(LOG_LEVEL_ERROR, "the reload failed, and the old config stays: %s",
                  reloader->fault.message);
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
    tokens_free(&reloader->tokens);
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
    reloader->fault.code = FAULT_NONE;
    reloader->job = (struct job){.run = run_load, .done = finish_load};
    pool_submit(reloader->service->pool, &reloader->job, NULL);
}
