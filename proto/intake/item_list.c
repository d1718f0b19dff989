#include "proto/intake/block.h"
#include "proto/intake/json_items.h"
#include "proto/intake/runs.h"
#include "proto/otlp/logs.h"

enum {
    MAX_SEAL_TASKS = 128,
    MIN_TASK_BYTES = 1024 * 1024,
};

static void link_runs(struct item_list *list, struct run *first, struct run *last) {
    if (list->last)
        list->last->next = first;
    else
        list->first = first;
    list->last = last;
}

void item_list_add_run(struct item_list *list, struct run *run) {
    run->next = NULL;
    link_runs(list, run, run);
    list->count += run->count;
}

void item_list_move(struct item_list *list, struct item_list *from) {
    link_runs(list, from->first, from->last);
    list->count += from->count;
    list->bytes += from->bytes;
    list->unsealed_bytes += from->unsealed_bytes;
    list->too_long += from->too_long;
    *from = (struct item_list){0};
}

void item_list_free(struct item_list *list) {
    for (struct run *run = list->first, *next; run; run = next) {
        next = run->next;
        run->release(run);
    }
    *list = (struct item_list){0};
}

/* Task i takes the runs from bounds[i] up to bounds[i + 1]. Returns the number of tasks. */
static size_t share_out(const struct item_list *list, struct run *bounds[MAX_SEAL_TASKS + 1]) {
    uint64_t task_bytes = max_u64(MIN_TASK_BYTES, list->unsealed_bytes / MAX_SEAL_TASKS + 1);
    uint64_t given = task_bytes;
    size_t tasks = 0;
    for (struct run *run = list->first; run; run = run->next) {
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

static void seal_lines(struct item_list *list, const riffle_workers *workers) {
    struct run *bounds[MAX_SEAL_TASKS + 1];
    workers_run(workers, share_out(list, bounds), seal_share, (void *)bounds);

    struct item_list sealed = {.bytes = list->bytes};
    for (struct run *run = list->first, *next; run; run = next) {
        next = run->next;
        if (run->count > 0)
            item_list_add_run(&sealed, run);
        else
            run->release(run);
    }
    *list = sealed;
}

static bool seal_document(struct item_list *list, struct error *error) {
    struct item_list items = {0};
    const struct block *body = block_of(list->first);
    if (!(body->format == PAYLOAD_JSON ? json_items_split : otlp_split)(&items, body, error))
        return false;
    if (body->format == PAYLOAD_JSON) /* a seeded sampler's picks depend on this count */
        items.bytes = list->bytes;
    item_list_free(list);
    *list = items;
    return true;
}

bool item_list_seal(struct item_list *list, const riffle_workers *workers, struct error *error) {
    if (list->unsealed_bytes == 0)
        return true;
    if (!list->first->item && payload_is_document(block_of(list->first)->format))
        return seal_document(list, error);
    seal_lines(list, workers);
    return true;
}
