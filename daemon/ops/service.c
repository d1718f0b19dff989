#include "daemon/ops/service.h"

#include "daemon/base/entropy.h"

#include <errno.h>

enum {
    BACKGROUND_EXTRA = 4 /* threads, so that a few slow queries do not hold up quick ones */
};

static bool start_pools(struct service *service, struct error *error) {
    uv_loop_t *loop = service->loop;
    unsigned workers = (unsigned)service->settings.workers;
    return ((service->writers = pool_start(loop, workers, "riffled-worker", false)) &&
            (service->readers = pool_start(loop, workers, "riffled-reader", false)) &&
            (service->background =
                 pool_start(loop, workers + BACKGROUND_EXTRA, "riffled-query", true))) ||
           error_set(error, ERROR_UNAVAILABLE, "cannot start the workers: %s", strerror(errno));
}

bool service_open(struct service *service, uv_loop_t *loop, struct settings *settings,
                  struct error *error) {
    riffle_seed seed = entropy_seed();
    *service = (struct service){.loop = loop,
                                .clock = clock_start(clock_read_system_ms),
                                .settings = *settings,
                                .query_seeds = rng_keyed(&seed, 0, 0, 0, 0)};
    *settings = (struct settings){0};
    settings = &service->settings;
    log_set_level(settings->log_level);
    memory_init(&service->memory, settings->max_memory);
    admission_init(&service->admission, &service->memory, loop);
    if (!start_pools(service, error))
        return false;

    registry_init(&service->registry,
                  (struct sampler_env){.state = {pool_workers(service->writers), &service->clock},
                                       .loop = loop,
                                       .pool = service->writers,
                                       .memory = &service->memory,
                                       .admission = &service->admission,
                                       .settings = settings,
                                       .totals = &service->metrics.ingest});
    service->fleet = (struct fleet){&service->registry, service->readers, service->background,
                                    .daemon_id = entropy_seed().words[0]};
    list_init(&service->fleet.waiting);

    if (!settings->state_dir) {
        log_write(LOG_LEVEL_INFO, "keeping no state on disk; --state-dir DIR keeps samplers "
                                  "across restarts");
        return true;
    }
    service->store = store_open(loop, &service->registry, settings, error);
    return service->store != NULL;
}

bool service_close(struct service *service) {
    bool saved = !service->store || store_close(service->store);
    registry_clear(&service->registry);
    struct pool *pools[] = {service->background, service->readers, service->writers};
    for (size_t i = 0; i < COUNT_OF(pools); i++) {
        while (pools[i] && pool_outstanding(pools[i]) > 0)
            uv_run(service->loop, UV_RUN_ONCE);
        if (pools[i])
            pool_stop(pools[i]);
    }
    if (service->admission.memory)
        admission_close(&service->admission);
    peer_access_free(&service->fleet.access);
    tokens_free(&service->tokens);
    settings_free(&service->settings);
    return saved;
}
