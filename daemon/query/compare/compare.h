/*
 * What the files of `compare` share. A shard counts values and buckets of numbers (compare_reduce),
 * the asker tests each field (compare_field), and ranks what it found (compare_write).
 */
#ifndef DAEMON_QUERY_COMPARE_COMPARE_H
#define DAEMON_QUERY_COMPARE_COMPARE_H

#include "daemon/query/fields/scan.h"
#include "proto/value/quantity.h"

enum {
    MAX_COMPARED_FIELDS = 128
};

/*
 * A bucket is a dimension, a sign, an exponent and six bits of mantissa, so its numbers are within
 * 1.6% of each other. Its cell's `max_weight` is the largest magnitude among them, which shards
 * combine in the right way, and which gives a median that some item really has.
 */
enum {
    BUCKET_DROPPED_BITS = 46,
    BUCKET_NEGATIVE = 1 << (63 - BUCKET_DROPPED_BITS),
    BUCKET_DIMENSION_SHIFT = 64 - BUCKET_DROPPED_BITS,
};

enum difference_kind {
    DIFFERENCE_VALUE,
    DIFFERENCE_PRESENCE, /* of the field, with any value */
    DIFFERENCE_NUMBERS,
};

struct difference {
    enum difference_kind kind;
    struct span field;
    struct span value;
    struct tally parts[SIDE_COUNT]; /* for numbers, those above the threshold */
    struct tally wholes[SIDE_COUNT];
    double gap; /* the least that the shares differ by; negative if the selection's is smaller */
    double strength;
    bool is_of_amounts; /* the field's numbers are compared as a distribution */

    double medians[SIDE_COUNT];
    double threshold;
    enum dimension dimension;
};

struct comparison {
    const struct table *cells;
    struct arena *arena;
    struct tally totals[SIDE_COUNT];
    double max_weights[SIDE_COUNT];
    double field_risk;   /* of naming a false difference in any one field */
    struct buffer found; /* of `struct difference` */
};

/* Adds to `found`. The cells are all those of one name. Returns false with the error set. */
bool compare_field(struct comparison *comparison, struct span name,
                   const struct table_cell *const *cells, size_t count);

/* Strongest first, as for qsort(). */
int difference_order(const void *left, const void *right);

/* The selection's share less the baseline's. */
double difference_excess(const struct difference *difference);

/*
 * Finds the medians of a field's numbers, and the threshold at which the sides differ most. Sets
 * *cut_count to the number of thresholds that it chose from, or 0. Returns false with the error
 * set.
 */
bool compare_numbers(struct difference *difference, size_t *cut_count,
                     const struct table_cell *const *cells, size_t count, struct arena *arena);

#endif
