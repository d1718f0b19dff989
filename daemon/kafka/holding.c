#include "daemon/kafka/holding.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* A try can cost the reading of a whole snapshot, and take all free memory while it lasts. */
enum {
    FIRST_PAUSE_MS = 50,
    LONGEST_PAUSE_MS = 5000,
};

struct holding {
    struct list link;
    struct estate *estate;
    struct partition partition; /* is among the owned while `in_service` */
    bool in_service;
    bool arrived; /* at the log's end, and it has been read ever since */
    bool stalled; /* a note has failed, and others have waited ever since */
    bool losing;  /* that comes before the notes, which are of a later tenure */
    struct list notes;
    uint64_t pause_ms; /* after the note's latest failure; 0 if it has had none */
    uint64_t retry_at_ms;

    bool busy; /* a worker or the disk has the rest */
    struct note *note;
    struct error error;
    struct sampler *sampler;
    bool has_file;
    struct job job;
    uv_work_t restoring;
    struct save_wait saving;
};

static void proceed(struct holding *holding);

static struct partitions *partitions_of(const struct holding *holding) {
    return holding->estate->parent->partitions;
}

static void dispose(struct holding *holding) {
    if (holding->note)
        channel_dispose(holding->estate->channel, holding->note);
    holding->note = NULL;
}

static void free_sampler(struct holding *holding) {
    sampler_release(holding->sampler);
    holding->sampler = NULL;
}

static void answer(struct holding *holding) {
    channel_answer(holding->estate->channel, holding->note);
    holding->note = NULL;
}

static void show_progress(struct holding *holding) {
    pthread_mutex_lock(&partitions_of(holding)->mutex);
    holding->partition.catching_up = !holding->arrived || holding->stalled;
    pthread_mutex_unlock(&partitions_of(holding)->mutex);
}

static void stall(struct holding *holding) {
    struct estate *estate = holding->estate;
    (void)snprintf(estate->problem, sizeof estate->problem,
                   "%.100s/%" PRIu32 " waits, and skips nothing: %.250s",
                   partitions_of(holding)->topic, holding->partition.number,
                   holding->error.message);
    log_limited(LOG_LEVEL_WARNING, "[sampler %s] %s", estate->parent->name, estate->problem);
    holding->pause_ms = min_u64(max_u64(2 * holding->pause_ms, FIRST_PAUSE_MS), LONGEST_PAUSE_MS);
    holding->retry_at_ms = uv_now(estate->service->loop) + holding->pause_ms;
    holding->stalled = true;
    show_progress(holding);
}

/* After a failure the note stays, for holdings_retry(). */
static void end_work(struct holding *holding) {
    holding->busy = false;
    if (holding->error.code != ERROR_NONE && !holding->losing) {
        stall(holding);
        return;
    }
    holding->pause_ms = 0;
    proceed(holding);
}

/* Only this holding writes to the sampler, so it needs no lock to read while it is not busy. */
static void take_figures(struct holding *holding, struct skips skips) {
    struct partitions *partitions = partitions_of(holding);
    pthread_mutex_lock(&partitions->mutex);
    holding->partition.figures = figures_of(&holding->sampler->contents);
    partitions->skips.too_long += skips.too_long;
    partitions->skips.empty += skips.empty;
    partitions->skips.null += skips.null;
    pthread_mutex_unlock(&partitions->mutex);
}

/* Gaining */

static void run_restore(uv_work_t *work) {
    struct holding *holding = CONTAINER_OF(work, struct holding, restoring);
    const struct store *store = holding->estate->service->store;
    shard_restore(holding->sampler, holding->estate->parent, holding->partition.number,
                  store ? store_directory(store) : NULL, &holding->has_file, &holding->error);
}

static void enter_service(struct holding *holding) {
    struct sampler *sampler = holding->partition.sampler = holding->sampler;
    sampler->saves.on_disk = holding->has_file;
    holding->in_service = holding->partition.catching_up = true;
    take_figures(holding, (struct skips){0});
    partitions_add(partitions_of(holding), &holding->partition);
    log_write(LOG_LEVEL_INFO, "[sampler %s] gained %s/%" PRIu32 ", %s a snapshot",
              holding->estate->parent->name, partitions_of(holding)->topic,
              holding->partition.number, holding->has_file ? "with" : "without");
    holding->note->bookmark = shard_bookmark(sampler);
    answer(holding);
}

static void finish_restore(uv_work_t *work, int status) {
    (void)status;
    struct holding *holding = CONTAINER_OF(work, struct holding, restoring);
    if (holding->error.code == ERROR_NONE &&
        (registry_add_shard(&holding->estate->service->registry, holding->sampler) ||
         error_no_memory(&holding->error))) {
        enter_service(holding);
    } else {
        free_sampler(holding);
    }
    end_work(holding);
}

/* On libuv's threads, so that a slow disk takes up no worker. */
static void start_restore(struct holding *holding) {
    holding->sampler = shard_new(holding->estate->parent, holding->partition.number);
    holding->busy = holding->sampler != NULL;
    if (holding->busy)
        uv_queue_work(holding->estate->service->loop, &holding->restoring, run_restore,
                      finish_restore);
    else
        error_no_memory(&holding->error);
}

/* Writing */

static void run_write(struct job *job) {
    struct holding *holding = CONTAINER_OF(job, struct holding, job);
    const struct note *note = holding->note;
    if (note->batch)
        batch_insert(note->batch, holding->sampler, &holding->error);
    else
        shard_begin(holding->sampler, holding->estate->parent, note->partition, note->offset,
                    &holding->error);
}

static void count_batch(struct holding *holding, const struct figures *before, uint64_t too_long) {
    const struct figures *after = &holding->partition.figures;
    struct metrics *metrics = &holding->estate->service->metrics;
    metrics->items += after->stats.seen - before->stats.seen;
    metrics->skipped_items += after->skipped - before->skipped + too_long;
    if (too_long > 0)
        log_limited(LOG_LEVEL_WARNING, "[sampler %s] skipped %" PRIu64 " messages over max_item",
                    holding->estate->parent->name, too_long);
}

static void finish_write(struct job *job) {
    struct holding *holding = CONTAINER_OF(job, struct holding, job);
    struct figures before = holding->partition.figures;
    bool whole = holding->error.code == ERROR_NONE;
    struct skips skips = whole ? holding->note->skips : (struct skips){0};
    sampler_dequeued(holding->sampler);
    take_figures(holding, skips);
    if (whole || holding->partition.figures.next_offset != before.next_offset)
        sampler_note_change(holding->sampler);
    if (holding->note->batch)
        count_batch(holding, &before, skips.too_long);
    if (whole)
        dispose(holding);
    end_work(holding);
}

static void start_write(struct holding *holding) {
    holding->busy = true;
    holding->job = (struct job){.run = run_write, .done = finish_write};
    sampler_enqueue(holding->sampler, &holding->job);
}

static void judge_arrival(struct holding *holding) {
    const struct contents *contents = &holding->sampler->contents;
    uint64_t first_offset = shard_first_offset(holding->sampler);
    bool is_short = holding->partition.figures.stats.seen < partition_reach(&contents->spec);
    if (is_short && first_offset > holding->note->offset) {
        holding->note->offset = first_offset;
        answer(holding);
    } else {
        holding->arrived = true;
    }
}

/* Losing */

static void finish_saving(struct save_wait *wait) {
    struct holding *holding = CONTAINER_OF(wait, struct holding, saving);
    store_disown(holding->estate->service->store, holding->sampler);
    free_sampler(holding);
    holding->busy = false;
    proceed(holding);
}

/* If it fails, the store says so, and the older snapshot and the log will do. */
static void start_saving(struct holding *holding) {
    holding->busy = true;
    holding->saving = (struct save_wait){.error = &holding->error, .done = finish_saving};
    store_save(holding->estate->service->store, holding->sampler, &holding->saving);
}

static void leave_service(struct holding *holding) {
    struct service *service = holding->estate->service;
    log_write(LOG_LEVEL_INFO, "[sampler %s] gave up %s/%" PRIu32 " at offset %" PRIu64,
              holding->estate->parent->name, partitions_of(holding)->topic,
              holding->partition.number, holding->partition.figures.next_offset);
    partitions_remove(partitions_of(holding), &holding->partition);
    registry_remove_shard(&service->registry, holding->sampler);
    holding->partition.log_end = 0;
    holding->in_service = holding->arrived = false;
}

/* Notes */

static void act(struct holding *holding) {
    holding->error.code = ERROR_NONE;
    if (!holding->sampler) { /* a tenure's first note is NOTE_GAINED */
        start_restore(holding);
        return;
    }
    switch (holding->note->kind) {
    case NOTE_BEGIN:
    case NOTE_BATCH:
        start_write(holding);
        return;
    case NOTE_REACHED:
        judge_arrival(holding);
        break;
    default:
        holding->arrived = false;
    }
    show_progress(holding);
    dispose(holding);
}

/* It may free the holding. */
static void proceed(struct holding *holding) {
    if (holding->busy)
        return;
    if (holding->losing) {
        holding->losing = false;
        holding->pause_ms = 0;
        dispose(holding);
        if (holding->in_service) {
            leave_service(holding);
            if (holding->estate->service->store) {
                start_saving(holding);
                return;
            }
            free_sampler(holding);
        }
    }
    while (holding->note || !list_is_empty(&holding->notes)) {
        if (!holding->note)
            holding->note = CONTAINER_OF(list_pop(&holding->notes), struct note, link);
        act(holding);
        if (holding->note)
            return;
    }
    if (holding->stalled) {
        holding->stalled = false;
        show_progress(holding);
    }
    if (!holding->in_service) {
        list_remove(&holding->link);
        free(holding);
    }
}

/* What has not gone in yet is left to the next owner. */
static void lose(struct holding *holding) {
    while (!list_is_empty(&holding->notes))
        channel_dispose(holding->estate->channel,
                        CONTAINER_OF(list_pop(&holding->notes), struct note, link));
    holding->losing = true;
    proceed(holding);
}

static struct holding *find_or_add(struct estate *estate, uint32_t number) {
    for (struct list *link = estate->holdings.next; link != &estate->holdings; link = link->next)
        if (CONTAINER_OF(link, struct holding, link)->partition.number == number)
            return CONTAINER_OF(link, struct holding, link);
    struct holding *holding = malloc(sizeof *holding);
    if (holding) {
        *holding = (struct holding){.estate = estate, .partition.number = number};
        list_init(&holding->notes);
        list_append(&estate->holdings, &holding->link);
    }
    return holding;
}

/* The log's end jumps the queue, so that lag shows also while batches cannot go in. */
bool holdings_take(struct estate *estate, struct note *note) {
    struct holding *holding = find_or_add(estate, note->partition);
    if (!holding)
        return false;
    if (note->kind == NOTE_LOST) {
        channel_dispose(estate->channel, note);
        lose(holding);
    } else if (note->kind == NOTE_LOG_END) {
        pthread_mutex_lock(&partitions_of(holding)->mutex);
        holding->partition.log_end = note->offset;
        pthread_mutex_unlock(&partitions_of(holding)->mutex);
        channel_dispose(estate->channel, note);
    } else {
        list_append(&holding->notes, &note->link);
        if (!holding->note)
            proceed(holding);
    }
    return true;
}

static void visit_all(struct estate *estate, void (*visit)(struct holding *holding)) {
    for (struct list *link = estate->holdings.next, *next; link != &estate->holdings; link = next) {
        next = link->next;
        visit(CONTAINER_OF(link, struct holding, link));
    }
}

static void retry(struct holding *holding) {
    if (uv_now(holding->estate->service->loop) >= holding->retry_at_ms)
        proceed(holding);
}

void holdings_retry(struct estate *estate) {
    visit_all(estate, retry);
}

const char *holdings_problem(const struct estate *estate) {
    for (struct list *link = estate->holdings.next; link != &estate->holdings; link = link->next)
        if (CONTAINER_OF(link, struct holding, link)->pause_ms > 0)
            return estate->problem;
    return "";
}

void holdings_lose_all(struct estate *estate) {
    visit_all(estate, lose);
}
