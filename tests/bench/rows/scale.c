/*
 * The library's time and memory with one dimension made ten times as large. In theory a minibatch
 * of n costs s(1 + ln(n/s)), and a sampler holds s(1 + ln(W/s)) items.
 */
#include "tests/bench/load/records.h"
#include "tests/bench/rows/rows.h"
#include "tests/support/counting_allocator.h"

#include <math.h>
#include <stdlib.h>

enum {
    MINIBATCH = 1000000,
    FACTOR = 10
};

struct shape {
    uint64_t extents[DIMENSION_COUNT];
    const struct records *records;
    uint64_t runs;
    double held_bytes; /* the most between two inserts, in the last run */
};

static const uint64_t base_extents[DIMENSION_COUNT] = {
    [STREAM_LENGTH] = 100000000, [WINDOW] = 10000000, [SIZE] = 1000, [SAMPLER_COUNT] = 1};

static double items_chosen(const struct shape *shape, double among) {
    double size = (double)shape->extents[SIZE];
    return (double)shape->extents[SAMPLER_COUNT] * size * (1 + log(among / size));
}

static double time_in_theory(const struct shape *shape) {
    return (double)shape->extents[STREAM_LENGTH] / MINIBATCH * items_chosen(shape, MINIBATCH);
}

static double memory_in_theory(const struct shape *shape) {
    uint64_t population = min_u64(shape->extents[WINDOW], shape->extents[STREAM_LENGTH]);
    return items_chosen(shape, (double)population);
}

static riffle_sampler **create_all(struct shape *shape, riffle_allocator allocator) {
    size_t count = shape->extents[SAMPLER_COUNT];
    riffle_sampler **samplers = resize_array(NULL, count, sizeof(riffle_sampler *));
    for (size_t i = 0; i < count; i++) {
        riffle_config config = {RIFFLE_SLIDING, shape->extents[SIZE], shape->extents[WINDOW],
                                riffle_seed_from(shape->runs * count + i), .allocator = allocator};
        expect_ok(riffle_create(&config, &samplers[i]));
    }
    shape->runs++;
    return samplers;
}

static void check_and_destroy_all(const struct shape *shape, riffle_sampler **samplers) {
    for (size_t i = 0; i < shape->extents[SAMPLER_COUNT]; i++) {
        records_check_sampler(shape->records, samplers[i], shape->extents[STREAM_LENGTH],
                              shape->extents[SIZE], shape->extents[WINDOW]);
        riffle_destroy(samplers[i]);
    }
    free(samplers);
}

/* Gives every sampler the whole stream, taking them in turn. Returns the seconds. */
static double run_shape(void *context) {
    struct shape *shape = context;
    struct counting_allocator counter;
    counting_allocator_init(&counter);
    riffle_sampler **samplers = create_all(shape, counter.allocator);
    size_t count = shape->extents[SAMPLER_COUNT];
    shape->held_bytes = 0;
    double start = clock_seconds();
    for (size_t i = 0; i < shape->extents[STREAM_LENGTH] / MINIBATCH * count; i++) {
        expect_ok(riffle_insert_records(samplers[i % count], shape->records->array,
                                        sizeof(uint64_t), MINIBATCH));
        shape->held_bytes = fmax(shape->held_bytes, (double)counter.bytes);
    }
    double seconds = clock_seconds() - start;
    check_and_destroy_all(shape, samplers);
    return seconds;
}

static double time_turn(void *shape) {
    return mean_turn(&(struct side){run_shape, shape});
}

static double memory_turn(void *context) {
    struct shape *shape = context;
    run_shape(shape);
    return shape->held_bytes;
}

static struct comparison scale(enum dimension dimension, double (*turn)(void *shape),
                               double (*theory)(const struct shape *shape)) {
    struct records records = records_make(MINIBATCH);
    struct shape base = {.records = &records};
    memcpy(base.extents, base_extents, sizeof base_extents);
    struct shape larger = base;
    larger.extents[dimension] *= FACTOR;
    struct comparison result = compare((struct side){turn, &larger}, (struct side){turn, &base});
    result.theory = theory(&larger) / theory(&base);
    if (dimension == STREAM_LENGTH && turn == time_turn)
        comparison_note(&result, "this and the other `scale` rows start from one sampler of size "
                                 "1000 and window 10^7, given 10^8 records in minibatches of 10^6");
    records_free(&records);
    return result;
}

struct comparison row_scale_time(uint64_t dimension) {
    return scale((enum dimension)dimension, time_turn, time_in_theory);
}

struct comparison row_scale_memory(uint64_t dimension) {
    return scale((enum dimension)dimension, memory_turn, memory_in_theory);
}
