/* The figures of an estimate, or of one of its rows. core/questions/intervals.h does the
 * statistics. */
#ifndef DAEMON_QUERY_ESTIMATE_FIGURES_H
#define DAEMON_QUERY_ESTIMATE_FIGURES_H

#include "daemon/query/estimate/values.h"

struct row {
    struct cell_list cells; /* several may have one value */
    struct stratum stratum; /* all the items that may be in the row, and were not counted */
    enum dimension dimension;
    bool was_picked; /* for being large */
};

/* Adds `count` and, for a measured field, what its values are like. */
bool figures_write(struct answer *answer, const struct row *row);

#endif
