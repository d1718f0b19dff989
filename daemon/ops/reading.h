/*
 * What the ops that read samplers share: a deadline, a wait for memory, and steps on other threads.
 * A step writes the reply, or sets the request's error.
 */
#ifndef DAEMON_OPS_READING_H
#define DAEMON_OPS_READING_H

#include "daemon/ops/call.h"

/* Sets up call->reading, with the request as its query. call_finish() calls reading_end(). */
struct reading *reading_begin(struct call *call);
void reading_end(struct call *call);

/* Compiles the query, which may refuse the request, and then calls `next`. */
void reading_compile(struct call *call, call_step *next);

/* Calls `next` once the call may take about `need` bytes, or else finishes the call. */
void reading_await_memory(struct call *call, size_t need, call_step *next);

/* Calls `run` on the pool, unless the call has failed by then, and then `next` on the loop. */
void reading_run(struct call *call, struct pool *pool, call_step *run, call_step *next);

/* Holds all samplers in call->reading, in order of name, and calls `next`. */
void reading_list_samplers(struct call *call, call_step *next);

#endif
