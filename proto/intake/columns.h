/*
 * The names of a table's columns. Wherever they come from, they are kept as one row of CSV with
 * commas, quoted only where that is needed, so that equal names give equal text.
 */
#ifndef PROTO_INTAKE_COLUMNS_H
#define PROTO_INTAKE_COLUMNS_H

#include "proto/buffer.h"
#include "proto/error.h"

/* Adds that row to `out`, from a request's `columns`: a JSON array of strings, or a row of CSV. */
bool columns_read(struct buffer *out, struct span text, bool is_json, struct error *error);

#endif
