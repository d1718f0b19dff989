/* A server, in a process of its own, that only reads: the most that a socket delivers. */
#ifndef TESTS_BENCH_BASELINES_DISCARD_H
#define TESTS_BENCH_BASELINES_DISCARD_H

#include "tests/bench/load/feed.h"

#include <sys/types.h>

enum discard_work {
    ONLY_READ,
    COUNT_AND_HOLD, /* all that a sampler does with a line that it never chooses */
};

struct discard_terms {
    size_t read_bytes; /* the fastest of the sizes that were tried at the start */
    enum discard_work work;
};

struct discard {
    pid_t pid;
    struct address address;
    struct discard_terms terms;
    struct amount amount;
};

/* `family` is AF_UNIX or AF_INET. Stop it with process_stop(). */
struct discard discard_start(int family, enum discard_work work, struct amount amount);

/* A turn that takes a struct discard, sends it the input, and returns bytes a second. */
double discard_feed(void *context);

#endif
