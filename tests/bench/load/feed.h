/* Sending the input over and over, as fast as the socket takes it. */
#ifndef TESTS_BENCH_LOAD_FEED_H
#define TESTS_BENCH_LOAD_FEED_H

#include "tests/bench/load/wire.h"

/* A feed ends at the first whole copy of the input that reaches both of these. */
struct amount {
    double seconds;
    uint64_t bytes;
};

struct feed {
    struct address address;
    const char *name; /* of the sampler */
    struct amount amount;
};

/* Sends `copy`, which is the input in some framing. Returns the bytes of input that went. */
uint64_t feed_copies(struct wire *wire, struct span copy, struct amount amount);

/* Turns that take a struct feed, run one `stream`, and return bytes of input a second. */
double feed_json_lines(void *context);
double feed_http(void *context);

#endif
