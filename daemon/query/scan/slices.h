/*
 * Which part answers for which items of a question. Each item of each period is in just one slice:
 * that of its key or, where the keys do not cover it, that of the whole. It needs the read lock.
 */
#ifndef DAEMON_QUERY_SCAN_SLICES_H
#define DAEMON_QUERY_SCAN_SLICES_H

#include "daemon/query/scan/key_facts.h"
#include "daemon/query/scan/periods.h"

struct slice {
    const struct part *part;
    const struct key_facts *facts;
    uint64_t period;    /* its label */
    riffle_range own;   /* the part's positions */
    riffle_range whole; /* the stream's, for a key that stands in for it; or else zeros */

    /*
     * If a cut falls among items that a key has dropped, `own` errs on the wide side. Such slices
     * of a period are pooled: they share their facts, and the first has the population of all.
     */
    uint64_t population;
};

struct slices {
    const struct slice *list;
    size_t count;
};

struct slicer {
    const struct stream *stream;
    struct buffer slices;
    struct key_judge judge;
    const struct keyed_part **keys; /* in order, so that a seeded answer is always the same */
    const struct key_facts **facts; /* of each of those */
    size_t key_count;
};

/* Call slicer_close() also if it fails. */
bool slicer_open(struct slicer *slicer, const struct stream *stream, struct periods periods,
                 const struct query *query, struct arena *arena);
void slicer_close(struct slicer *slicer);

/* The slices last until the next call. */
bool slicer_cut(struct slicer *slicer, const struct period *period, bool uses_keys,
                struct slices *slices);

#endif
