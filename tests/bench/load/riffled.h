/* The daemon, seen only through its wire protocol. */
#ifndef TESTS_BENCH_LOAD_RIFFLED_H
#define TESTS_BENCH_LOAD_RIFFLED_H

#include "tests/bench/load/wire.h"

#include <cJSON.h>
#include <sys/types.h>

#define RIFFLED_SOCKET_PATH "riffled.sock"
#define RIFFLED_LOCAL ("unix:" RIFFLED_SOCKET_PATH)

struct riffled {
    pid_t pid;
    struct address local;
    struct address tcp;
    struct wire control; /* on the Unix socket; the calls below use it, so one thread at a time */
    uint64_t period; /* its samplers are fed this many input lines over and over: at first, all */
};

struct riffled riffled_start(void);
struct riffled riffled_start_with(const char *config_path);
struct riffled riffled_start_program(const char *program, const char *config_path);
void riffled_stop(struct riffled *daemon);

void riffled_create(struct riffled *daemon, const char *name, uint64_t size, uint64_t window);
void riffled_drop(struct riffled *daemon, const char *name);
uint64_t riffled_seen(struct riffled *daemon, const char *name);

/*
 * Checks that a reply to `sample` has the right number of items, from distinct positions in the
 * window, and that each is the line that was sent at its position.
 */
void riffled_check_reply(const struct riffled *daemon, struct span reply, uint64_t q, uint64_t w);

/* Asks for a sample, and checks it so. */
void riffled_check_sample(struct riffled *daemon, const char *name, uint64_t q, uint64_t w);

/* For shards that were each sent the same lines: checks only each item against its position. */
void riffled_check_items(struct riffled *daemon, const char *name, uint64_t q);

/* Reads one reply, which must be ok. It is borrowed until the next read. */
struct span reply_read(struct wire *wire);

/* The caller deletes it. */
cJSON *reply_parse(struct span reply);

uint64_t reply_number(struct span reply, const char *field);

/* Starts a `stream` in the input's format. The caller sends the lines. */
struct wire stream_begin(const struct address *address, const char *name);

/* Ends a stream that was sent the input's first `bytes`, and checks its count. Closes the wire. */
void stream_finish(struct wire *wire, uint64_t bytes);

#endif
