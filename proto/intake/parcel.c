#include "proto/intake/block.h"
#include "proto/intake/json_items.h"
#include "proto/intake/runs.h"

enum {
    MAX_SEAL_TASKS = 128,
    MIN_TASK_BYTES = 1024 * 1024,
};

static void link_runs(struct parcel *parcel, struct run *first, struct run *last) {
    if (parcel->last)
        parcel->last->next = first;
    else
        parcel->first = first;
    parcel->last = last;
}

void parcel_add_run(struct parcel *parcel, struct run *run) {
    run->next = NULL;
    link_runs(parcel, run, run);
    parcel->count += run->count;
}

void parcel_move(struct parcel *parcel, struct parcel *from) {
    link_runs(parcel, from->first, from->last);
    parcel->count += from->count;
    parcel->bytes += from->bytes;
    parcel->unsealed_bytes += from->unsealed_bytes;
    *from = (struct parcel){0};
}

void parcel_free(struct parcel *parcel) {
    for (struct run *run = parcel->first, *next; run; run = next) {
        next = run->next;
        run->release(run);
    }
    *parcel = (struct parcel){0};
}

/* Task i takes the runs from bounds[i] up to bounds[i + 1]. Returns the number of tasks. */
static size_t share_out(const struct parcel *parcel, struct run *bounds[MAX_SEAL_TASKS + 1]) {
    uint64_t task_bytes = max_u64(MIN_TASK_BYTES, parcel->unsealed_bytes / MAX_SEAL_TASKS + 1);
    uint64_t given = task_bytes;
    size_t tasks = 0;
    for (struct run *run = parcel->first; run; run = run->next) {
        if (run->item)
            continue;
        if (given >= task_bytes) {
            bounds[tasks++] = run;
            given = 0;
        }
        given += block_of(run)->length;
    }
    bounds[tasks] = NULL;
    return tasks;
}

static void seal_share(void *argument, size_t task) {
    struct run **bounds = argument;
    for (struct run *run = bounds[task]; run != bounds[task + 1]; run = run->next)
        if (!run->item)
            block_seal(block_of(run));
}

static void seal_lines(struct parcel *parcel, const riffle_workers *workers) {
    struct run *bounds[MAX_SEAL_TASKS + 1];
    workers_run(workers, share_out(parcel, bounds), seal_share, (void *)bounds);

    struct parcel sealed = {.bytes = parcel->bytes};
    for (struct run *run = parcel->first, *next; run; run = next) {
        next = run->next;
        if (run->count > 0)
            parcel_add_run(&sealed, run);
        else
            run->release(run);
    }
    *parcel = sealed;
}

static bool seal_json(struct parcel *parcel, struct fault *fault) {
    struct parcel items = {0};
    if (!json_items_split(&items, block_of(parcel->first), fault))
        return false;
    items.bytes = parcel->bytes;
    parcel_free(parcel);
    *parcel = items;
    return true;
}

bool parcel_seal(struct parcel *parcel, const riffle_workers *workers, struct fault *fault) {
    if (parcel->unsealed_bytes == 0)
        return true;
    if (!parcel->first->item && block_of(parcel->first)->format == PAYLOAD_JSON)
        return seal_json(parcel, fault);
    seal_lines(parcel, workers);
    return true;
}
