/* Running riffle as a user does. */
#ifndef TESTS_SYSTEM_CLI_USER_H
#define TESTS_SYSTEM_CLI_USER_H

#include "tests/support/harness/harness.h"

/* In place of harness_attach(). It points RIFFLE_SERVER at nothing, away from the default port. */
void user_attach(TCase *tests);

/* Starts a daemon with these flags, and points RIFFLE_SERVER at its Unix socket. */
struct riffled *serve(const char *flags);

/* The same, but always on one socket, as a daemon that restarts is. */
struct riffled *serve_in_place(const char *flags);

void point_at(const char *address);

/* It ended with this status, and its standard error holds `piece`. */
#define EXPECT_EXIT(outcome, status, piece) REQUIRE_NO(exit_mismatch(outcome, status, piece))
const char *exit_mismatch(struct outcome outcome, int status, const char *piece);

/* Waits until its standard error holds `piece`. */
void await_note(const struct process *process, const char *piece);

/* All that a line of shell shows on a terminal. It must have no ' in it. */
const char *on_terminal(const char *command);

/* A sampler's count in the newest daemon, or 0 if it is not there. */
uint64_t seen_by(const char *name);

/* All the items of a small sampler, sorted, each with its newline. */
const char *items_of(const char *name);

#endif
