/*
 * What a question found in the held items, reduced to what its answer needs. Each shard makes its
 * own, and they add up. All that it points to is in an arena.
 */
#ifndef DAEMON_QUERY_FINDINGS_H
#define DAEMON_QUERY_FINDINGS_H

#include "daemon/query/table.h"

/* A period is the start of a row of `every`, or else 0. In a `compare` it has these bits. */
enum {
    PERIOD_IN_RANGE = 1,
    PERIOD_IN_BASELINE = 2,
};

struct held_item {
    riffle_pick pick;
    double weight;
    uint64_t period;
    uint64_t time_ms;   /* by the wall clock; 0 if it is not known */
    const char *source; /* once merged: the name of its shard */
    bool passes;        /* the filter */
};

struct held_items {
    struct held_item *list;
    size_t count;
};

/* A sample in which each item had one chance in `weight`, and how many of them passed the filter.
 */
struct thinned_sample {
    uint64_t examined;
    uint64_t matched;
    double weight;
};

struct findings {
    uint64_t evidence;          /* how many items were looked at */
    double max_weight;          /* of the items in the range that may pass, whatever was drawn */
    double baseline_max_weight; /* likewise */
    struct thinned_sample sample;

    uint64_t every_ms;
    uint64_t blur_ms;     /* how far the edges of the rows may be from their round times */
    struct table periods; /* the population of each */
    struct table strata;  /* by period and by group; the group is absent if it may be any */
    struct table values;  /* of the items that pass; each op has its own groups and values */

    struct held_items items;    /* for a sample or a search: the first of those that pass */
    struct held_items examples; /* a few that did not, if a hint may be needed */
};

#endif
