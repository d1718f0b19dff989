#include "daemon/base/pool.h"

#include "core/base.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

/* One parallel-for. It lives on its caller's stack. */
struct spread {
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
    struct list ready[2]; /* without a strand, and with one */
    unsigned turn;
    struct list spreads;
    struct list finished;
    bool stopping;

    unsigned worker_count;
    pthread_t workers[];
};

static void run_tasks(struct spread *spread) {
    for (size_t index; (index = spread->next++) < spread->count;)
        spread->task(spread->argument, index);
}

static void parallel_for(void *context, size_t count, void (*task)(void *, size_t),
                         void *argument) {
    struct pool *pool = context;
    struct spread spread = {.task = task, .argument = argument, .count = count};
    pthread_mutex_lock(&pool->mutex);
    list_append(&pool->spreads, &spread.link);
    pthread_mutex_unlock(&pool->mutex);
    pthread_cond_broadcast(&pool->work_came);

    run_tasks(&spread);

    pthread_mutex_lock(&pool->mutex);
    list_remove(&spread.link);
    while (spread.helpers > 0)
        pthread_cond_wait(&pool->helper_left, &pool->mutex);
    pthread_mutex_unlock(&pool->mutex);
}

riffle_workers pool_workers(struct pool *pool) {
    return (riffle_workers){parallel_for, pool};
}

/* The next four are called, and return, with the mutex held. */

static struct job *next_job(struct pool *pool) {
    for (unsigned tries = 0; tries < COUNT_OF(pool->ready); tries++) {
        pool->turn ^= 1;
        if (!list_is_empty(&pool->ready[pool->turn]))
            return CONTAINER_OF(list_pop(&pool->ready[pool->turn]), struct job, link);
    }
    return NULL;
}

static void pass_on(struct pool *pool, struct strand *strand) {
    strand->busy = !list_is_empty(&strand->waiting);
    if (strand->busy)
        list_append(&pool->ready[1], list_pop(&strand->waiting));
}

static void run_job(struct pool *pool, struct job *job) {
    if (job->run) {
        pthread_mutex_unlock(&pool->mutex);
        job->run(job);
        pthread_mutex_lock(&pool->mutex);
        if (job->strand)
            pass_on(pool, job->strand);
    }
    bool loop_knows = !list_is_empty(&pool->finished);
    list_append(&pool->finished, &job->link);
    if (!loop_knows) {
        pthread_mutex_unlock(&pool->mutex);
        uv_async_send(&pool->wake_loop);
        pthread_mutex_lock(&pool->mutex);
    }
}

static void help_spread(struct pool *pool) {
    struct spread *spread = CONTAINER_OF(pool->spreads.next, struct spread, link);
    spread->helpers++;
    pthread_mutex_unlock(&pool->mutex);
    run_tasks(spread);
    pthread_mutex_lock(&pool->mutex);
    list_remove(&spread->link);
    if (--spread->helpers == 0)
        pthread_cond_broadcast(&pool->helper_left);
}

static void *work(void *argument) {
    struct pool *pool = argument;
    pthread_mutex_lock(&pool->mutex);
    while (!pool->stopping) {
        struct job *job = next_job(pool);
        if (job)
            run_job(pool, job);
        else if (!list_is_empty(&pool->spreads))
            help_spread(pool);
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

void pool_submit(struct pool *pool, struct job *job, struct strand *strand) {
    if (pool->outstanding++ == 0)
        uv_ref((uv_handle_t *)&pool->wake_loop);
    job->strand = strand;
    pthread_mutex_lock(&pool->mutex);
    bool waits = strand && strand->busy;
    list_append(waits ? &strand->waiting : &pool->ready[strand != NULL], &job->link);
    if (strand)
        strand->busy = true;
    pthread_mutex_unlock(&pool->mutex);
    if (!waits)
        pthread_cond_signal(&pool->work_came);
}

void pool_resume(struct pool *pool, struct strand *strand) {
    pthread_mutex_lock(&pool->mutex);
    pass_on(pool, strand);
    pthread_mutex_unlock(&pool->mutex);
    pthread_cond_signal(&pool->work_came);
}

size_t pool_outstanding(const struct pool *pool) {
    return pool->outstanding;
}

/* Signals are the loop's business, so workers start with all of them blocked. */
static int start_workers(struct pool *pool, unsigned worker_count, const char *thread_name) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    int error = 0;
    while (error == 0 && pool->worker_count < worker_count) {
        error = pthread_create(&pool->workers[pool->worker_count], NULL, work, pool);
        if (error == 0)
            pthread_setname_np(pool->workers[pool->worker_count++], thread_name);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

struct pool *pool_start(uv_loop_t *loop, unsigned worker_count, const char *thread_name) {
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
    list_init(&pool->ready[0]);
    list_init(&pool->ready[1]);
    list_init(&pool->spreads);
    list_init(&pool->finished);

    error = start_workers(pool, worker_count, thread_name);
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
