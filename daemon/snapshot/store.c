/*
 * A sampler has at most one disk job at a time: a save or a drop. It keeps its name
 * until a drop has succeeded, so disk jobs for one file never overlap.
 *
 * A save pauses the sampler's strand while a thread of the store's own writes a draft, which holds
 * up that sampler's inserts and nothing else. They go on while the draft is synced. All who start
 * to wait meanwhile share the next save.
 */
#include "daemon/snapshot/store.h"

#include "daemon/sampler/partitions.h"
#include "daemon/snapshot/restore.h"
#include "daemon/snapshot/snapshot.h"

#include <errno.h>
#include <stdlib.h>

enum {
    MAX_DISK_JOBS = 8, /* each has a thread, so that no strand is paused for another's sync */
    LONGEST_TICK_MS = 1000,
};

struct store {
    struct registry *registry;
    const struct settings *settings;
    struct directory directory;
    struct pool *disk;
    uv_timer_t timer;
    uint64_t round_at_ms; /* when the timer last looked for changed samplers */

    struct list awaited; /* samplers queued for a disk job, each with a reference */
    struct list routine;
    size_t disk_jobs;
    uint64_t disk_jobs_started;

    struct store_health health;
    size_t failing; /* samplers whose last save failed */
};

struct waiter {
    struct list link;
    struct save_wait *wait;
    uint64_t changes; /* that must be on disk */
};

/* The `changes` of a waiter for a drop. No save reaches it. */
#define ONLY_A_DROP UINT64_MAX

struct disk_job {
    struct job job;
    struct store *store;
    struct sampler *sampler;
    struct draft draft;
    uint64_t number;
    uint64_t changes; /* that the draft has */
    uint64_t drafted_at_ms;
    bool has_file;
    int errnum;
};

static void start_disk_jobs(struct store *store);

static bool is_behind(const struct sampler *sampler) {
    return sampler->changes > sampler->saves.saved_changes && !sampler->dropped;
}

/* Visits what has a snapshot, of one sampler or of all: the sampler itself, or its shards. */
typedef void snapshot_visitor(struct store *store, struct sampler *sampler, void *context);

static void visit_stored(struct store *store, struct sampler *only, snapshot_visitor *visit,
                         void *context) {
    for (struct sampler *sampler = only ? only : registry_next(store->registry, NULL); sampler;
         sampler = only ? NULL : registry_next(store->registry, sampler)) {
        if (!sampler->partitions)
            visit(store, sampler, context);
        else
            LIST_EACH(struct partition, owned, &sampler->partitions->owned)
                visit(store, owned->sampler, context);
    }
}

static void queue_sampler(struct store *store, struct sampler *sampler) {
    struct sampler_saves *saves = &sampler->saves;
    bool awaited = !list_is_empty(&saves->waiters);
    bool is_queued = !list_is_empty(&saves->link);
    if (saves->under_way || (is_queued && !awaited))
        return;
    if (!is_queued)
        sampler_hold(sampler);
    list_remove(&saves->link);
    list_append(awaited ? &store->awaited : &store->routine, &saves->link);
}

static void add_waiter(struct store *store, struct sampler *sampler, struct save_wait *wait,
                       uint64_t changes) {
    struct waiter *waiter = malloc(sizeof *waiter);
    if (!waiter) {
        error_no_memory(wait->error);
        return;
    }
    *waiter = (struct waiter){.wait = wait, .changes = changes};
    bool was_awaited = !list_is_empty(&sampler->saves.waiters);
    list_append(&sampler->saves.waiters, &waiter->link);
    sampler->saves.drop_wanted |= changes == ONLY_A_DROP;
    wait->pending++;
    if (!was_awaited)
        queue_sampler(store, sampler);
}

static void count_down(struct save_wait *wait) {
    if (--wait->pending == 0)
        wait->done(wait);
}

/* Answers those who wait for `least` to `most` changes. They may call the store again. */
static void answer_waiters(struct sampler *sampler, uint64_t least, uint64_t most, int errnum) {
    struct list due;
    list_init(&due);
    LIST_EACH(struct waiter, waiter, &sampler->saves.waiters) {
        if (waiter->changes >= least && waiter->changes <= most) {
            list_remove(&waiter->link);
            list_append(&due, &waiter->link);
        }
    }
    while (!list_is_empty(&due)) {
        struct waiter *waiter = CONTAINER_OF(list_pop(&due), struct waiter, link);
        struct save_wait *wait = waiter->wait;
        if (errnum != 0)
            error_set(wait->error, ERROR_IO_ERROR, "cannot %s %s" SNAPSHOT_SUFFIX ": %s",
                      waiter->changes == ONLY_A_DROP ? "remove" : "write", sampler->name,
                      directory_error_text(errnum));
        free(waiter);
        count_down(wait);
    }
}

static void set_failing(struct store *store, struct sampler *sampler, bool failing) {
    store->failing = store->failing - sampler->saves.failing + failing;
    sampler->saves.failing = failing;
}

static void note_outcome(struct store *store, struct sampler *sampler, int errnum) {
    if (errnum != 0) {
        store->health.errnum = errnum;
        store->health.failures++;
        log_limited(LOG_LEVEL_ERROR, "cannot update %s/%s" SNAPSHOT_SUFFIX ": %s",
                    store->directory.path, sampler->name, directory_error_text(errnum));
    } else if (store->failing == 0 && store->health.errnum != 0) {
        store->health.errnum = 0;
        log_write(LOG_LEVEL_INFO, "snapshots can be written again");
    }
}

static void send_to_disk(struct disk_job *work, void (*run)(struct job *job),
                         void (*done)(struct job *job)) {
    work->job = (struct job){.run = run, .done = done};
    pool_submit(work->store->disk, &work->job, NULL);
}

static void end_disk_job(struct disk_job *work, bool needs_another) {
    struct store *store = work->store;
    struct sampler *sampler = work->sampler;
    free(work);
    store->disk_jobs--;
    sampler->saves.under_way = false;
    if (needs_another || !list_is_empty(&sampler->saves.waiters))
        queue_sampler(store, sampler);
    sampler_release(sampler);
    start_disk_jobs(store);
}

/* Saving */

static bool write_piece(void *draft, const void *data, size_t length) {
    return draft_write(draft, (struct span){data, length});
}

static void run_draft(struct job *job) {
    struct disk_job *work = CONTAINER_OF(job, struct disk_job, job);
    struct draft *draft = &work->draft;
    draft_open(draft, &work->store->directory, work->number);
    bool whole = draft->errnum == 0 && snapshot_write(&work->sampler->state, write_piece, draft);
    if (!whole && draft->errnum == 0)
        draft->errnum = ENOMEM;
}

static void run_commit(struct job *job) {
    struct disk_job *work = CONTAINER_OF(job, struct disk_job, job);
    work->errnum = draft_commit(&work->draft, work->sampler->name, &work->has_file);
}

static void finish_commit(struct job *job) {
    struct disk_job *work = CONTAINER_OF(job, struct disk_job, job);
    struct sampler_saves *saves = &work->sampler->saves;
    saves->on_disk = work->has_file;
    if (work->errnum == 0) {
        saves->saved_changes = work->changes;
        saves->behind_since_ms = work->drafted_at_ms;
        work->store->health.saves++;
    }
    set_failing(work->store, work->sampler, work->errnum != 0);
    note_outcome(work->store, work->sampler, work->errnum);
    answer_waiters(work->sampler, 0, work->changes, work->errnum);
    end_disk_job(work, false);
}

static void finish_draft(struct job *job) {
    struct disk_job *work = CONTAINER_OF(job, struct disk_job, job);
    pool_resume(work->sampler->env->pool, &work->sampler->strand);
    sampler_dequeued(work->sampler);
    send_to_disk(work, run_commit, finish_commit);
}

/* A strand's jobs are done in order, so `changes` now counts exactly those in the sampler. */
static void start_draft(struct job *pause) {
    struct disk_job *work = CONTAINER_OF(pause, struct disk_job, job);
    work->changes = work->sampler->changes;
    work->drafted_at_ms = uv_now(work->store->timer.loop);
    send_to_disk(work, run_draft, finish_draft);
}

/* Dropping */

static void run_drop(struct job *job) {
    struct disk_job *work = CONTAINER_OF(job, struct disk_job, job);
    const struct directory *directory = &work->store->directory;
    const char *name = work->sampler->name;
    if (work->sampler->damage)
        work->errnum = directory_move_aside(directory, name);
    else if (work->has_file)
        work->errnum = directory_remove(directory, name);
    else /* a failed first save may have renamed and unlinked a file, without a sync */
        work->errnum = directory_sync(directory);
}

static void forget(struct store *store, struct sampler *sampler) {
    set_failing(store, sampler, false);
    store->health.damaged -= sampler->damage != NULL;
    registry_remove(store->registry, sampler);
}

/* Those who wait for a save count as having come before the drop. */
static void finish_drop(struct job *job) {
    struct disk_job *work = CONTAINER_OF(job, struct disk_job, job);
    struct sampler *sampler = work->sampler;
    sampler->saves.drop_wanted = false;
    if (work->errnum == 0) {
        forget(work->store, sampler);
    } else if (!sampler->damage) { /* the file may be gone all the same */
        sampler_note_change(sampler);
        sampler->saves.saved_changes = 0;
    }
    note_outcome(work->store, sampler, work->errnum);
    answer_waiters(sampler, work->errnum == 0 ? 0 : ONLY_A_DROP, ONLY_A_DROP, work->errnum);
    end_disk_job(work, is_behind(sampler));
}

/* Scheduling */

/* Takes the sampler's reference. */
static void start_disk_job(struct store *store, struct sampler *sampler) {
    struct sampler_saves *saves = &sampler->saves;
    bool needed = saves->drop_wanted || is_behind(sampler);
    struct disk_job *work = needed ? malloc(sizeof *work) : NULL;
    if (!work) {
        saves->drop_wanted = false;
        answer_waiters(sampler, 0, ONLY_A_DROP, ENOMEM);
        sampler_release(sampler);
        return;
    }
    *work = (struct disk_job){.store = store,
                              .sampler = sampler,
                              .number = store->disk_jobs_started++,
                              .has_file = saves->on_disk};
    saves->under_way = true;
    store->disk_jobs++;
    if (saves->drop_wanted) {
        send_to_disk(work, run_drop, finish_drop);
    } else {
        work->job = (struct job){.done = start_draft, .pauses_strand = true};
        sampler_enqueue(sampler, &work->job);
    }
}

/* Every fourth job goes to a save that nobody waits for, so durable pushes cannot starve those. */
static void start_disk_jobs(struct store *store) {
    while (store->disk_jobs < MAX_DISK_JOBS) {
        struct list *queues[] = {&store->awaited, &store->routine};
        size_t turn = store->disk_jobs_started % 4 == 0;
        struct list *queue = list_is_empty(queues[turn]) ? queues[!turn] : queues[turn];
        if (list_is_empty(queue))
            return;
        start_disk_job(store, CONTAINER_OF(list_pop(queue), struct sampler, saves.link));
    }
}

static void queue_if_behind(struct store *store, struct sampler *sampler, void *context) {
    (void)context;
    if (is_behind(sampler))
        queue_sampler(store, sampler);
}

static void start_round(struct store *store) {
    store->round_at_ms = uv_now(store->timer.loop);
    if (store->failing == 0) /* the samplers that failed are gone, so no save would clear it */
        store->health.errnum = 0;
    visit_stored(store, NULL, queue_if_behind, NULL);
    start_disk_jobs(store);
}

/* It never sleeps long, as a reload may shorten the interval. */
static void on_timer(uv_timer_t *timer) {
    struct store *store = CONTAINER_OF(timer, struct store, timer);
    uint64_t now = uv_now(timer->loop);
    uint64_t interval_ms = store->settings->save_interval_ms;
    if (now >= store->round_at_ms + interval_ms)
        start_round(store);
    uint64_t left_ms = store->round_at_ms + interval_ms - now;
    uv_timer_start(timer, on_timer, min_u64(left_ms, LONGEST_TICK_MS), 0);
}

void store_stop_timer(struct store *store) {
    uv_timer_stop(&store->timer);
}

static void await_save(struct store *store, struct sampler *sampler, void *wait) {
    /* Queries may have seen an insert that is not yet done, and so not counted. */
    if (sampler->queued > 0 && sampler->established)
        sampler_note_change(sampler);
    if (is_behind(sampler))
        add_waiter(store, sampler, wait, sampler->changes);
}

void store_save(struct store *store, struct sampler *sampler, struct save_wait *wait) {
    wait->pending = 1;
    visit_stored(store, sampler, await_save, wait);
    start_disk_jobs(store);
    count_down(wait);
}

void store_create(struct store *store, struct sampler *sampler, struct save_wait *wait) {
    wait->pending = 1;
    if (sampler->saves.saved_changes == 0)
        add_waiter(store, sampler, wait, 1);
    start_disk_jobs(store);
    count_down(wait);
}

void store_drop(struct store *store, struct sampler *sampler, struct save_wait *wait) {
    wait->pending = 1;
    sampler->established = true; /* so that a refused push leaves its removal to us */
    add_waiter(store, sampler, wait, ONLY_A_DROP);
    start_disk_jobs(store);
    count_down(wait);
}

void store_abandon(struct store *store, struct sampler *sampler) {
    if (!sampler->dropped && sampler->changes == 1 && sampler->queued == 0 &&
        !sampler->saves.on_disk && list_is_empty(&sampler->saves.waiters))
        forget(store, sampler);
}

void store_disown(struct store *store, struct sampler *shard) {
    set_failing(store, shard, false);
}

const struct directory *store_directory(const struct store *store) {
    return &store->directory;
}

bool store_is_present(const struct store *store, struct error *error) {
    return store || error_set(error, ERROR_UNAVAILABLE,
                              "this daemon keeps no state on disk; start it with --state-dir");
}

struct store_health store_health(const struct store *store) {
    return store->health;
}

static void find_oldest(struct store *store, struct sampler *sampler, void *oldest_ms) {
    (void)store;
    if (is_behind(sampler))
        *(uint64_t *)oldest_ms = min_u64(*(uint64_t *)oldest_ms, sampler->saves.behind_since_ms);
}

uint64_t store_age_ms(struct store *store) {
    uint64_t oldest_ms = uv_now(store->timer.loop);
    visit_stored(store, NULL, find_oldest, &oldest_ms);
    return uv_now(store->timer.loop) - oldest_ms;
}

static bool start(struct store *store, uv_loop_t *loop, struct error *error) {
    if (!restore_all(&store->directory, store->registry, &store->health.damaged, error))
        return false;
    store->disk = pool_start(loop, MAX_DISK_JOBS, "riffled-disk", false);
    if (!store->disk)
        return error_set(error, ERROR_UNAVAILABLE, "cannot start a thread: %s", strerror(errno));
    uv_timer_init(loop, &store->timer);
    uv_update_time(loop);
    store->round_at_ms = uv_now(loop);
    on_timer(&store->timer);
    uv_unref((uv_handle_t *)&store->timer);
    return true;
}

struct store *store_open(uv_loop_t *loop, struct registry *registry,
                         const struct settings *settings, struct error *error) {
    struct store *store = malloc(sizeof *store);
    if (!store) {
        error_no_memory(error);
        return NULL;
    }
    *store = (struct store){.registry = registry, .settings = settings};
    list_init(&store->awaited);
    list_init(&store->routine);
    if (directory_open(&store->directory, settings->state_dir, error)) {
        if (start(store, loop, error))
            return store;
        directory_close(&store->directory);
    }
    free(store);
    return NULL;
}

static void ignore(struct save_wait *wait) {
    (void)wait;
}

static void on_closed(uv_handle_t *timer) {
    free(CONTAINER_OF(timer, struct store, timer));
}

bool store_close(struct store *store) {
    struct error error = {0};
    struct save_wait wait = {.error = &error, .done = ignore};
    store_stop_timer(store);
    store_save(store, NULL, &wait);
    while (store->disk_jobs > 0)
        uv_run(store->timer.loop, UV_RUN_ONCE);
    if (error.code != ERROR_NONE)
        log_write(LOG_LEVEL_ERROR, "some changes are lost: %s", error.message);
    pool_stop(store->disk);
    directory_close(&store->directory);
    uv_close((uv_handle_t *)&store->timer, on_closed);
    return error.code == ERROR_NONE;
}
