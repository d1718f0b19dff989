/* The system's redis-server, on a Unix socket and without persistence. */
#ifndef TESTS_BENCH_BASELINES_REDIS_H
#define TESTS_BENCH_BASELINES_REDIS_H

#include "tests/bench/load/wire.h"

#include <stdio.h>
#include <sys/types.h>

struct redis {
    pid_t pid;
    struct wire wire;
    char version[16];
};

struct redis redis_start(void);
void redis_stop(struct redis *redis);

/* Writes a command of blank-separated `words`, and then `count` input lines from index `first`. */
void redis_write_command(FILE *file, const char *words, uint64_t first, size_t count);

/* Reads one reply, which must not be an error. Returns an integer, or a count of elements. */
uint64_t redis_read(struct wire *wire);

/* Sends such a command, with the input's first `line_count` lines, and reads its reply. */
uint64_t redis_call(struct redis *redis, const char *words, size_t line_count);

#endif
