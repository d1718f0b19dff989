#ifndef TESTS_SUPPORT_COUNTING_ALLOCATOR_H
#define TESTS_SUPPORT_COUNTING_ALLOCATOR_H

#include "core/riffle.h"

#include <stdatomic.h>

/* Counts what is outstanding, and fails on request. Any thread may use it. */
struct counting_allocator {
    riffle_allocator allocator;
    atomic_size_t bytes;
    atomic_size_t peak_bytes;
    atomic_size_t requests; /* allocations and resizes so far */
    atomic_size_t fail_at;  /* the request of this number fails, counting from 1; 0 for none */
};

void counting_allocator_init(struct counting_allocator *counter);

#endif
