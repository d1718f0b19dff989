#include "tests/core/workers.h"

#include <pthread.h>
#include <stdlib.h>

struct job {
    size_t count;
    void (*task)(void *argument, size_t index);
    void *argument;
    atomic_size_t next;
};

static void *work(void *argument) {
    struct job *job = argument;
    for (size_t index = job->next++; index < job->count; index = job->next++)
        job->task(job->argument, index);
    return NULL;
}

static void parallel_for(void *context, size_t count, void (*task)(void *argument, size_t index),
                         void *argument) {
    struct test_workers *workers = context;
    size_t thread_count = workers->threads;
    workers->tasks += count;
    for (size_t left = count; thread_count == 0 && left > 0; left--)
        task(argument, left - 1);

    struct job job = {count, task, argument, 0};
    pthread_t threads[TEST_MAX_THREADS];
    for (size_t i = 0; i < thread_count; i++)
        if (pthread_create(&threads[i], NULL, work, &job) != 0)
            abort();
    for (size_t i = 0; i < thread_count; i++)
        pthread_join(threads[i], NULL);
}

riffle_workers test_workers_of(struct test_workers *workers) {
    return (riffle_workers){parallel_for, workers};
}
