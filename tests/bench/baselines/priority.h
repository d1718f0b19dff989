/*
 * Priority sampling over a sliding window (Babcock, Datar and Motwani, 2002), for 8-byte records.
 * Every item gets a priority, and the sample of any window is its items of smallest priority. An
 * item is kept while fewer than `size` newer ones have a smaller priority.
 */
#ifndef TESTS_BENCH_BASELINES_PRIORITY_H
#define TESTS_BENCH_BASELINES_PRIORITY_H

#include "core/base.h"

struct priority_sampler;

struct priority_entry {
    uint64_t priority;
    uint64_t position;
    uint64_t record;
};

struct priority_sampler *priority_create(size_t size, uint64_t window);
void priority_destroy(struct priority_sampler *sampler);

void priority_insert(struct priority_sampler *sampler, const uint64_t *records, size_t count);

/* Writes up to `q` picks from the newest `w` items, and returns their number. */
size_t priority_sample(struct priority_sampler *sampler, size_t q, uint64_t w,
                       struct priority_entry *picks);

/* Fails the row unless samples agree with a search through every item of their windows. */
void priority_check(void);

#endif
