/*
 * Answers in other forms than JSON. Each is made from the ended JSON reply, so that there is one
 * writer of figures, and what that reply warns of becomes the reply's caution. Both functions
 * return false only with the arena's error set.
 */
#ifndef DAEMON_QUERY_OUTPUT_OUTPUT_H
#define DAEMON_QUERY_OUTPUT_OUTPUT_H

#include "daemon/query/examiner.h"
#include "proto/reply/reply.h"

struct item_rows {
    const riffle_pick *picks;
    size_t count;

    /* Each of these may be NULL. Only the CSV of a search shows the first two. */
    const double *weights;
    const uint64_t *times_ms; /* 0 if it is not known */
    const char **sources;
};

/* As lines, jsonl or csv. The reply has all but the items. For csv the examiner must be open. */
bool output_items(struct reply *reply, enum output output, const struct item_rows *rows,
                  struct examiner *examiner);

/*
 * As csv or prometheus, from an estimate, compare or fields. Any other output
 * leaves it as it is.
 */
bool output_figures(struct reply *reply, enum output output, const struct query *query,
                    struct arena *arena);

#endif
