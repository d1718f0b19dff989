/*
 * Slow samplers that are short enough to check by eye, and flawed ones that the tests must catch.
 * Each is a trial for `struct outcomes`, whose context is a `struct scenario` without `replace`.
 */
#ifndef TESTS_STAT_SLIDING_ORACLES_H
#define TESTS_STAT_SLIDING_ORACLES_H

#include "tests/stat/outcomes.h"

enum {
    ORACLE_MAX_SIZE = 64
};

typedef bool oracle(const void *scenario, uint64_t seed, uint64_t *ages);

/* Reservoir sampling from the newest item to the oldest. */
bool simple_rr(const void *scenario, uint64_t seed, uint64_t *ages);

/* The items with the smallest random priorities. */
bool priority_sampling(const void *scenario, uint64_t seed, uint64_t *ages);

/* The paper's insert, in which items that got distinct slots on arrival keep them as they age. */
bool printed_insert(const void *scenario, uint64_t seed, uint64_t *ages);

/* Simple-RR with the newest items in slots of their own order. It still gives a uniform set. */
bool dropped_shuffle(const void *scenario, uint64_t seed, uint64_t *ages);

/* Simple-RR that treats the window's oldest item as if it were one older. */
bool late_edge(const void *scenario, uint64_t seed, uint64_t *ages);

#endif
