/* Finding things in text without parsing what comes before them. NULL stands for none. */
#ifndef PROTO_FIELD_LOCATE_H
#define PROTO_FIELD_LOCATE_H

#include "proto/buffer.h"

/*
 * These take the opening bracket of an object or an array inside `text`, and give the place after
 * the colon, comma or bracket that comes before the value. `scratch` may be overwritten.
 */
const char *locate_member(struct span text, const char *bracket, struct span name,
                          struct buffer *scratch);
const char *locate_element(struct span text, const char *bracket, uint32_t index);

/* What locate_member() does on a processor that has nothing faster. */
const char *locate_member_portably(struct span text, const char *bracket, struct span name,
                                   struct buffer *scratch);

/* The first column is 1. */
struct span locate_column(struct span text, uint32_t column);

#endif
