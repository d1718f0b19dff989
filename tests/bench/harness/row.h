#ifndef TESTS_BENCH_HARNESS_ROW_H
#define TESTS_BENCH_HARNESS_ROW_H

#include "tests/bench/harness/measure.h"

enum unit {
    BYTES_PER_SECOND,
    ITEMS_PER_SECOND,
    REQUESTS_PER_SECOND,
    SECONDS,
    BYTES
};

/* How the ratio of the subject's median to the baseline's is judged. */
enum bound {
    AT_LEAST,
    AT_MOST,
    THEORY, /* at most `target` times the comparison's theory */
    NO_BOUND,
};

/* Each row runs in a process and a working directory of its own, and checks all that it times. */
struct row {
    const char *name;
    const char *what;
    const char *beside;
    enum unit unit;
    enum bound bound;
    double target;
    struct comparison (*run)(uint64_t variant);
    uint64_t variant;
};

extern const struct row rows[];
extern const size_t row_count;

#endif
