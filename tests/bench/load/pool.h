/* A parallel-for on threads that stay. The calling thread is one of the workers. */
#ifndef TESTS_BENCH_LOAD_POOL_H
#define TESTS_BENCH_LOAD_POOL_H

#include "core/riffle.h"

/* The threads last as long as the row's process. One thread at a time may call, without nesting. */
riffle_workers pool_start(size_t workers);

#endif
