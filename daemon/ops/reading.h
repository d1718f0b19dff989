/* Ops that read samplers: on the loop where that is quick, and otherwise on the pool. */
#ifndef DAEMON_OPS_READING_H
#define DAEMON_OPS_READING_H

#include "daemon/ops/call.h"

/*
 * Writes the reply or the error. It gets the call's sampler locked for reading, and unlocks it. On
 * the loop it may instead return false if the work is long; then it is called again on a worker.
 */
typedef bool sampler_reader(struct call *call, const void *argument, bool on_loop);

/* Runs the reader and finishes the call. `argument` is copied if it has to wait. */
void read_sampler(struct call *call, sampler_reader *reader, const void *argument, size_t size,
                  bool looks_quick);

/* Writes the rest of the reply, on a worker. The samplers are in order of name, and not locked. */
typedef void roster_reader(struct call *call, struct sampler **samplers, size_t count,
                           uint64_t max_reply);

/* Runs the reader over all samplers and finishes the call. */
void read_roster(struct call *call, roster_reader *reader);

/* Replaces the reply with an error if it is over max_reply. */
void call_limit_reply(struct call *call, uint64_t max_reply);

#endif
