/* Numbers in items, which may have a unit of time or of size: 12.5ms, 1m30s, 3 KiB. */
#ifndef PROTO_VALUE_QUANTITY_H
#define PROTO_VALUE_QUANTITY_H

#include "core/base.h"

enum dimension {
    DIMENSION_NONE,
    DIMENSION_TIME,
    DIMENSION_SIZE,
    DIMENSION_COUNT,
};

struct quantity {
    double value; /* in seconds or bytes, if it has a dimension */
    enum dimension dimension;
};

/*
 * Reads all of `text`, or leaves the result unchanged. With no unit it is decimal_read(). Case
 * matters: m is a minute, and M is 2^20 bytes. As for number_read_size(), MB is 10^6.
 */
bool quantity_read(struct span text, struct quantity *quantity);

/* A bare 0 is of any dimension, as Go writes no unit for it. */
static inline bool quantity_fits(struct quantity quantity, enum dimension dimension) {
    return quantity.dimension == dimension ||
           (quantity.dimension == DIMENSION_NONE && quantity.value == 0);
}

/* "seconds", "bytes", or NULL. */
const char *dimension_unit(enum dimension dimension);

#endif
