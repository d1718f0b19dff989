/* The values of a measured field, as numbers. */
#ifndef DAEMON_QUERY_ESTIMATE_VALUES_H
#define DAEMON_QUERY_ESTIMATE_VALUES_H

#include "daemon/query/answer.h"
#include "proto/value/quantity.h"

/* Picks the commonest. It adds a hint if that leaves out values that a reader would take for
 * numbers. */
enum dimension values_choose_dimension(struct cell_list cells, struct answer *answer);

static inline bool value_read_number(struct span text, enum dimension dimension, double *number) {
    struct quantity quantity;
    if (!text.data || !quantity_read(text, &quantity) || !quantity_fits(quantity, dimension))
        return false;
    *number = quantity.value;
    return true;
}

#endif
