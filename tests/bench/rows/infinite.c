/* The library's `infinite` kind, beside Algorithm L. Each pass is a whole stream. */
#include "tests/bench/baselines/algorithm_l.h"
#include "tests/bench/load/records.h"
#include "tests/bench/rows/rows.h"

enum {
    RESERVOIR_SIZE = 10000,
    MINIBATCH = 1000000,
    STREAM = 1000000000
};

/* Every pass has a seed of its own: with one seed, the chosen records would stay in the cache. */
struct passes {
    struct records records;
    uint64_t count;
};

/* A pass returns seconds a record. */
static double riffle_pass(void *context) {
    struct passes *passes = context;
    riffle_config config = {RIFFLE_INFINITE, RESERVOIR_SIZE,
                            .seed = riffle_seed_from(passes->count++)};
    riffle_sampler *sampler = NULL;
    double start = clock_seconds();
    expect_ok(riffle_create(&config, &sampler));
    for (size_t i = 0; i < STREAM / MINIBATCH; i++)
        expect_ok(
            riffle_insert_records(sampler, passes->records.array, sizeof(uint64_t), MINIBATCH));
    double seconds = clock_seconds() - start;
    records_check_sampler(&passes->records, sampler, STREAM, RESERVOIR_SIZE, 0);
    riffle_destroy(sampler);
    return seconds / STREAM;
}

static double algorithm_l_pass(void *context) {
    struct passes *passes = context;
    double start = clock_seconds();
    struct algorithm_l sampler = algorithm_l_create(RESERVOIR_SIZE, passes->count++);
    for (size_t i = 0; i < STREAM / MINIBATCH; i++)
        algorithm_l_insert(&sampler, passes->records.array, MINIBATCH);
    double seconds = clock_seconds() - start;
    double position_sum = 0;
    for (size_t i = 0; i < RESERVOIR_SIZE; i++) {
        records_check_pick(&passes->records, sampler.slots[i].position, sampler.slots[i].record);
        position_sum += (double)sampler.slots[i].position;
    }
    records_check_mean(position_sum, RESERVOIR_SIZE, STREAM, STREAM);
    algorithm_l_destroy(&sampler);
    return seconds / STREAM;
}

struct comparison row_infinite(uint64_t variant) {
    (void)variant;
    struct passes passes = {.records = records_make(MINIBATCH)};
    struct comparison result =
        compare((struct side){rate_turn, &(struct side){riffle_pass, &passes}},
                (struct side){rate_turn, &(struct side){algorithm_l_pass, &passes}});
    records_free(&passes.records);
    return result;
}
