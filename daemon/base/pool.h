/* Threads that run jobs for the loop. Only the loop's thread calls these functions. */
#ifndef DAEMON_BASE_POOL_H
#define DAEMON_BASE_POOL_H

#include "core/riffle.h"
#include "daemon/base/list.h"

#include <uv.h>

/* The pool borrows a job until it calls `done`. */
struct job {
    void (*run)(struct job *job);  /* on a worker; may be NULL */
    void (*done)(struct job *job); /* then on the loop; may be NULL */
    bool pauses_strand;            /* once `run` has returned; `run` may set it */

    struct list link;
    struct strand *strand;
};

/* Its jobs run one at a time, and both run and are done in the order submitted. */
struct strand {
    struct list waiting;
    bool busy;
};

struct pool;

/* Returns NULL, with errno set, on failure. Threads `in_background` give way to all others. */
struct pool *pool_start(uv_loop_t *loop, unsigned worker_count, const char *thread_name,
                        bool in_background);

/* No job may be outstanding. The loop must run once more to free the pool. */
void pool_stop(struct pool *pool);

void strand_init(struct strand *strand);

/* The strand may be NULL. */
void pool_submit(struct pool *pool, struct job *job, struct strand *strand);

/*
 * A paused strand takes up no worker. From the `done` of the job that paused it, one of these must
 * follow: going on to the next job, or running that one again.
 */
void pool_resume(struct pool *pool, struct strand *strand);
void pool_retry(struct pool *pool, struct job *job);

/* As pthread_create(), with all signals blocked, since only the loop handles them. */
int thread_start(pthread_t *thread, void *(*run)(void *argument), void *argument);

/* Jobs that are submitted and not yet done. While there are any, they keep the loop running. */
size_t pool_outstanding(const struct pool *pool);

/*
 * A parallel-for, which any thread may call, also from within a task. The caller runs tasks too,
 * and waits only for those that another thread has started, so nesting cannot deadlock.
 */
riffle_workers pool_workers(struct pool *pool);

#endif
