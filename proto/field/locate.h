/* Finds a JSON member, an array element or a column without parsing the text before it. */
#ifndef PROTO_FIELD_LOCATE_H
#define PROTO_FIELD_LOCATE_H

#include "proto/buffer.h"

/*
 * `bracket` is the opening bracket of an object or an array inside `text`. These return the
 * position after the colon, comma or bracket that precedes the value, or NULL if there is no such
 * value. `scratch` may be overwritten.
 */
const char *locate_member(struct span text, const char *bracket, struct span name,
                          struct buffer *scratch);
const char *locate_element(struct span text, const char *bracket, uint32_t index);

/*
 * As locate_member(), but the key may also be the part of `name` before one of its dots. Sets
 * *key_length. To find the next such member, pass the colon of this one as `bracket`.
 */
const char *locate_first_step(struct span text, const char *bracket, struct span name,
                              struct buffer *scratch, size_t *key_length);

/* locate_member() without AVX2, so that tests can run this version on any processor. */
const char *locate_member_portably(struct span text, const char *bracket, struct span name,
                                   struct buffer *scratch);

/* Columns count from 1. The result has NULL data if there are too few. */
struct span locate_column(struct span text, uint32_t column);
struct span locate_column_from_end(struct span text, uint32_t column);

#endif
