#include "tests/bench/load/pool.h"

#include "tests/bench/harness/measure.h"
#include "tests/bench/harness/process.h"

struct pool {
    pthread_mutex_t lock; /* guards all the rest */
    pthread_cond_t posted;
    pthread_cond_t finished;
    void (*task)(void *argument, size_t index);
    void *argument;
    size_t count;
    size_t claimed;
    size_t done;
};

/* Called with the lock held. */
static void run_unclaimed(struct pool *pool) {
    while (pool->claimed < pool->count) {
        size_t index = pool->claimed++;
        pthread_mutex_unlock(&pool->lock);
        pool->task(pool->argument, index);
        pthread_mutex_lock(&pool->lock);
        if (++pool->done == pool->count)
            pthread_cond_signal(&pool->finished);
    }
}

static void *work(void *context) {
    struct pool *pool = context;
    pthread_mutex_lock(&pool->lock);
    do
        run_unclaimed(pool);
    while (pthread_cond_wait(&pool->posted, &pool->lock) == 0);
    return NULL;
}

static void parallel_for(void *context, size_t count, void (*task)(void *argument, size_t index),
                         void *argument) {
    struct pool *pool = context;
    pthread_mutex_lock(&pool->lock);
    pool->task = task;
    pool->argument = argument;
    pool->count = count;
    pool->claimed = pool->done = 0;
    pthread_cond_broadcast(&pool->posted);
    run_unclaimed(pool);
    while (pool->done < count)
        pthread_cond_wait(&pool->finished, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

riffle_workers pool_start(size_t workers) {
    struct pool *pool = resize_array(NULL, 1, sizeof *pool);
    *pool = (struct pool){0};
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->posted, NULL);
    pthread_cond_init(&pool->finished, NULL);
    for (size_t i = 1; i < workers; i++)
        pthread_detach(thread_start(work, pool));
    return (riffle_workers){parallel_for, pool};
}
