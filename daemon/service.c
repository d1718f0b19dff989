#include "daemon/service.h"

#include "daemon/base/entropy.h"
#include "daemon/base/heap.h"

#include <errno.h>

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
    heap_init();
    memory_init(&service->memory, settings->max_memory);
    service->fleet.daemon_id = entropy_seed().words[0];
    list_init(&service->fleet.waiting);
    if (!tokens_load(&service->tokens, settings->token_file, error) ||
        !peer_access_load(&service->fleet.access, settings, error))
        return false;

    service->pool = pool_start(loop, (unsigned)settings->workers, "riffled-worker");
    if (!service->pool)
        return error_set(error, ERROR_UNAVAILABLE, "cannot start the workers: %s", strerror(errno));
    registry_init(&service->registry,
                  (struct sampler_env){.contents = {&service->memory.samplers.allocator,
                                                    pool_workers(service->pool), &service->clock},
                                       .records = &service->memory.essential.allocator,
                                       .pool = service->pool,
                                       .loop = loop,
                                       .memory = &service->memory});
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
    if (service->pool) {
        registry_clear(&service->registry);
        while (pool_outstanding(service->pool) > 0)
            uv_run(service->loop, UV_RUN_ONCE);
        pool_stop(service->pool);
    }
    peer_access_free(&service->fleet.access);
    tokens_free(&service->tokens);
    settings_free(&service->settings);
    return saved;
}
