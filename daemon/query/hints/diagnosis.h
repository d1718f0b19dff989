/*
 * Hints for answers that may rest on a misunderstanding. Each function looks at a bounded number of
 * examples, which are in random order. It returns false only with the answer's error set.
 */
#ifndef DAEMON_QUERY_HINTS_DIAGNOSIS_H
#define DAEMON_QUERY_HINTS_DIAGNOSIS_H

#include "daemon/query/answer.h"

bool diagnose(struct answer *answer, const struct findings *findings);

/* For a draw in which some items have the field: is it a column, and not one cell of them all? */
bool diagnose_column(struct answer *answer, const struct draw *draw);

#endif
