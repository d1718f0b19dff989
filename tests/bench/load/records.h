/* The 8-byte records that the library's rows insert. A stream is the array over and over. */
#ifndef TESTS_BENCH_LOAD_RECORDS_H
#define TESTS_BENCH_LOAD_RECORDS_H

#include "core/base.h"

struct records {
    uint64_t *array; /* each holds its index */
    size_t count;
};

struct records records_make(size_t count);
void records_free(struct records *records);

void records_check_pick(const struct records *records, uint64_t position, uint64_t record);

/* Fails the row unless the status is RIFFLE_OK. */
void expect_ok(riffle_status status);

/*
 * Checks the count of a sampler that was given `seen` of these records, and a sample of `q` from
 * its whole window, which is 0 if it has none. Returns the sum of its positions.
 */
uint64_t records_check_sampler(const struct records *records, const riffle_sampler *sampler,
                               uint64_t seen, uint64_t q, uint64_t window);

/* Checks that the mean of `count` positions is near the middle of the newest `population`. */
void records_check_mean(double position_sum, uint64_t count, uint64_t seen, uint64_t population);

#endif
