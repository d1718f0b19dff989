#include "daemon/upkeep.h"

enum {
    INTERVAL_MS = 1000,
    BUSY_BYTES = 16 << 20, /* received in that time */
};

static void run_trim(struct job *job) {
    memory_trim(&CONTAINER_OF(job, struct upkeep, trim)->service->memory);
}

static void finish_trim(struct job *job) {
    job->run = NULL;
}

/* A busy daemon would only error the same pages in again, so it trims only near its limit. */
static void on_timer(uv_timer_t *timer) {
    struct upkeep *upkeep = CONTAINER_OF(timer, struct upkeep, timer);
    const struct service *service = upkeep->service;
    bool busy = service->metrics.received_bytes - upkeep->received_bytes >= BUSY_BYTES;
    bool has_room = memory_occupied(&service->memory) < service->settings.max_memory / 2;
    upkeep->received_bytes = service->metrics.received_bytes;
    if (upkeep->trim.run || (busy && has_room) || !memory_needs_trim(&service->memory))
        return;
    upkeep->trim = (struct job){.run = run_trim, .done = finish_trim};
    pool_submit(service->pool, &upkeep->trim, NULL);
}

void upkeep_init(struct upkeep *upkeep, uv_loop_t *loop) {
    *upkeep = (struct upkeep){0};
    uv_timer_init(loop, &upkeep->timer);
    uv_unref((uv_handle_t *)&upkeep->timer);
}

void upkeep_start(struct upkeep *upkeep, struct service *service) {
    upkeep->service = service;
    uv_timer_start(&upkeep->timer, on_timer, INTERVAL_MS, INTERVAL_MS);
}

void upkeep_stop(struct upkeep *upkeep) {
    uv_timer_stop(&upkeep->timer);
}

void upkeep_close(struct upkeep *upkeep) {
    uv_close((uv_handle_t *)&upkeep->timer, NULL);
}
