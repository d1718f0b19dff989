/* Pipelined requests that are composed beforehand, so the timed client only sends and reads. */
#ifndef TESTS_BENCH_LOAD_SCRIPT_H
#define TESTS_BENCH_LOAD_SCRIPT_H

#include "tests/bench/harness/text.h"
#include "tests/bench/load/wire.h"

/* Writes a request that adds `count` input lines, from index `first`. */
typedef void script_writer(FILE *file, uint64_t first, size_t count);

struct script_plan {
    script_writer *write;
    void (*read_replies)(struct wire *wire); /* those to one request */
    size_t lines;                            /* in a request */
    size_t requests;                         /* in a volley, which is one write */
    size_t volleys;                          /* in flight at once */
};

/* Its volleys go round the input's first `period` lines. It must not move. */
struct script {
    struct script_plan plan;
    struct text text;
    size_t *offsets; /* of each volley, and of the end */
    size_t volley_count;
    uint64_t period;
    uint64_t lines_sent;
};

void script_compose(struct script *script, struct script_plan plan);
void script_free(struct script *script);

struct span script_volley(const struct script *script, uint64_t number);

/* Goes on until both `seconds` and `lines` are reached. Returns lines a second. */
double script_play(struct script *script, struct wire *wire, double seconds, uint64_t lines);

#endif
