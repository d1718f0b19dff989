/* A sampler whose allocations, tasks and fetches are counted. */
#ifndef TESTS_CORE_FIXTURE_H
#define TESTS_CORE_FIXTURE_H

#include "core/base.h"
#include "tests/core/feed.h"
#include "tests/core/workers.h"
#include "tests/support/counting_allocator.h"

/* For loop tests: the kinds are consecutive, and so are those with reservoirs. */
enum {
    FIRST_RESERVOIR_KIND = RIFFLE_FIXED,
    END_RESERVOIR_KIND = RIFFLE_REPLACEMENT + 1,
    KIND_COUNT = RIFFLE_WEIGHTED + 1,
};

/* It must stay where it is. */
struct fixture {
    struct counting_allocator counter;
    struct test_workers pool;
    struct feed feed; /* a callback at first */
    riffle_config config;
    riffle_sampler *sampler;
};

/* The caller frees `data`. */
struct saved {
    char *data;
    size_t length;
};

/* Kinds without a window ignore it. A weighted sampler is fed weights from 1 to 5. */
void fixture_open(struct fixture *fixture, riffle_kind kind, uint64_t size, uint64_t window);

/* Lowers a new sampler's thresholds, so that a few items take every path. */
void shrink_thresholds(riffle_sampler *sampler);

/* Checks that nothing leaked. */
void fixture_close(struct fixture *fixture);

/* Returns how many items the inserts fetched. */
uint64_t fixture_insert(struct fixture *fixture, uint64_t count, uint64_t times);

/* Returns the count of picks, after checking that each is an item of the feed. */
uint64_t fixture_sample(const struct fixture *fixture, riffle_query query, riffle_pick *picks);

struct saved fixture_save(const struct fixture *fixture);

/* Checks that the sampler would save exactly this. */
void fixture_expect_state(const struct fixture *fixture, struct saved expected);

/* Replaces the sampler, if the state loads. */
riffle_status fixture_load(struct fixture *fixture, struct saved saved);

#endif
