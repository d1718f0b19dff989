/* Counts of items, each filed under a period, a group and a value. Tables add up, cell by cell. */
#ifndef DAEMON_QUERY_TABLE_H
#define DAEMON_QUERY_TABLE_H

#include "core/codec.h"
#include "core/questions/intervals.h"
#include "daemon/base/arena.h"

/* A text with NULL data is absent, which is not the same as empty. */
struct cell_key {
    uint64_t period;
    struct span group;
    struct span value;
};

static inline bool cell_text_equals(struct span a, struct span b) {
    return a.length == b.length && !a.data == !b.data &&
           (!a.data || memcmp(a.data, b.data, a.length) == 0);
}

struct table_cell {
    struct cell_key key;
    struct tally tally;
    uint64_t population; /* in a table of strata, these two and the tally are one */
    double max_weight;
    struct table_cell *next; /* in the order of adding */
};

/* Zero it to begin. All that it holds is in an arena. */
struct table {
    struct table_cell *first;
    struct table_cell *last;
    size_t count;
    struct table_slot *slots;
    size_t slot_count;
    uint64_t seed;
};

/* Finds the cell, or adds an empty one with a copy of the key. Returns NULL if memory ran out. */
struct table_cell *table_cell(struct table *table, struct cell_key key, struct arena *arena);

/* Returns NULL if there is none. */
struct table_cell *table_find(const struct table *table, struct cell_key key);

/* Adds the counts of a cell, which may be another table's, under this key. */
bool table_add(struct table *table, struct cell_key key, const struct table_cell *counts,
               struct arena *arena);

struct cell_list {
    const struct table_cell **list;
    size_t count;
};

/* The `list` is NULL if memory ran out. */
struct cell_list table_list(const struct table *table, struct arena *arena);

/* The cell may be NULL. */
static inline void stratum_add_cell(struct stratum *sum, const struct table_cell *cell) {
    if (cell && cell->population > 0)
        stratum_add(sum, &(struct stratum){.population = cell->population,
                                           .sample = cell->tally,
                                           .max_weight = cell->max_weight});
}

void table_encode(const struct table *table, struct encoder *out);
void table_decode(struct table *table, struct decoder *in, struct arena *arena);

#endif
