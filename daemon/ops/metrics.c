/* /metrics, in Prometheus's text format. Sampler names need no escaping in a label. */
#include "daemon/ops/metrics.h"

#include "daemon/ops/handlers.h"
#include "daemon/ops/reading.h"
#include "daemon/sampler/partitions.h"
#include "proto/request/ops.h"

#include <inttypes.h>

enum {
    MAX_SAMPLER_SERIES = 100
};

static void write_head(struct buffer *out, const char *name, const char *type, const char *help) {
    buffer_add_format(out, "# HELP riffle_%s %s\n# TYPE riffle_%s %s\n", name, help, name, type);
}

static void write_value(struct buffer *out, const char *name, uint64_t value, const char *help) {
    size_t length = strlen(name);
    bool total = length > 6 && strcmp(name + length - 6, "_total") == 0;
    write_head(out, name, total ? "counter" : "gauge", help);
    buffer_add_format(out, "riffle_%s %" PRIu64 "\n", name, value);
}

static void write_totals(struct buffer *out, const struct service *service) {
    const struct metrics *metrics = &service->metrics;
    write_head(out, "build_info", "gauge", "The running version.");
    buffer_add_text(out, "riffle_build_info{version=\"" RIFFLE_VERSION "\"} 1\n");
    write_value(out, "items_total", metrics->ingest.items, "Items that went into samplers.");
    write_value(out, "skipped_items_total", metrics->ingest.skipped_items,
                "Items of streams, and datagrams, that were too long, or had no valid weight.");
    write_value(out, "received_bytes_total", metrics->received_bytes, "Bytes read from clients.");
    write_value(out, "sent_bytes_total", metrics->sent_bytes, "Bytes written to clients.");
    write_value(out, "connections", metrics->connections, "Open connections.");
    write_value(out, "timeouts_total", metrics->timeouts, "Connections that stood still too long.");
    write_value(out, "samplers", service->registry.samplers.count, "Samplers.");
    write_value(out, "queue_depth",
                pool_outstanding(service->writers) + pool_outstanding(service->readers) +
                    pool_outstanding(service->background),
                "Minibatches and queries that are with the workers.");
    write_value(out, "memory_bytes", memory_used(&service->memory),
                "Memory in samplers and buffers.");
    write_value(out, "memory_limit_bytes", service->settings.max_memory, "max_memory.");
    size_t resident = 0;
    if (uv_resident_set_memory(&resident) == 0)
        write_value(out, "resident_memory_bytes", resident, "The process's resident size.");

    write_head(out, "refusals_total", "counter", "Refused requests, by error code.");
    for (enum error_code code = ERROR_NONE + 1; code < ERROR_CODE_COUNT; code++)
        buffer_add_format(out, "riffle_refusals_total{cause=\"%s\"} %" PRIu64 "\n",
                          error_name(code), metrics->refusals[code]);
}

static void write_latencies(struct buffer *out, const char *op, const struct latencies *latencies) {
    static const char NAME[] = "riffle_request_duration_seconds";
    uint64_t count = 0;
    for (size_t i = 0; i < LATENCY_BUCKETS; i++) {
        count += latencies->buckets[i];
        buffer_add_format(out, "%s_bucket{op=\"%s\",le=\"", NAME, op);
        if (i < LATENCY_BUCKETS - 1)
            buffer_add_format(out, "%.7g",
                              (double)((uint64_t)LATENCY_FIRST_BOUND_NS << 2 * i) / 1e9);
        else
            buffer_add_text(out, "+Inf");
        buffer_add_format(out, "\"} %" PRIu64 "\n", count);
    }
    buffer_add_format(out, "%s_sum{op=\"%s\"} %.9f\n", NAME, op, (double)latencies->total_ns / 1e9);
    buffer_add_format(out, "%s_count{op=\"%s\"} %" PRIu64 "\n", NAME, op, count);
}

static void write_store(struct buffer *out, struct store *store) {
    struct store_health health = store_health(store);
    write_value(out, "snapshots_total", health.saves, "Snapshots written.");
    write_value(out, "snapshot_failures_total", health.failures, "Snapshots that failed.");
    write_value(out, "damaged_samplers", health.damaged, "Samplers whose snapshot did not load.");
    write_head(out, "snapshot_age_seconds", "gauge",
               "The age of the oldest snapshot that its sampler has moved on from, or 0.");
    buffer_add_format(out, "riffle_snapshot_age_seconds %.3f\n", (double)store_age_ms(store) / 1e3);
}

static void write_series(struct buffer *out, const char *name, const struct sampler *sampler,
                         uint64_t value) {
    buffer_add_format(out, "riffle_%s{sampler=\"%s\"} %" PRIu64 "\n", name, sampler->name, value);
}

/* The config bounds how many of these there are, so each has its series. */
static void write_topics(struct buffer *out, struct sampler **samplers, size_t count) {
    static const char *const SERIES[][3] = {
        {"kafka_lag", "gauge", "Offsets yet to be read, in the partitions that this daemon has."},
        {"kafka_partitions", "gauge", "Partitions that this daemon has."},
        {"kafka_partitions_catching_up", "gauge", "Those that are behind, or not being read."},
        {"kafka_problem", "gauge", "1 while something keeps the topic from being read."},
        {"kafka_skipped_messages_total", "counter", "Messages that were too long, empty or null."},
    };
    for (size_t series = 0; series < COUNT_OF(SERIES); series++) {
        for (size_t i = 0, written = 0; i < count; i++) {
            if (!samplers[i]->partitions)
                continue;
            if (written++ == 0)
                write_head(out, SERIES[series][0], SERIES[series][1], SERIES[series][2]);
            struct partitions_sum sum = partitions_sum(samplers[i]->partitions);
            uint64_t values[] = {sum.lag, sum.owned, sum.catching_up, sum.has_problem,
                                 sum.skips.too_long + sum.skips.empty + sum.skips.null};
            write_series(out, SERIES[series][0], samplers[i], values[series]);
        }
    }
}

/* The config bounds these too. */
static void write_drops(struct buffer *out, const struct service *service) {
    static const char NAME[] = "dropped_datagrams_total";
    const struct declarations *declarations = &service->settings.declarations;
    write_head(out, NAME, "counter", "Datagrams that were lost on their way into a sampler.");
    for (size_t i = 0; i < declarations->count; i++) {
        const struct declaration *declared = declarations->at[i];
        const struct sampler *sampler = registry_find(&service->registry, span_of(declared->name));
        if (declared->takes_datagrams && sampler)
            write_series(out, NAME, sampler, sampler->summary.dropped);
    }
}

static void write_samplers(struct call *call) {
    static const char *const SERIES[][3] = {
        {"sampler_items_total", "counter", "Items that a sampler has seen."},
        {"sampler_retained_items", "gauge", "Items that a sampler holds."},
        {"sampler_memory_bytes", "gauge", "Memory that a sampler holds."},
    };

    struct sampler **samplers = call->reading.samplers;
    size_t count = call->reading.sampler_count;
    struct buffer *out = &call->reply.body;
    size_t shown = min_u64(count, MAX_SAMPLER_SERIES);
    write_value(out, "samplers_without_series", count - shown,
                "Samplers past the first 100 by name, which have no series of their own.");
    for (size_t series = 0; series < COUNT_OF(SERIES) && shown > 0; series++) {
        write_head(out, SERIES[series][0], SERIES[series][1], SERIES[series][2]);
        for (size_t i = 0; i < shown; i++) {
            riffle_stats stats = sampler_summary(samplers[i]).stats;
            uint64_t values[] = {stats.seen, stats.retained, stats.memory};
            write_series(out, SERIES[series][0], samplers[i], values[series]);
        }
    }
    write_topics(out, samplers, count);
    write_drops(out, call->service);
    call_finish(call);
}

void op_metrics(struct call *call) {
    const struct service *service = call->service;
    struct buffer *out = &call->reply.body;
    call->reply.type = CONTENT_METRICS;
    write_totals(out, service);
    write_head(out, "request_duration_seconds", "histogram",
               "From a request's last byte to its reply, for those that succeed.");
    for (size_t op = 0; op < OP_NAMED_COUNT; op++)
        write_latencies(out, OPS[op].name, &service->metrics.latencies[op]);
    if (service->store)
        write_store(out, service->store);
    reading_begin(call);
    reading_list_samplers(call, write_samplers);
}
