/* The `rows` of an estimate: one for each period of `every` and each group of `group_by`. */
#ifndef DAEMON_QUERY_ESTIMATE_ROWS_H
#define DAEMON_QUERY_ESTIMATE_ROWS_H

#include "daemon/query/estimate/figures.h"

/* `all` is the row of the whole estimate. */
bool rows_write(struct answer *answer, const struct findings *findings, const struct row *all);

#endif
