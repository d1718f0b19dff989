#include "daemon/app/upkeep.h"

#include "daemon/base/heap.h"

enum {
    INTERVAL_MS = 1000,
    BUSY_BYTES = 16 << 20, /* received in that time */
};

static void run_trim(struct job *job) {
    heap_trim(memory_used(&CONTAINER_OF(job, struct upkeep, trim)->service->memory));
}

static void finish_trim(struct job *job) {
    CONTAINER_OF(job, struct upkeep, trim)->trimming = false;
}

static void on_timer(uv_timer_t *timer) {
    struct upkeep *upkeep = CONTAINER_OF(timer, struct upkeep, timer);
    const struct service *service = upkeep->service;
    heap_set_busy(service->metrics.received_bytes - upkeep->received_bytes >= BUSY_BYTES);
    upkeep->received_bytes = service->metrics.received_bytes;
    if (upkeep->trimming || !heap_needs_trim(memory_used(&service->memory)))
        return;
    upkeep->trimming = true;
    upkeep->trim = (struct job){.run = run_trim, .done = finish_trim};
    pool_submit(service->writers, &upkeep->trim, NULL);
}

void upkeep_start(struct upkeep *upkeep, struct service *service) {
    *upkeep = (struct upkeep){.service = service};
    uv_timer_init(service->loop, &upkeep->timer);
    uv_unref((uv_handle_t *)&upkeep->timer);
    uv_timer_start(&upkeep->timer, on_timer, INTERVAL_MS, INTERVAL_MS);
}
