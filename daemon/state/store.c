/*
 * A sampler has at most one errand to the disk at a time: a save or a drop. It keeps its name until
 * a drop has succeeded, so errands for one file never cross.
 *
 * A save pauses the sampler's strand while a thread of the store's own writes a draft, which holds
 * up that sampler's inserts and nothing else. They go on while the draft is synced. Whoever starts
 * to wait meanwhile shares the next save.
 */
#include "daemon/state/store.h"

#include "daemon/samplers/partitions.h"
#include "daemon/state/restore.h"
#include "daemon/state/snapshot.h"

#include <errno.h>
#include <stdlib.h>

enum {
    MAX_ERRANDS = 8, /* each has a thread, so that no strand is paused for another's sync */
    LONGEST_TICK_MS = 1000,
};

struct store {
    struct registry *registry;
    const struct settings *settings;
    struct directory directory;
    struct pool *disk;
    uv_timer_t timer;
    uint64_t round_at_ms; /* when the timer last looked for changed samplers */

    struct list awaited; /* samplers in line for an errand, each with a reference */
    struct list routine;
    size_t errands;
    uint64_t errands_started;

    struct store_health health;
    size_t failing; /* samplers whose last save failed */
};

struct waiter {
    struct list link;
    struct save_wait *wait;
    uint64_t changes; /* that must be on disk */
};

/* No save is enough for one who waits for a drop. */
#define ONLY_A_DROP UINT64_MAX

struct errand {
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

static void start_errands(struct store *store);

static bool is_behind(const struct sampler *sampler) {
    return sampler->changes > sampler->saves.saved_changes && !sampler->dropped;
}

static void get_in_line(struct store *store, struct sampler *sampler) {
    struct sampler_saves *saves = &sampler->saves;
    bool awaited = !list_is_empty(&saves->waiters);
    bool in_line = !list_is_empty(&saves->link);
    if (saves->under_way || (in_line && !awaited))
        return;
    if (!in_line)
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
        get_in_line(store, sampler);
}

static void count_down(struct save_wait *wait) {
    if (--wait->pending == 0)
        wait->done(wait);
}

/* Answers those who wait for `least` to `most` changes. They may call the store again. */
static void answer_waiters(struct sampler *sampler, uint64_t least, uint64_t most, int errnum) {
    struct list *waiters = &sampler->saves.waiters;
    struct list due;
    list_init(&due);
    for (struct list *link = waiters->next, *next; link != waiters; link = next) {
        next = link->next;
        uint64_t changes = CONTAINER_OF(link, struct waiter, link)->changes;
        if (changes >= least && changes <= most) {
            list_remove(link);
            list_append(&due, link);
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

static void send_to_disk(struct errand *errand, void (*run)(struct job *job),
                         void (*done)(struct job *job)) {
    errand->job = (struct job){.run = run, .done = done};
    pool_submit(errand->store->disk, &errand->job, NULL);
}

static void end_errand(struct errand *errand, bool needs_another) {
    struct store *store = errand->store;
    struct sampler *sampler = errand->sampler;
    free(errand);
    store->errands--;
    sampler->saves.under_way = false;
    if (needs_another || !list_is_empty(&sampler->saves.waiters))
        get_in_line(store, sampler);
    sampler_release(sampler);
    start_errands(store);
}

/* Saving */

static bool write_piece(void *draft, const void *data, size_t length) {
    return draft_write(draft, (struct span){data, length});
}

static void run_draft(struct job *job) {
    struct errand *errand = CONTAINER_OF(job, struct errand, job);
    struct draft *draft = &errand->draft;
    draft_open(draft, &errand->store->directory, errand->number);
    bool whole = draft->errnum == 0 && snapshot_write(errand->sampler, write_piece, draft);
    if (!whole && draft->errnum == 0)
        draft->errnum = ENOMEM;
}

static void run_commit(struct job *job) {
    struct errand *errand = CONTAINER_OF(job, struct errand, job);
    errand->errnum = draft_commit(&errand->draft, errand->sampler->name, &errand->has_file);
}

static void finish_commit(struct job *job) {
    struct errand *errand = CONTAINER_OF(job, struct errand, job);
    struct sampler_saves *saves = &errand->sampler->saves;
    saves->on_disk = errand->has_file;
    if (errand->errnum == 0) {
        saves->saved_changes = errand->changes;
        saves->behind_since_ms = errand->drafted_at_ms;
        errand->store->health.saves++;
    }
    set_failing(errand->store, errand->sampler, errand->errnum != 0);
    note_outcome(errand->store, errand->sampler, errand->errnum);
    answer_waiters(errand->sampler, 0, errand->changes, errand->errnum);
    end_errand(errand, false);
}

static void finish_draft(struct job *job) {
    struct errand *errand = CONTAINER_OF(job, struct errand, job);
    pool_resume(errand->sampler->env->pool, &errand->sampler->strand);
    sampler_dequeued(errand->sampler);
    send_to_disk(errand, run_commit, finish_commit);
}

/* A strand's jobs are done in order, so `changes` now counts exactly those in the sampler. */
static void start_draft(struct job *pause) {
    struct errand *errand = CONTAINER_OF(pause, struct errand, job);
    errand->changes = errand->sampler->changes;
    errand->drafted_at_ms = uv_now(errand->store->timer.loop);
    send_to_disk(errand, run_draft, finish_draft);
}

/* Dropping */

static void run_drop(struct job *job) {
    struct errand *errand = CONTAINER_OF(job, struct errand, job);
    const struct directory *directory = &errand->store->directory;
    const char *name = errand->sampler->name;
    if (errand->sampler->damage)
        errand->errnum = directory_move_aside(directory, name);
    else if (errand->has_file)
        errand->errnum = directory_remove(directory, name);
    else /* a failed first save may have left its mark */
        errand->errnum = directory_sync(directory);
}

static void forget(struct store *store, struct sampler *sampler) {
    set_failing(store, sampler, false);
    store->health.damaged -= sampler->damage != NULL;
    registry_remove(store->registry, sampler);
}

/* Those who wait for a save count as having come before the drop. */
static void finish_drop(struct job *job) {
    struct errand *errand = CONTAINER_OF(job, struct errand, job);
    struct sampler *sampler = errand->sampler;
    sampler->saves.drop_wanted = false;
    if (errand->errnum == 0) {
        forget(errand->store, sampler);
    } else if (!sampler->damage) { /* the file may be gone all the same */
        sampler_note_change(sampler);
        sampler->saves.saved_changes = 0;
    }
    note_outcome(errand->store, sampler, errand->errnum);
    answer_waiters(sampler, errand->errnum == 0 ? 0 : ONLY_A_DROP, ONLY_A_DROP, errand->errnum);
    end_errand(errand, is_behind(sampler));
}

/* Scheduling */

/* Takes the sampler's reference. */
static void start_errand(struct store *store, struct sampler *sampler) {
    struct sampler_saves *saves = &sampler->saves;
    bool needed = saves->drop_wanted || is_behind(sampler);
    struct errand *errand = needed ? malloc(sizeof *errand) : NULL;
    if (!errand) {
        saves->drop_wanted = false;
        answer_waiters(sampler, 0, ONLY_A_DROP, ENOMEM);
        sampler_release(sampler);
        return;
    }
    *errand = (struct errand){.store = store,
                              .sampler = sampler,
                              .number = store->errands_started++,
                              .has_file = saves->on_disk};
    saves->under_way = true;
    store->errands++;
    if (saves->drop_wanted) {
        send_to_disk(errand, run_drop, finish_drop);
    } else {
        errand->job = (struct job){.done = start_draft};
        sampler_enqueue(sampler, &errand->job);
    }
}

/* One errand in four is routine, so that durable pushes cannot starve the other samplers. */
static void start_errands(struct store *store) {
    while (store->errands < MAX_ERRANDS) {
        struct list *lines[] = {&store->awaited, &store->routine};
        size_t turn = store->errands_started % 4 == 0;
        struct list *line = list_is_empty(lines[turn]) ? lines[!turn] : lines[turn];
        if (list_is_empty(line))
            return;
        start_errand(store, CONTAINER_OF(list_pop(line), struct sampler, saves.link));
    }
}

static void start_round(struct store *store) {
    store->round_at_ms = uv_now(store->timer.loop);
    if (store->failing == 0) /* what failed has gone, and nothing is left to try the disk with */
        store->health.errnum = 0;
    for (struct sampler *sampler = NULL;
         (sampler = registry_next_stored(store->registry, sampler));)
        if (is_behind(sampler))
            get_in_line(store, sampler);
    start_errands(store);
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

static void await_save(struct store *store, struct sampler *sampler, struct save_wait *wait) {
    /* Queries may have seen an insert that is not yet done, and so not counted. */
    if (sampler->queued > 0 && sampler->established)
        sampler_note_change(sampler);
    if (is_behind(sampler))
        add_waiter(store, sampler, wait, sampler->changes);
}

void store_save(struct store *store, struct sampler *sampler, struct save_wait *wait) {
    wait->pending = 1;
    if (sampler && sampler->partitions)
        for (struct partition *owned = NULL; (owned = partitions_next(sampler->partitions, owned));)
            await_save(store, owned->sampler, wait);
    else if (sampler)
        await_save(store, sampler, wait);
    else
        while ((sampler = registry_next_stored(store->registry, sampler)))
            await_save(store, sampler, wait);
    start_errands(store);
    count_down(wait);
}

void store_create(struct store *store, struct sampler *sampler, struct save_wait *wait) {
    wait->pending = 1;
    if (sampler->saves.saved_changes == 0)
        add_waiter(store, sampler, wait, 1);
    start_errands(store);
    count_down(wait);
}

void store_drop(struct store *store, struct sampler *sampler, struct save_wait *wait) {
    wait->pending = 1;
    sampler->established = true; /* so that a refused push leaves its removal to us */
    add_waiter(store, sampler, wait, ONLY_A_DROP);
    start_errands(store);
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

uint64_t store_age_ms(const struct store *store) {
    uint64_t now = uv_now(store->timer.loop);
    uint64_t oldest = now;
    for (struct sampler *sampler = NULL;
         (sampler = registry_next_stored(store->registry, sampler));)
        if (is_behind(sampler))
            oldest = min_u64(oldest, sampler->saves.behind_since_ms);
    return now - oldest;
}

static bool start(struct store *store, uv_loop_t *loop, struct error *error) {
    if (!restore_all(&store->directory, store->registry, &store->health.damaged, error))
        return false;
    store->disk = pool_start(loop, MAX_ERRANDS, "riffled-disk");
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
    while (store->errands > 0)
        uv_run(store->timer.loop, UV_RUN_ONCE);
    if (error.code != ERROR_NONE)
        log_write(LOG_LEVEL_ERROR, "some changes are lost: %s", error.message);
    pool_stop(store->disk);
    directory_close(&store->directory);
    uv_close((uv_handle_t *)&store->timer, on_closed);
    return error.code == ERROR_NONE;
}
