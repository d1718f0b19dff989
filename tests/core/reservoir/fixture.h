/* A sampler whose allocations, tasks and fetches are counted. */
#ifndef TESTS_CORE_RESERVOIR_FIXTURE_H
#define TESTS_CORE_RESERVOIR_FIXTURE_H

#include "core/reservoir/reservoir.h"
#include "tests/core/feed.h"
#include "tests/core/workers.h"
#include "tests/support/counting_allocator.h"

/* The kinds are consecutive, so a loop test can run over them. */
enum {
    FIRST_KIND = RIFFLE_FIXED,
    END_KIND = RIFFLE_REPLACEMENT + 1,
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

/* Only `fixed` uses the window. */
void fixture_open(struct fixture *fixture, riffle_kind kind, uint64_t size, uint64_t window);

/* Checks that nothing leaked. */
void fixture_close(struct fixture *fixture);

/* Returns how many items the inserts fetched. */
uint64_t fixture_insert(struct fixture *fixture, uint64_t count, uint64_t times);

struct saved fixture_save(const struct fixture *fixture);

/* Replaces the sampler, if the state loads. */
riffle_status fixture_load(struct fixture *fixture, struct saved saved);

#endif
