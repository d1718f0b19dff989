/* The daemon under test. Only a test's main thread may start or stop one. */
#ifndef TESTS_SUPPORT_HARNESS_RIFFLED_H
#define TESTS_SUPPORT_HARNESS_RIFFLED_H

#include "tests/support/harness/process.h"

struct riffled {
    struct process *process;
    const char *tcp;   /* its first "127.0.0.1:PORT", or NULL */
    const char *local; /* its first "unix:PATH", or NULL */
    struct riffled *next;
};

/*
 * Starts riffled with these flags, on a free port and a Unix socket, and waits
 * until it is ready.
 */
struct riffled *riffled_start(const char *format, ...) PRINTF_LIKE(1);

/* For riffled_start(), as compilers warn of an empty format. */
#define NO_FLAGS " "

/* The same from a whole command, such as "prlimit --nofile=64 riffled --listen 127.0.0.1:0". */
struct riffled *riffled_launch(const char *format, ...) PRINTF_LIKE(1);

/* The first address that it listens on and that starts with `prefix`, or NULL. */
const char *riffled_address(const struct riffled *daemon, const char *prefix);

const char *riffled_log(const struct riffled *daemon);

/* Waits until the log holds `piece`, and returns the log. */
const char *riffled_await(struct riffled *daemon, const char *piece);

/* Sends SIGTERM and requires exit status 0. For any other end, use process_stop(). */
void riffled_stop(struct riffled *daemon);
void riffled_stop_all(void);

#endif
