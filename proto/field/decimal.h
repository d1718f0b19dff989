#ifndef PROTO_FIELD_DECIMAL_H
#define PROTO_FIELD_DECIMAL_H

#include "core/base.h"

/*
 * Reads all of `text` as the nearest double, in any locale. It takes JSON's numbers, and also +5,
 * 007, .5 and 5. It refuses space, units, hex, nan, inf, and numbers too large for a double.
 */
bool decimal_read(struct span text, double *number);

#endif
