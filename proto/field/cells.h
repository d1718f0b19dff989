/*
 * The cells of one row of CSV or TSV. A cell is quoted, as in RFC 4180, only if it starts with a
 * quote and ends with the one that closes it. Any other cell is taken as it is.
 */
#ifndef PROTO_FIELD_CELLS_H
#define PROTO_FIELD_CELLS_H

#include "proto/field/walk.h"

/* The separator in items with this tag, or 0 if they are not rows. */
char cells_separator(unsigned tag);

/* Visits the cells that have a name in `columns`, which is a row with commas. */
bool cells_walk(struct span row, char separator, struct span columns, struct field_walk *walk);

uint32_t cells_count(struct span row, char separator);

/* Cells count from 1. The result has NULL data if there are too few. */
struct span cells_find(struct span row, char separator, uint32_t number, struct text_store *store);

#endif
