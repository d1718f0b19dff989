/* The library's `sliding` insert, beside priority sampling and beside itself on one worker. */
#include "tests/bench/baselines/priority.h"
#include "tests/bench/load/pool.h"
#include "tests/bench/load/records.h"
#include "tests/bench/rows/rows.h"

enum {
    MIN_PASS_RECORDS = 100000, /* enough work between two readings of the clock */
    PARALLEL_SIZE = 100000,
    PARALLEL_RECORDS = 100000000,
};

/* Both samplers go on from turn to turn, so they are measured in their steady state. */
struct inserters {
    struct records records;
    size_t minibatch;
    riffle_sampler *riffle;
    uint64_t riffle_seen;
    struct priority_sampler *priority;
};

/* A pass inserts all the records once, and returns seconds a record. */
static double riffle_pass(void *context) {
    struct inserters *both = context;
    struct records records = both->records;
    size_t minibatch = both->minibatch;
    riffle_status status = RIFFLE_OK;
    double start = clock_seconds();
    for (size_t i = 0; i < records.count && status == RIFFLE_OK; i += minibatch)
        status =
            riffle_insert_records(both->riffle, records.array + i, sizeof(uint64_t), minibatch);
    double seconds = clock_seconds() - start;
    expect_ok(status);
    both->riffle_seen += records.count;
    return seconds / (double)records.count;
}

static double priority_pass(void *context) {
    struct inserters *both = context;
    struct records records = both->records;
    size_t minibatch = both->minibatch;
    double start = clock_seconds();
    for (size_t i = 0; i < records.count; i += minibatch)
        priority_insert(both->priority, records.array + i, minibatch);
    return (clock_seconds() - start) / (double)records.count;
}

static void check_both(struct inserters *both) {
    records_check_sampler(&both->records, both->riffle, both->riffle_seen, USUAL_SIZE,
                          USUAL_WINDOW);
    struct priority_entry picks[USUAL_SIZE];
    size_t count = priority_sample(both->priority, USUAL_SIZE, USUAL_WINDOW, picks);
    expect_count("the number of picks by priority", count, USUAL_SIZE);
    for (size_t i = 0; i < count; i++)
        records_check_pick(&both->records, picks[i].position, picks[i].record);
    priority_check();
}

struct comparison row_insert(uint64_t minibatch) {
    size_t minibatches = (MIN_PASS_RECORDS + minibatch - 1) / minibatch;
    struct inserters both = {.records = records_make(minibatches * minibatch),
                             .minibatch = minibatch,
                             .priority = priority_create(USUAL_SIZE, USUAL_WINDOW)};
    riffle_config config = {RIFFLE_SLIDING, USUAL_SIZE, USUAL_WINDOW, .seed = riffle_seed_from(1)};
    expect_ok(riffle_create(&config, &both.riffle));
    struct comparison result =
        compare((struct side){rate_turn, &(struct side){riffle_pass, &both}},
                (struct side){rate_turn, &(struct side){priority_pass, &both}});
    check_both(&both);
    riffle_destroy(both.riffle);
    priority_destroy(both.priority);
    records_free(&both.records);
    return result;
}

struct parallel_insert {
    const struct records *records;
    riffle_workers workers;
    uint64_t digest;
};

/* Returns seconds a record. */
static double insert_afresh(void *context) {
    struct parallel_insert *insert = context;
    const struct records *records = insert->records;
    riffle_config config = {RIFFLE_SLIDING, PARALLEL_SIZE, USUAL_WINDOW, riffle_seed_from(1),
                            .workers = insert->workers};
    riffle_sampler *sampler = NULL;
    expect_ok(riffle_create(&config, &sampler));
    double start = clock_seconds();
    expect_ok(riffle_insert_records(sampler, records->array, sizeof(uint64_t), records->count));
    double seconds = clock_seconds() - start;
    insert->digest = records_check_sampler(records, sampler, records->count, 1000, USUAL_WINDOW);
    riffle_destroy(sampler);
    return seconds / (double)records->count;
}

struct comparison row_parallel(uint64_t workers) {
    struct records records = records_make(PARALLEL_RECORDS);
    struct parallel_insert many = {.records = &records, .workers = pool_start(workers)};
    struct parallel_insert one = {.records = &records};
    struct comparison result =
        compare((struct side){rate_turn, &(struct side){insert_afresh, &many}},
                (struct side){rate_turn, &(struct side){insert_afresh, &one}});
    if (many.digest != one.digest)
        fail("the sample depends on the number of workers");
    records_free(&records);
    return result;
}
