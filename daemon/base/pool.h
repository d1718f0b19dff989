/* Threads that run jobs for the loop. Only the loop's thread calls these functions. */
#ifndef DAEMON_BASE_POOL_H
#define DAEMON_BASE_POOL_H

#include "core/riffle.h"
#include "daemon/base/list.h"

#include <uv.h>

/* The pool borrows a job until it calls `done`. */
struct job {
    void (*run)(struct job *job);  /* on a worker */
    void (*done)(struct job *job); /* then on the loop; may be NULL */
    struct list link;
    struct strand *strand;
};

/* Its jobs run one at a time, and both run and are done in the order submitted. */
struct strand {
    struct list waiting;
    bool busy;
};

struct pool;

/* Returns NULL, with errno set, on failure. */
struct pool *pool_start(uv_loop_t *loop, unsigned worker_count, const char *thread_name);

/* No job may be outstanding. The loop must run once more to free the pool. */
void pool_stop(struct pool *pool);

void strand_init(struct strand *strand);

/* Jobs with and without a strand take turns, so a query never waits for a queue of inserts. */
void pool_submit(struct pool *pool, struct job *job, struct strand *strand);

/* A job with no `run` pauses its strand when its turn comes, and takes up no worker. This ends the
 * pause, at any time from that job's `done` on. */
void pool_resume(struct pool *pool, struct strand *strand);

/* Jobs that are submitted and not yet done. While there are any, they keep the loop running. */
size_t pool_outstanding(const struct pool *pool);

/* A parallel-for, which any thread may call, also from a task: the caller never waits idle for a
 * task that has not started, so it cannot deadlock. */
riffle_workers pool_workers(struct pool *pool);

#endif
