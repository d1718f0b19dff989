/* Reading the fields of a question's items. It needs no lock. */
#ifndef DAEMON_QUERY_EXAMINER_H
#define DAEMON_QUERY_EXAMINER_H

#include "daemon/query/findings.h"
#include "daemon/query/query.h"

enum {
    ITEMS_PER_CHECK = 1024 /* of the query's interrupt */
};

struct examiner {
    /* The caller sets these, and zeroes the rest. */
    const struct query *query;
    struct arena *arena; /* its error is the question's */
    riffle_workers workers;

    struct field_context context;
    struct pattern *parse; /* the sampler's */
};

/* `columns` may be NULL. Call examiner_close() also if it fails. */
bool examiner_open(struct examiner *examiner, const char *columns);
void examiner_close(struct examiner *examiner);

/* Sets `passes` in each item. It tests only those that their keys leave undecided. */
bool examiner_filter(struct examiner *examiner, struct held_items items);

/* Filters picks that all have one weight. The result's `list` is NULL if the error is set. */
struct held_items examiner_filter_picks(struct examiner *examiner, const riffle_pick *picks,
                                        size_t count, double weight);

/* Adds to the findings' `filter_fields` those that one of these items has. */
bool examiner_find_fields(struct examiner *examiner, struct held_items items,
                          struct findings *findings);

/* Calls `examine` for each item in turn, until it returns false with the error set. */
typedef bool item_examiner(void *context, const struct held_item *item,
                           struct selector_scratch *scratch);
bool examiner_each(struct examiner *examiner, struct held_items items, item_examiner *examine,
                   void *context);

#endif
