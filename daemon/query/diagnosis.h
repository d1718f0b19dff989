/*
 * Hints for answers that may rest on a misunderstanding. Each function looks at a bounded number of
 * the draw's items, which are in random order. It returns false only with the answer's error set.
 */
#ifndef DAEMON_QUERY_DIAGNOSIS_H
#define DAEMON_QUERY_DIAGNOSIS_H

#include "daemon/query/answer.h"

/* For a draw in which some items have the field: is it a column, and not one cell of them all? */
bool diagnose_column(struct answer *answer, const struct draw *draw);

/* For a draw in which no item has the field. */
bool diagnose_absent_field(struct answer *answer, const struct draw *draw);

/* Whichever of those two applies, given how many items have the field. */
static inline bool diagnose_field(struct answer *answer, const struct draw *draw, size_t found) {
    return draw->count == 0 || (found > 0 ? diagnose_column : diagnose_absent_field)(answer, draw);
}

/* For a draw in which nothing matched, though some items have the text to test. */
bool diagnose_no_match(struct answer *answer, const struct draw *draw);

#endif
