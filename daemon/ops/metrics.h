/* What the daemon counts. For the loop only. */
#ifndef DAEMON_OPS_METRICS_H
#define DAEMON_OPS_METRICS_H

#include "daemon/sampler/sampler.h"

/* Each bucket's bound is four times the one before, and the last has none. */
enum {
    LATENCY_FIRST_BOUND_NS = 4000,
    LATENCY_BUCKETS = 12,
};

struct latencies {
    uint64_t buckets[LATENCY_BUCKETS];
    uint64_t total_ns;
};

struct metrics {
    struct ingest_totals ingest;
    uint64_t received_bytes;
    uint64_t sent_bytes;
    uint64_t connections;
    uint64_t timeouts;
    uint64_t refusals[ERROR_CODE_COUNT];
    struct latencies latencies[OP_COUNT];
};

static inline void metrics_count_call(struct metrics *metrics, const struct request *request,
                                      uint64_t duration_ns) {
    if (request_refused(request)) {
        metrics->refusals[request->error.code]++;
        return;
    }
    struct latencies *latencies = &metrics->latencies[request->op];
    size_t bucket = 0;
    while (bucket < LATENCY_BUCKETS - 1 && duration_ns > (uint64_t)LATENCY_FIRST_BOUND_NS
                                                             << 2 * bucket)
        bucket++;
    latencies->buckets[bucket]++;
    latencies->total_ns += duration_ns;
}

#endif
