/* What each row runs. Those with one form ignore their variant. */
#ifndef TESTS_BENCH_ROWS_ROWS_H
#define TESTS_BENCH_ROWS_ROWS_H

#include "tests/bench/harness/measure.h"

#define USUAL_SIZE UINT64_C(1000)
#define USUAL_WINDOW UINT64_C(1000000000)

enum transport {
    UNIX_JSON_LINES,
    TCP_JSON_LINES,
    TCP_HTTP
};
enum field_use {
    READ_BY,
    READ_WEIGHT,
    READ_BY_NAME
};
enum syslog_preset {
    DEFAULT_PRESET,
    NO_PRESET
};
enum otlp_encoding {
    OTLP_PROTOBUF,
    OTLP_JSON
};
enum dimension {
    STREAM_LENGTH,
    WINDOW,
    SIZE,
    SAMPLER_COUNT,
    DIMENSION_COUNT
};

struct comparison row_stream(uint64_t transport);
struct comparison row_stream_ceiling(uint64_t variant);
struct comparison row_main_job(uint64_t variant);
struct comparison row_main_job_memory(uint64_t variant);
struct comparison row_main_job_other(uint64_t variant);
struct comparison row_many_streams(uint64_t count);
struct comparison row_kafka(uint64_t size);
struct comparison row_syslog_udp(uint64_t preset);
struct comparison row_otlp(uint64_t encoding);

struct comparison row_push_lines(uint64_t variant);
struct comparison row_push_memory(uint64_t variant);
struct comparison row_push_one(uint64_t depth);
struct comparison row_push_items(uint64_t variant);

struct comparison row_sample(uint64_t q);
struct comparison row_sample_size(uint64_t size);
struct comparison row_sample_busy(uint64_t q);

struct comparison row_match(uint64_t lines);

struct comparison row_fleet_sample(uint64_t daemons);
struct comparison row_fleet_estimate(uint64_t daemons);

struct comparison row_client(uint64_t file_bytes);

struct comparison row_field_cjson(uint64_t use);
struct comparison row_field_miller(uint64_t use);
struct comparison row_by_name(uint64_t variant);

struct comparison row_insert(uint64_t minibatch);
struct comparison row_infinite(uint64_t variant);
struct comparison row_parallel(uint64_t workers);

struct comparison row_scale_time(uint64_t dimension);
struct comparison row_scale_memory(uint64_t dimension);

#endif
