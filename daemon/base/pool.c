#include "daemon/base/pool.h"

#include "core/base.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    BACKGROUND_NICENESS = 10
};

/* One parallel-for. It lives on its caller's stack. */
struct task_set {
    struct list link;
    void (*task)(void *argument, size_t index);
    void *argument;
    size_t count;
    atomic_size_t next;
    unsigned helpers;
};

struct pool {
    uv_async_t wake_loop;
    size_t outstanding; /* the loop's own */

    pthread_mutex_t mutex;
    pthread_cond_t work_came;
    pthread_cond_t helper_left;
    struct list ready;
    struct list task_sets;
    struct list finished;
    bool stopping;
    bool in_background;

    unsigned worker_count;
    pthread_t workers[];
};

/* Returns false if none was left. */
static bool run_next_task(struct task_set *set) {
    size_t index = set->next++;
    if (index < set->count)
        set->task(set->argument, index);
    return index < set->count;
}

static void parallel_for(void *context, size_t count, void (*task)(void *, size_t),
                         void *argument) {
    struct pool *pool = context;
    struct task_set set = {.task = task, .argument = argument, .count = count};
    pthread_mutex_lock(&pool->mutex);
    list_append(&pool->task_sets, &set.link);
    pthread_mutex_unlock(&pool->mutex);
    pthread_cond_broadcast(&pool->work_came);

    while (run_next_task(&set))
        continue;

    pthread_mutex_lock(&pool->mutex);
    list_remove(&set.link);
    while (set.helpers > 0)
        pthread_cond_wait(&pool->helper_left, &pool->mutex);
    pthread_mutex_unlock(&pool->mutex);
}

riffle_workers pool_workers(struct pool *pool) {
    return (riffle_workers){parallel_for, pool};
}

/* The next three are called, and return, with the mutex held. */

static void advance_strand(struct pool *pool, struct strand *strand) {
    strand->busy = !list_is_empty(&strand->waiting);
    if (strand->busy)
        list_append(&pool->ready, list_pop(&strand->waiting));
}

static void run_job(struct pool *pool, struct job *job) {
    if (job->run) {
        pthread_mutex_unlock(&pool->mutex);
        job->run(job);
        pthread_mutex_lock(&pool->mutex);
    }
    if (job->strand && !job->pauses_strand)
        advance_strand(pool, job->strand);
    bool loop_knows = !list_is_empty(&pool->finished);
    list_append(&pool->finished, &job->link);
    if (!loop_knows) {
        pthread_mutex_unlock(&pool->mutex);
        uv_async_send(&pool->wake_loop);
        pthread_mutex_lock(&pool->mutex);
    }
}

/* One task at a time, so that a job which arrives meanwhile does not wait for them all. */
static void help_with_tasks(struct pool *pool) {
    struct task_set *set = CONTAINER_OF(pool->task_sets.next, struct task_set, link);
    set->helpers++;
    pthread_mutex_unlock(&pool->mutex);
    bool ran = run_next_task(set);
    pthread_mutex_lock(&pool->mutex);
    if (!ran)
        list_remove(&set->link);
    if (--set->helpers == 0)
        pthread_cond_broadcast(&pool->helper_left);
}

/* On Linux each thread has a niceness of its own. The pool also works if this is forbidden. */
static void lower_priority(void) {
    id_t thread = (id_t)gettid();
    (void)setpriority(PRIO_PROCESS, thread,
                      getpriority(PRIO_PROCESS, thread) + BACKGROUND_NICENESS);
}

static void *work(void *argument) {
    struct pool *pool = argument;
    if (pool->in_background)
        lower_priority();
    pthread_mutex_lock(&pool->mutex);
    while (!pool->stopping) {
        if (!list_is_empty(&pool->ready))
            run_job(pool, CONTAINER_OF(list_pop(&pool->ready), struct job, link));
        else if (!list_is_empty(&pool->task_sets))
            help_with_tasks(pool);
        else
            pthread_cond_wait(&pool->work_came, &pool->mutex);
    }
    pthread_mutex_unlock(&pool->mutex);
    return NULL;
}

static void on_finished(uv_async_t *handle) {
    struct pool *pool = CONTAINER_OF(handle, struct pool, wake_loop);
    struct list finished;
    pthread_mutex_lock(&pool->mutex);
    list_move(&pool->finished, &finished);
    pthread_mutex_unlock(&pool->mutex);

    while (!list_is_empty(&finished)) {
        struct job *job = CONTAINER_OF(list_pop(&finished), struct job, link);
        if (--pool->outstanding == 0)
            uv_unref((uv_handle_t *)handle);
        if (job->done)
            job->done(job);
    }
}

void strand_init(struct strand *strand) {
    list_init(&strand->waiting);
    strand->busy = false;
}

static void enqueue(struct pool *pool, struct job *job, bool joins_strand) {
    if (pool->outstanding++ == 0)
        uv_ref((uv_handle_t *)&pool->wake_loop);
    pthread_mutex_lock(&pool->mutex);
    bool waits = joins_strand && job->strand->busy;
    list_append(waits ? &job->strand->waiting : &pool->ready, &job->link);
    if (joins_strand)
        job->strand->busy = true;
    pthread_mutex_unlock(&pool->mutex);
    if (!waits)
        pthread_cond_signal(&pool->work_came);
}

void pool_submit(struct pool *pool, struct job *job, struct strand *strand) {
    job->strand = strand;
    enqueue(pool, job, strand != NULL);
}

void pool_resume(struct pool *pool, struct strand *strand) {
    pthread_mutex_lock(&pool->mutex);
    advance_strand(pool, strand);
    pthread_mutex_unlock(&pool->mutex);
    pthread_cond_signal(&pool->work_came);
}

void pool_retry(struct pool *pool, struct job *job) {
    job->pauses_strand = false;
    enqueue(pool, job, false);
}

size_t pool_outstanding(const struct pool *pool) {
    return pool->outstanding;
}

int thread_start(pthread_t *thread, void *(*run)(void *argument), void *argument) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    int error = pthread_create(thread, NULL, run, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

struct pool *pool_start(uv_loop_t *loop, unsigned worker_count, const char *thread_name,
                        bool in_background) {
    struct pool *pool = calloc(1, sizeof *pool + worker_count * sizeof(pthread_t));
    int error = pool ? -uv_async_init(loop, &pool->wake_loop, on_finished) : ENOMEM;
    if (error != 0) {
        free(pool);
        errno = error;
        return NULL;
    }
    uv_unref((uv_handle_t *)&pool->wake_loop);
    pthread_mutex_init(&pool->mutex, NULL);
    pthread_cond_init(&pool->work_came, NULL);
    pthread_cond_init(&pool->helper_left, NULL);
    list_init(&pool->ready);
    pool->in_background = in_background;
    list_init(&pool->task_sets);
    list_init(&pool->finished);

    while (pool->worker_count < worker_count &&
           (error = thread_start(&pool->workers[pool->worker_count], work, pool)) == 0)
        pthread_setname_np(pool->workers[pool->worker_count++], thread_name);
    if (error == 0)
        return pool;
    pool_stop(pool);
    errno = error;
    return NULL;
}

static void on_closed(uv_handle_t *handle) {
    free(CONTAINER_OF(handle, struct pool, wake_loop));
}

void pool_stop(struct pool *pool) {
    pthread_mutex_lock(&pool->mutex);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->work_came);
    pthread_mutex_unlock(&pool->mutex);
    for (unsigned i = 0; i < pool->worker_count; i++)
        pthread_join(pool->workers[i], NULL);
    pthread_cond_destroy(&pool->work_came);
    pthread_cond_destroy(&pool->helper_left);
    pthread_mutex_destroy(&pool->mutex);
    uv_close((uv_handle_t *)&pool->wake_loop, on_closed);
}
