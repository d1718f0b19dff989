/* A close look at the first few items of a draw, for the diagnoses. */
#ifndef DAEMON_QUERY_HINTS_INSPECTION_H
#define DAEMON_QUERY_HINTS_INSPECTION_H

#include "daemon/query/answer.h"
#include "daemon/query/hints/layout.h"

struct inspection {
    struct answer *answer;
    const riffle_pick *picks;
    size_t count;
    enum layout layout; /* of most of the items */
    struct selector_scratch scratch;
};

/* All the inspections of an answer share a budget, so with many keys the later ones are empty. */
struct inspection inspection_open(struct answer *answer, const struct draw *draw, size_t max_items);

/* Returns false, with the answer's error set, if a field could not be read. */
bool inspection_close(struct inspection *inspection);

/* An item's text, which lasts until the scratch is used again. It is empty for a row of cells. */
struct span inspection_line(struct inspection *inspection, size_t index);

/* The first item that has a field of this name, or NULL. */
const riffle_item *inspection_find(struct inspection *inspection, const char *name,
                                   struct span *value);

/* Adds a hint that names the format for the items' layout. Returns false if there is none. */
bool inspection_hint_format(struct inspection *inspection);

#endif
