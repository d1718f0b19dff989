/* Parallel-fors for tests. */
#ifndef TESTS_CORE_WORKERS_H
#define TESTS_CORE_WORKERS_H

#include "core/riffle.h"

#include <stdatomic.h>

enum {
    TEST_MAX_THREADS = 8
};

struct test_workers {
    size_t threads;      /* started for each call; with 0 the caller runs the tasks, last first */
    atomic_size_t tasks; /* run so far */
};

/* Borrows `workers`. */
riffle_workers test_workers_of(struct test_workers *workers);

#endif
