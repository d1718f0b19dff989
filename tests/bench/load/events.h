/* The input as JSON lines: each line becomes the message of an event with a service and a size. */
#ifndef TESTS_BENCH_LOAD_EVENTS_H
#define TESTS_BENCH_LOAD_EVENTS_H

#include "core/base.h"

enum {
    SERVICE_COUNT = 40
};

/* Takes a service's number. */
#define SERVICE_FORMAT "service-%zu"

/* What one copy of the input holds. */
struct events {
    uint64_t per_service[SERVICE_COUNT];
    double bytes_sum;
    double bytes_squares;
};

/* Replaces the input, for the rest of this row's process. */
struct events events_replace_input(void);

#endif
