/* The values that a question's field has in the examined items. */
#ifndef DAEMON_QUERY_VALUES_H
#define DAEMON_QUERY_VALUES_H

#include "daemon/query/answer.h"
#include "proto/value/quantity.h"

/* The arrays are in the answer's arena. */
struct field_values {
    struct span *texts; /* one for each item that has the field */
    size_t text_count;
    double *numbers; /* those of the commonest dimension */
    size_t number_count;
    enum dimension dimension;
};

/* Adds a hint if it leaves out values that a reader would take for numbers. */
bool field_values_read(struct field_values *values, struct answer *answer, const struct draw *draw);

#endif
