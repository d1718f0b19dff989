/*
 * What a question found in the held items, reduced to what its answer needs. Each shard makes its
 * own, and they add up. All that it points to is in an arena.
 */
#ifndef DAEMON_QUERY_FINDINGS_H
#define DAEMON_QUERY_FINDINGS_H

#include "core/random/rng.h"
#include "daemon/query/query.h"
#include "daemon/query/table.h"

enum {
    MAX_EXAMPLES = 64
};

/* A period is the start of a row of `every`, or else 0. In a `compare` it has these bits. */
enum {
    PERIOD_IN_RANGE = 1,
    PERIOD_IN_BASELINE = 2,
};

struct held_item {
    riffle_pick pick;
    double weight;
    uint64_t period;
    uint64_t time_ms;            /* by the wall clock; 0 if it is not known */
    uint64_t time_slack_ms;      /* it may be later by this much */
    const char *source;          /* once merged: the name of its shard */
    enum filter_verdict verdict; /* its key's */
    bool passes;                 /* the filter */
};

struct held_items {
    struct held_item *list;
    size_t count;
};

/*
 * A sample in which each item had one chance in `weight`, and how many of them
 * passed the filter.
 */
struct thinned_sample {
    uint64_t examined;
    uint64_t matched;
    double weight;
};

struct findings {
    uint64_t evidence;          /* how many items were looked at */
    uint64_t found;             /* and how many of those passed, and had the measured field */
    uint64_t filter_fields;     /* a bit for each of the filter's fields that some item has */
    double max_weight;          /* of the items in the range that may pass, whatever was drawn */
    double baseline_max_weight; /* likewise */
    struct thinned_sample sample;

    uint64_t first_ms; /* the times of the first and last items of the range; 0 if not known */
    uint64_t last_ms;
    uint64_t cut_ms; /* the time of the first item, if the question's own times did not choose it */
    uint64_t every_ms;
    uint64_t blur_ms;     /* how far the edges of the rows may be from their round times */
    struct table periods; /* the population of each */
    struct table strata;  /* by period and by group; the group is absent if it may be any */
    struct table values;  /* of the items that pass; each op has its own groups and values */

    struct held_items items; /* for a sample or a search: the first of those that pass */
    riffle_pick *examples;   /* a few of the range's items, if a hint may need them */
    size_t example_count;
};

static inline size_t held_items_passing(struct held_items items) {
    size_t count = 0;
    for (size_t i = 0; i < items.count; i++)
        count += items.list[i].passes;
    return count;
}

/* A bit for each of the filter's fields that no item was seen to have. */
uint64_t findings_absent_fields(const struct findings *findings, const struct query *query);

/* The group of an estimate is its fields' values as a JSON array. It is written over `out`. */
struct span group_write(struct buffer *out, const struct span *values, size_t count);

/* Notes a held item in a cell of `strata`, whose population includes it. */
static inline void stratum_cell_count(struct table_cell *stratum, double weight, bool replace) {
    struct tally tally = tally_of(weight, replace);
    stratum->population -= tally.exact;
    tally.exact = 0;
    tally_add(&stratum->tally, tally);
}

/* Adds those of the shard `source`. The sum starts zeroed, and borrows their items. */
bool findings_add(struct findings *sum, const struct findings *more, const char *source,
                  const struct query *query, struct rng *rng, struct arena *arena);

void findings_encode(const struct findings *findings, struct encoder *out);

/* They borrow from the input. */
void findings_decode(struct findings *findings, struct decoder *in, struct arena *arena);

/* As peers send them. */
void pick_encode(struct encoder *out, riffle_pick pick);
riffle_pick pick_decode(struct decoder *in);

#endif
