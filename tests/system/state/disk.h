/*
 * Runs a daemon whose disk operations, in the state directory "state", fail or wait when the test
 * says so. Each kind of operation is a named step: "write", "sync" and "close" of a snapshot's
 * temporary file; "rename"; "unlink"; and "directory" and "parent", which are the syncs of the
 * state directory and of the one above it.
 */
#ifndef TESTS_SYSTEM_STATE_DISK_H
#define TESTS_SYSTEM_STATE_DISK_H

#include "tests/support/harness/harness.h"

#include <errno.h>

/* Starts the daemon. Rules that were set for an earlier one still apply. */
struct riffled *disk_start(const char *flags);

/* Each sets the rule for a step, in place of any earlier one. disk_heal() removes it. */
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
