/*
 * The names of a table's columns. Wherever they come from, they are kept as one row of CSV with
 * commas, quoted only where that is needed, so that equal names give equal text.
 */
#ifndef PROTO_INTAKE_COLUMNS_H
#define PROTO_INTAKE_COLUMNS_H

#include "proto/buffer.h"
#include "proto/error.h"

enum {
    COLUMNS_MAX_LENGTH = 16 * 1024 /* of that row */
};

/* Adds that row to `out`, from a request's `columns`: a JSON array of strings, or a row of CSV. */
bool columns_read(struct buffer *out, struct span text, bool is_json, struct error *error);

/* Adds it from a header, which has no LF at its end. Blanks around a name are left out. */
bool columns_read_header(struct buffer *out, struct span header, char separator,
                         struct error *error);

/* Whether a row has just these names. */
bool columns_match(struct span columns, struct span row, char separator);

/* Whether some cell of a row is a number, a date or an address, which a name seldom is. */
bool columns_look_like_data(struct span row, char separator);

#endif
