/*
 * Every row. Unless one says otherwise, its sampler is `sliding`, of size 1000 and window 10^9.
 *
 * To add one, write a function that sets up two sides and returns their compare(), declare it in
 * rows.h, and give it a line here. rows/client.c is a short example.
 */
#include "tests/bench/harness/row.h"
#include "tests/bench/rows/rows.h"

#define DISCARD "a server that reads and discards"
#define CONSUMER "a librdkafka consumer that discards"
#define RECEIVER "a receiver that discards, with recvmmsg"
#define CJSON "cJSON parsing the same lines"
#define MILLER "Miller's `sample -k 1000 -g`"
#define PRIORITY "priority sampling"

/* The theory counts items, and knows nothing of caches or of arrays that grow in steps. */
#define SLACK 1.25

const struct row rows[] = {
    {"stream-unix", "`stream` of lines, Unix socket", DISCARD, BYTES_PER_SECOND, AT_LEAST, 0.75,
     row_stream, UNIX_JSON_LINES},
    {"stream-unix-ceiling", "a server that only counts lines, and holds the last 12 MiB", DISCARD,
     BYTES_PER_SECOND, NO_BOUND, 0, row_stream_ceiling, 0},
    {"stream-tcp", "`stream` of lines, TCP", DISCARD, BYTES_PER_SECOND, AT_LEAST, 0.85, row_stream,
     TCP_JSON_LINES},
    {"stream-http", "`stream` of lines, chunked HTTP", DISCARD, BYTES_PER_SECOND, AT_LEAST, 0.85,
     row_stream, TCP_HTTP},
    {"stream-many", "1000 samplers fed by 1000 connections", "one sampler, one connection",
     BYTES_PER_SECOND, AT_LEAST, 0.4, row_many_streams, 1000},
    {"main-job", "10 GB into one sampler while it is queried", DISCARD, BYTES_PER_SECOND, AT_LEAST,
     0.5, row_main_job, 0},
    {"main-job-memory", "peak resident memory for those 10 GB", "the allowance", BYTES, AT_MOST, 1,
     row_main_job_memory, 0},
    {"main-job-other", "10 GB into one sampler while it is queried", "the riffled of `--other`",
     BYTES_PER_SECOND, AT_LEAST, 0.9, row_main_job_other, 0},
#ifdef HAVE_KAFKA
    {"kafka-steady", "reading a Kafka topic, size 100 a partition", CONSUMER, ITEMS_PER_SECOND,
     AT_LEAST, 0.9, row_kafka, 100},
    {"kafka-filling", "reading a Kafka topic, while the samplers still keep every message",
     CONSUMER, ITEMS_PER_SECOND, AT_LEAST, 0.9, row_kafka, USUAL_SIZE},
#endif
    {"syslog-udp", "syslog over UDP, with the preset", RECEIVER, ITEMS_PER_SECOND, AT_LEAST, 0.8,
     row_syslog_udp, DEFAULT_PRESET},
    {"syslog-udp-plain", "syslog over UDP, with `preset = none`", RECEIVER, ITEMS_PER_SECOND,
     AT_LEAST, 0.8, row_syslog_udp, NO_PRESET},
    {"otlp-protobuf", "OTLP/HTTP requests of 512 records, as protobuf", DISCARD, ITEMS_PER_SECOND,
     AT_LEAST, 0.3, row_otlp, OTLP_PROTOBUF},
    {"otlp-json", "OTLP/HTTP requests of 512 records, as JSON", DISCARD, ITEMS_PER_SECOND, AT_LEAST,
     0.3, row_otlp, OTLP_JSON},

    {"push-lines", "pipelined `push`es of 1000 lines, window 10^6", "Redis RPUSH and LTRIM",
     ITEMS_PER_SECOND, AT_LEAST, 10, row_push_lines, 0},
    {"push-memory", "growth in resident memory for those `push`es", "Redis RPUSH and LTRIM", BYTES,
     AT_MOST, 1.0 / 15, row_push_memory, 0},
    {"push-one", "`push` of one item, pipelined 64 deep", "Redis RPUSH, as deep", ITEMS_PER_SECOND,
     AT_LEAST, 1, row_push_one, 64},
    {"push-items", "pipelined `push`es of 1000 JSON `items`", "cJSON parsing the same text",
     ITEMS_PER_SECOND, AT_LEAST, 3, row_push_items, 0},

    {"sample-ten", "`sample` round trips, q = 10", "Redis SRANDMEMBER", REQUESTS_PER_SECOND,
     AT_LEAST, 1, row_sample, 10},
    {"sample-hundred", "`sample` round trips, q = 100", "Redis SRANDMEMBER", REQUESTS_PER_SECOND,
     AT_LEAST, 1.5, row_sample, 100},
    {"sample-size", "a round trip with q = 100 at size 10^6", "at size 10^3", SECONDS, AT_MOST, 3,
     row_sample_size, 1000000},
    {"sample-busy", "p99 of `sample`, q = 10, while ingesting at half the peak rate",
     "p99 when idle", SECONDS, AT_MOST, 5, row_sample_busy, 10},

    {"match", "`estimate` with each of five patterns, on 100,000 lines", "`grep -cP`", SECONDS,
     AT_MOST, 3, row_match, 100000},

    {"fleet-sample-4", "fleet `sample`, q = 10, 4 daemons", "2 daemons", SECONDS, THEORY, SLACK,
     row_fleet_sample, 4},
    {"fleet-sample-8", "fleet `sample`, q = 10, 8 daemons", "2 daemons", SECONDS, THEORY, SLACK,
     row_fleet_sample, 8},
    {"fleet-sample-16", "fleet `sample`, q = 10, 16 daemons", "2 daemons", SECONDS, THEORY, SLACK,
     row_fleet_sample, 16},
    {"fleet-estimate-4", "fleet `estimate` with `match`, 4 daemons", "2 daemons", SECONDS, THEORY,
     SLACK, row_fleet_estimate, 4},
    {"fleet-estimate-8", "fleet `estimate` with `match`, 8 daemons", "2 daemons", SECONDS, THEORY,
     SLACK, row_fleet_estimate, 8},
    {"fleet-estimate-16", "fleet `estimate` with `match`, 16 daemons", "2 daemons", SECONDS, THEORY,
     SLACK, row_fleet_estimate, 16},

    {"client-file", "`riffle push` of a 1 GB file, then `riffle sample -q 1000`", "`shuf -n 1000`",
     ITEMS_PER_SECOND, AT_LEAST, 4, row_client, 1000000000},

    {"field-by-cjson", "`stream` of JSON lines, with `by`", CJSON, ITEMS_PER_SECOND, AT_LEAST, 3,
     row_field_cjson, READ_BY},
    {"field-by-miller", "`stream` of JSON lines, with `by`", MILLER, ITEMS_PER_SECOND, AT_LEAST, 5,
     row_field_miller, READ_BY},
    {"field-weight-cjson", "`stream` of JSON lines, with `weight`", CJSON, ITEMS_PER_SECOND,
     AT_LEAST, 3, row_field_cjson, READ_WEIGHT},
    {"field-weight-miller", "`stream` of JSON lines, with `weight`", MILLER, ITEMS_PER_SECOND,
     AT_LEAST, 5, row_field_miller, READ_WEIGHT},
    {"by-name", "`stream` of JSON lines, with `by` on a name", "with `by` on a pointer",
     ITEMS_PER_SECOND, AT_LEAST, 0.7, row_by_name, 0},

    {"insert-one", "library insert of 8-byte records, minibatches of 1", PRIORITY, ITEMS_PER_SECOND,
     AT_LEAST, 0.5, row_insert, 1},
    {"insert-hundred", "library insert of 8-byte records, minibatches of 100", PRIORITY,
     ITEMS_PER_SECOND, AT_LEAST, 1, row_insert, 100},
    {"insert-million", "library insert of 8-byte records, minibatches of 10^6", PRIORITY,
     ITEMS_PER_SECOND, AT_LEAST, 20, row_insert, 1000000},
    {"insert-ten-million", "library insert of 8-byte records, minibatches of 10^7", PRIORITY,
     ITEMS_PER_SECOND, AT_LEAST, 100, row_insert, 10000000},
    {"insert-infinite", "`infinite`, size 10^4, 10^9 records in minibatches of 10^6", "Algorithm L",
     ITEMS_PER_SECOND, AT_LEAST, 1, row_infinite, 0},
    {"insert-parallel", "one minibatch of 10^8 records, size 10^5, 2 workers", "1 worker",
     ITEMS_PER_SECOND, AT_LEAST, 1.7, row_parallel, 2},

    {"scale-stream-time", "library time, 10^9 records", "10^8 records", SECONDS, THEORY, SLACK,
     row_scale_time, STREAM_LENGTH},
    {"scale-stream-memory", "library memory, 10^9 records", "10^8 records", BYTES, THEORY, SLACK,
     row_scale_memory, STREAM_LENGTH},
    {"scale-window-time", "library time, window 10^8", "window 10^7", SECONDS, THEORY, SLACK,
     row_scale_time, WINDOW},
    {"scale-window-memory", "library memory, window 10^8", "window 10^7", BYTES, THEORY, SLACK,
     row_scale_memory, WINDOW},
    {"scale-size-time", "library time, size 10^4", "size 10^3", SECONDS, THEORY, SLACK,
     row_scale_time, SIZE},
    {"scale-size-memory", "library memory, size 10^4", "size 10^3", BYTES, THEORY, SLACK,
     row_scale_memory, SIZE},
    {"scale-count-time", "library time, 10 samplers", "1 sampler", SECONDS, THEORY, SLACK,
     row_scale_time, SAMPLER_COUNT},
    {"scale-count-memory", "library memory, 10 samplers", "1 sampler", BYTES, THEORY, SLACK,
     row_scale_memory, SAMPLER_COUNT},
};

const size_t row_count = COUNT_OF(rows);
