#include "daemon/kafka/partition_state.h"

#include "daemon/kafka/shard.h"
#include "daemon/sampler/batch.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Tries are spaced out, since each may read a whole snapshot and briefly take all free memory. */
enum {
    FIRST_PAUSE_MS = 50,
    LONGEST_PAUSE_MS = 5000,
};

struct partition_state {
    struct list link;
    struct assignment *assignment;
    struct partition partition; /* queries can see it while `in_service` */
    bool in_service;
    bool caught_up; /* it has reached the log's end, and been read ever since */
    bool stalled;   /* an event has failed, and others have waited ever since */
    bool losing;    /* it must be given up first; any queued events are for gaining it again */
    struct list events;
    uint64_t pause_ms; /* after the event's latest failure; 0 if it has had none */
    uint64_t retry_at_ms;

    bool busy; /* a worker or the disk is using the members below */
    struct event *event;
    struct error error;
    struct sampler *sampler;
    bool has_file;
    struct batch batch; /* holds one of the event's slices */
    size_t next_slice;
    struct job job;
    uv_work_t restoring;
    struct save_wait saving;
};

static void proceed(struct partition_state *owned);

static struct partitions *partitions_of(const struct partition_state *owned) {
    return owned->assignment->parent->partitions;
}

static void dispose(struct partition_state *owned) {
    if (owned->event)
        channel_dispose(owned->assignment->channel, owned->event);
    owned->event = NULL;
    owned->next_slice = 0;
    item_list_free(&owned->batch.items);
}

static void free_sampler(struct partition_state *owned) {
    sampler_release(owned->sampler);
    owned->sampler = NULL;
}

static void answer(struct partition_state *owned) {
    channel_answer(owned->assignment->channel, owned->event);
    owned->event = NULL;
}

static void show_progress(struct partition_state *owned) {
    owned->partition.catching_up = !owned->caught_up || owned->stalled;
}

static void stall(struct partition_state *owned) {
    struct assignment *assignment = owned->assignment;
    (void)snprintf(assignment->problem, sizeof assignment->problem,
                   "%.100s/%" PRIu32 " waits, and skips nothing: %.250s",
                   partitions_of(owned)->topic, owned->partition.number, owned->error.message);
    log_limited(LOG_LEVEL_WARNING, "[sampler %s] %s", assignment->parent->name,
                assignment->problem);
    owned->pause_ms = min_u64(max_u64(2 * owned->pause_ms, FIRST_PAUSE_MS), LONGEST_PAUSE_MS);
    owned->retry_at_ms = uv_now(assignment->registry->env.loop) + owned->pause_ms;
    owned->stalled = true;
    show_progress(owned);
}

/* After a failure the event stays, for assignment_retry(). */
static void end_work(struct partition_state *owned) {
    owned->busy = false;
    if (owned->error.code != ERROR_NONE && !owned->losing) {
        stall(owned);
        return;
    }
    owned->pause_ms = 0;
    proceed(owned);
}

/* Gaining */

static void run_restore(uv_work_t *work) {
    struct partition_state *owned = CONTAINER_OF(work, struct partition_state, restoring);
    const struct store *store = owned->assignment->store;
    shard_restore(owned->sampler, owned->assignment->parent, owned->partition.number,
                  store ? store_directory(store) : NULL, &owned->has_file, &owned->error);
}

static void enter_service(struct partition_state *owned) {
    struct sampler *sampler = owned->partition.sampler = owned->sampler;
    sampler_recount(sampler);
    sampler->saves.on_disk = owned->has_file;
    owned->in_service = owned->partition.catching_up = true;
    partitions_add(partitions_of(owned), &owned->partition);
    log_write(LOG_LEVEL_INFO, "[sampler %s] gained %s/%" PRIu32 ", %s a snapshot",
              owned->assignment->parent->name, partitions_of(owned)->topic, owned->partition.number,
              owned->has_file ? "with" : "without");
    owned->event->checkpoint = sampler->state.log.end;
    answer(owned);
}

static void finish_restore(uv_work_t *work, int status) {
    (void)status;
    struct partition_state *owned = CONTAINER_OF(work, struct partition_state, restoring);
    if (owned->error.code == ERROR_NONE)
        enter_service(owned);
    else
        free_sampler(owned);
    end_work(owned);
}

/* On libuv's threads, so that a slow disk takes up no worker. */
static void start_restore(struct partition_state *owned) {
    owned->sampler = shard_new(owned->assignment->parent, owned->partition.number);
    owned->busy = owned->sampler != NULL;
    if (owned->busy)
        uv_queue_work(owned->assignment->registry->env.loop, &owned->restoring, run_restore,
                      finish_restore);
    else
        error_no_memory(&owned->error);
}

/* Writing */

static void run_begin(struct job *job) {
    struct partition_state *owned = CONTAINER_OF(job, struct partition_state, job);
    shard_begin(owned->sampler, owned->assignment->parent, owned->event->partition,
                owned->event->offset, &owned->error);
}

static void finish_begin(struct job *job) {
    struct partition_state *owned = CONTAINER_OF(job, struct partition_state, job);
    sampler_dequeued(owned->sampler);
    if (owned->error.code == ERROR_NONE) {
        sampler_recount(owned->sampler);
        sampler_note_change(owned->sampler);
        dispose(owned);
    }
    end_work(owned);
}

static void start_begin(struct partition_state *owned) {
    owned->busy = true;
    owned->job = (struct job){.run = run_begin, .done = finish_begin};
    sampler_enqueue(owned->sampler, &owned->job);
}

static void count_batch(struct partition_state *owned) {
    struct skips skips = owned->event->skips;
    struct skips *total = &partitions_of(owned)->skips;
    *total = (struct skips){total->too_long + skips.too_long, total->empty + skips.empty,
                            total->null + skips.null};
    owned->assignment->registry->env.totals->skipped_items += skips.too_long;
    if (skips.too_long > 0)
        log_limited(LOG_LEVEL_WARNING, "[sampler %s] skipped %" PRIu64 " messages over max_item",
                    owned->assignment->parent->name, skips.too_long);
    owned->pause_ms = 0;
    dispose(owned);
}

static void finish_batch(struct batch *batch) {
    struct partition_state *owned = CONTAINER_OF(batch, struct partition_state, batch);
    if (!batch->refused)
        count_batch(owned);
    end_work(owned);
}

static bool take_next_slice(struct batch *batch) {
    struct partition_state *owned = CONTAINER_OF(batch, struct partition_state, batch);
    if (owned->next_slice == owned->event->slice_count)
        return false;
    batch->follows_gap = owned->event->follows_gap && owned->next_slice == 0;
    struct log_slice *slice = &owned->event->slices[owned->next_slice++];
    batch->items = slice->items;
    batch->time_ms = slice->time_ms;
    batch->read_up_to = slice->after;
    slice->items = (struct item_list){0};
    return true;
}

/* It has one batch under way at a time. After a refusal, it goes on from the refused slice. */
static void submit_batch(struct partition_state *owned) {
    struct batch *batch = &owned->batch;
    if (owned->next_slice == 0) {
        *batch = (struct batch){.columns = owned->sampler->state.spec.columns,
                                .may_skip = true,
                                .error = &owned->error,
                                .done = finish_batch,
                                .refill = owned->event->slice_count > 1 ? take_next_slice : NULL};
        take_next_slice(batch);
    }
    owned->busy = sampler_submit(owned->sampler, batch) != SUBMISSION_DONE;
    if (!owned->busy && batch->refused)
        stall(owned);
    else if (!owned->busy)
        count_batch(owned);
}

/* If the window is not full and the log has older messages, the thread must read further back. */
static void check_caught_up(struct partition_state *owned) {
    const struct sampler_state *state = &owned->sampler->state;
    uint64_t first_offset = state->log.first_offset;
    bool is_short = owned->sampler->summary.stats.seen < partition_reach(&state->spec);
    if (is_short && first_offset > owned->event->offset) {
        owned->event->offset = first_offset;
        answer(owned);
    } else {
        owned->caught_up = true;
    }
}

/* Losing */

static void finish_saving(struct save_wait *wait) {
    struct partition_state *owned = CONTAINER_OF(wait, struct partition_state, saving);
    store_disown(owned->assignment->store, owned->sampler);
    free_sampler(owned);
    owned->busy = false;
    proceed(owned);
}

/* A failure loses nothing: the next owner reads the log from the older snapshot on. */
static void start_saving(struct partition_state *owned) {
    owned->busy = true;
    owned->saving = (struct save_wait){.error = &owned->error, .done = finish_saving};
    store_save(owned->assignment->store, owned->sampler, &owned->saving);
}

static void leave_service(struct partition_state *owned) {
    log_write(LOG_LEVEL_INFO, "[sampler %s] gave up %s/%" PRIu32 " at offset %" PRIu64,
              owned->assignment->parent->name, partitions_of(owned)->topic, owned->partition.number,
              owned->sampler->summary.next_offset);
    list_remove(&owned->partition.link);
    owned->partition.log_end = 0;
    owned->in_service = owned->caught_up = false;
}

/* Events */

static void act(struct partition_state *owned) {
    owned->error.code = ERROR_NONE;
    if (!owned->sampler) { /* so this is EVENT_GAINED */
        start_restore(owned);
        return;
    }
    switch (owned->event->kind) {
    case EVENT_BEGIN:
        start_begin(owned);
        return;
    case EVENT_BATCH:
        submit_batch(owned);
        return;
    case EVENT_REACHED:
        check_caught_up(owned);
        break;
    default:
        owned->caught_up = false;
    }
    show_progress(owned);
    dispose(owned);
}

/* It may free the partition. */
static void proceed(struct partition_state *owned) {
    if (owned->busy)
        return;
    if (owned->losing) {
        owned->losing = false;
        owned->pause_ms = 0;
        dispose(owned);
        if (owned->in_service) {
            leave_service(owned);
            if (owned->assignment->store) {
                start_saving(owned);
                return;
            }
            free_sampler(owned);
        }
    }
    while (owned->event || !list_is_empty(&owned->events)) {
        if (!owned->event)
            owned->event = CONTAINER_OF(list_pop(&owned->events), struct event, link);
        act(owned);
        if (owned->event)
            return;
    }
    if (owned->stalled) {
        owned->stalled = false;
        show_progress(owned);
    }
    if (!owned->in_service) {
        list_remove(&owned->link);
        free(owned);
    }
}

/* What has not gone in yet is left to the next owner. */
static void lose(struct partition_state *owned) {
    while (!list_is_empty(&owned->events))
        channel_dispose(owned->assignment->channel,
                        CONTAINER_OF(list_pop(&owned->events), struct event, link));
    owned->losing = true;
    proceed(owned);
}

static struct partition_state *find_or_add(struct assignment *assignment, uint32_t number) {
    LIST_EACH(struct partition_state, owned, &assignment->partitions)
        if (owned->partition.number == number)
            return owned;
    struct partition_state *owned = malloc(sizeof *owned);
    if (owned) {
        *owned = (struct partition_state){.assignment = assignment, .partition.number = number};
        list_init(&owned->events);
        list_append(&assignment->partitions, &owned->link);
    }
    return owned;
}

/* EVENT_LOG_END is not queued, so that the lag stays up to date while batches cannot go in. */
bool assignment_take_event(struct assignment *assignment, struct event *event) {
    struct partition_state *owned = find_or_add(assignment, event->partition);
    if (!owned)
        return false;
    if (event->kind == EVENT_LOST) {
        channel_dispose(assignment->channel, event);
        lose(owned);
    } else if (event->kind == EVENT_LOG_END) {
        owned->partition.log_end = event->offset;
        channel_dispose(assignment->channel, event);
    } else {
        list_append(&owned->events, &event->link);
        if (!owned->event)
            proceed(owned);
    }
    return true;
}

void assignment_retry(struct assignment *assignment) {
    LIST_EACH(struct partition_state, owned, &assignment->partitions)
        if (uv_now(assignment->registry->env.loop) >= owned->retry_at_ms)
            proceed(owned);
}

const char *assignment_problem(const struct assignment *assignment) {
    LIST_EACH(struct partition_state, owned, &assignment->partitions)
        if (owned->pause_ms > 0)
            return assignment->problem;
    return "";
}

void assignment_lose_all(struct assignment *assignment) {
    LIST_EACH(struct partition_state, owned, &assignment->partitions)
        lose(owned);
}
