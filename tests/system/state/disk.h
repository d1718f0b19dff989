/*
 * A daemon whose disk, under the state directory "state", does as the test says. Its steps are
 * write, sync and close (of a draft), rename, unlink, and the syncs directory and parent.
 */
#ifndef TESTS_SYSTEM_STATE_DISK_H
#define TESTS_SYSTEM_STATE_DISK_H

#include "tests/support/harness/harness.h"

#include <errno.h>

/* Rules last across restarts. */
struct riffled *disk_start(const char *flags);

/* A step has one rule at a time, until it is healed. */
void disk_fail(const char *step, int error);
void disk_hold(const char *step);
void disk_limit_writes(size_t most_bytes);
void disk_limit_files(size_t room_bytes);
void disk_heal(const char *step);

/* The steps since the last call, each followed by a blank, perhaps after "held-" or "failed-". */
const char *disk_trace(void);

/* Waits until a step is being held, and returns the trace. */
const char *disk_await_hold(const char *step);

/* Kills the daemon, and undoes all that it has not synced. */
void disk_cut_power(struct riffled *daemon);

/* The names in the state directory, in order, each followed by a blank. */
const char *disk_files(void);

#endif
