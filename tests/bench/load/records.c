#include "tests/bench/load/records.h"

#include "tests/bench/harness/measure.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    MAX_DEVIATIONS = 7 /* a false alarm has probability 3 in 10^12 */
};

struct records records_make(size_t count) {
    struct records records = {resize_array(NULL, count, sizeof(uint64_t)), count};
    for (size_t i = 0; i < count; i++)
        records.array[i] = i;
    return records;
}

void records_free(struct records *records) {
    free(records->array);
}

void records_check_pick(const struct records *records, uint64_t position, uint64_t record) {
    expect_count("a sampled record", record, (position - 1) % records->count);
}

void expect_ok(riffle_status status) {
    if (status != RIFFLE_OK)
        fail("the library refused: %s", riffle_status_text(status));
}

void records_check_mean(double position_sum, uint64_t count, uint64_t seen, uint64_t population) {
    double middle = (double)seen - (double)(population - 1) / 2;
    double deviation = (double)population / sqrt(12 * (double)count);
    if (fabs(position_sum / (double)count - middle) > MAX_DEVIATIONS * deviation)
        fail("a sample is not spread evenly over its window");
}

static void check_pick(const struct records *records, const riffle_pick *pick, uint64_t seen,
                       uint64_t population) {
    uint64_t record = 0;
    if (pick->position > seen || seen - pick->position >= population)
        fail("position %" PRIu64 " is outside the window", pick->position);
    expect_count("a record's length", pick->item.length, sizeof record);
    memcpy(&record, pick->item.data, sizeof record);
    records_check_pick(records, pick->position, record);
}

uint64_t records_check_sampler(const struct records *records, const riffle_sampler *sampler,
                               uint64_t seen, uint64_t q, uint64_t window) {
    uint64_t population = window > 0 ? min_u64(window, seen) : seen;
    riffle_pick *picks = resize_array(NULL, q, sizeof *picks);
    uint64_t count = 0;
    expect_count("seen", riffle_get_stats(sampler).seen, seen);
    expect_ok(riffle_sample(sampler, &(riffle_query){.q = q}, picks, &count));
    expect_count("the number of picks", count, min_u64(q, population));
    uint64_t position_sum = 0;
    for (uint64_t i = 0; i < count; i++) {
        check_pick(records, &picks[i], seen, population);
        position_sum += picks[i].position;
    }
    free(picks);
    records_check_mean((double)position_sum, count, seen, population);
    return position_sum;
}
