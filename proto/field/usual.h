/* The four names that work on any log: @time, @level, @status and @pattern. */
#ifndef PROTO_FIELD_USUAL_H
#define PROTO_FIELD_USUAL_H

#include "proto/field/view.h"

enum {
    USUAL_COUNT = SELECTOR_PATTERN - SELECTOR_TIME + 1
};

/*
 * Bit i of `wanted` and values[i] stand for the kind SELECTOR_TIME + i. A value that is missing has
 * NULL data, and one that is not wanted is unspecified.
 */
void usual_read(const struct item_view *view, unsigned wanted, struct span values[USUAL_COUNT]);

#endif
