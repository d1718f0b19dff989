/*
 * One pass over all the fields of a question's held items, in bounded memory.
 *
 * Names, and values in `compare`, are admitted as they come until there is no more room. So each
 * is counted from its first item or not at all. To make sure that the common ones get in, a pilot
 * of items from all over the range goes first, and counts for nothing.
 */
#ifndef DAEMON_QUERY_FIELDS_SCAN_H
#define DAEMON_QUERY_FIELDS_SCAN_H

#include "core/questions/tallies.h"
#include "daemon/query/examiner.h"

enum {
    PILOT_ITEMS = 600 /* of each side */
};

enum item_side {
    SIDE_SELECTION,
    SIDE_BASELINE,
    SIDE_COUNT,
};

/*
 * The cells of `findings->values`. A cell's group is the name of its field.
 *
 * A shard that ran out of room for a list marks the list's head, and each entry that it does have,
 * with a `population` of 1. So after shards are added, an entry is whole only if it has as many
 * marks as its head.
 */
enum cell_kind {
    CELL_ITEMS,   /* all items; it heads the list of fields */
    CELL_FIELD,   /* those that have the field */
    CELL_VALUES,  /* heads the field's list of values, and counts nothing */
    CELL_VALUE,   /* those that have one value */
    CELL_NUMBERS, /* heads the field's list of buckets, likewise */
    CELL_BUCKET,  /* those whose number is in one bucket */
    CELL_IGNORED, /* says that the field is not to be compared */
    CELL_TYPE,    /* those whose value is of one type; the cell's value is an example */
};

/* A period has the side in its lowest bit, then the kind, and then a detail, such as a bucket. */
enum {
    CELL_KIND_SHIFT = 1,
    CELL_DETAIL_SHIFT = 8,
};

static inline uint64_t cell_period(enum cell_kind kind, enum item_side side, uint64_t detail) {
    return detail << CELL_DETAIL_SHIFT | (uint64_t)kind << CELL_KIND_SHIFT | side;
}

static inline bool cell_is(const struct table_cell *cell, enum cell_kind kind) {
    return (uint8_t)cell->key.period >> CELL_KIND_SHIFT == kind;
}

static inline enum item_side cell_side(const struct table_cell *cell) {
    return cell->key.period & 1 ? SIDE_BASELINE : SIDE_SELECTION;
}

static inline uint64_t cell_detail(const struct table_cell *cell) {
    return cell->key.period >> CELL_DETAIL_SHIFT;
}

static inline uint64_t tally_evidence(struct tally tally) {
    return tally.exact + tally.sampled;
}

/* How many items the held ones stand for. */
static inline double tally_size(struct tally tally) {
    return (double)tally.exact + tally.weight;
}

struct scanned_field {
    struct span name;
    size_t index; /* from 0, in the order of admission */
    struct tally tallies[SIDE_COUNT];
    struct scanned_field *follower; /* in the last item, which saves most lookups */
};

struct field_scan {
    /* The caller sets these, and zeroes the rest. */
    struct examiner *examiner;
    struct arena *arena; /* for the scan's own memory */
    size_t max_fields;
    const struct selector *only; /* the query's `field`, or NULL for all */
    bool wants_time;             /* @time, beside the other @ names */
    enum item_side (*side_of)(const struct held_item *item); /* SIDE_COUNT passes over it */
    bool (*visit)(struct field_scan *scan, const struct scanned_field *field, struct span value);

    /* Of the item at hand. In the pilot the tally is empty. */
    enum item_side side;
    struct tally tally;

    struct scanned_field *fields;
    size_t field_count;
};

/* Calls `visit`, which sets the error if it fails, and adds the cells of items and of fields. */
bool field_scan_run(struct field_scan *scan, struct held_items items, struct table *cells);

/* The rest read the cells of all shards, which need not make sense. */

/* The cell with no value, or an empty one if there is none. */
struct table_cell cell_counts(const struct table *cells, uint64_t period, struct span name);

static inline struct tally cell_tally(const struct table_cell *cell) {
    return tally_checked(cell->tally);
}

/* Whether this is the selection's cell of a field that every shard has counted. */
bool cell_is_whole_field(const struct table *cells, const struct table_cell *cell);

/* To six digits, for a reply. It is from 0 to 1, whatever is given. */
double rounded_share(double part, double whole);

/* Orders texts by their bytes, as for qsort(). */
int span_order(struct span a, struct span b);

#endif
