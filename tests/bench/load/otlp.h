/*
 * The input as OTLP/HTTP requests for the sampler "logs". Each line is the body of a record with a
 * time, a severity, three attributes and a trace. Both functions are script writers.
 */
#ifndef TESTS_BENCH_LOAD_OTLP_H
#define TESTS_BENCH_LOAD_OTLP_H

#include "tests/bench/harness/text.h"

void otlp_write_protobuf(FILE *file, uint64_t first, size_t count);
void otlp_write_json(FILE *file, uint64_t first, size_t count);

#endif
