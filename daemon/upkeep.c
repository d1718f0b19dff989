#include "daemon/upkeep.h"

#include "daemon/base/heap.h"

enum {
    INTERVAL_MS = 1000,
    BUSY_BYTES = 16 << 20, /* received in that time */
};

static void run_trim(struct job *job) {
    heap_trim(memory_used(CONTAINER_OF(job, struct upkeep, trim)->memory));
}

static void finish_trim(struct job *job) {
    CONTAINER_OF(job, struct upkeep, trim)->trimming = false;
}

static void on_timer(uv_timer_t *timer) {
    struct upkeep *upkeep = CONTAINER_OF(timer, struct upkeep, timer);
    heap_set_busy(*upkeep->received_bytes - upkeep->received_before >= BUSY_BYTES);
    upkeep->received_before = *upkeep->received_bytes;
    if (upkeep->trimming || !heap_needs_trim(memory_used(upkeep->memory)))
        return;
    upkeep->trimming = true;
    upkeep->trim = (struct job){.run = run_trim, .done = finish_trim};
    pool_submit(upkeep->pool, &upkeep->trim, NULL);
}

void upkeep_init(struct upkeep *upkeep, uv_loop_t *loop) {
    *upkeep = (struct upkeep){0};
    uv_timer_init(loop, &upkeep->timer);
    uv_unref((uv_handle_t *)&upkeep->timer);
}

void upkeep_start(struct upkeep *upkeep, struct pool *pool, const struct memory *memory,
                  const uint64_t *received_bytes) {
    upkeep->pool = pool;
    upkeep->memory = memory;
    upkeep->received_bytes = received_bytes;
    uv_timer_start(&upkeep->timer, on_timer, INTERVAL_MS, INTERVAL_MS);
}

void upkeep_stop(struct upkeep *upkeep) {
    uv_timer_stop(&upkeep->timer);
}

void upkeep_close(struct upkeep *upkeep) {
    uv_close((uv_handle_t *)&upkeep->timer, NULL);
}
