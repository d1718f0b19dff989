/*
 * Writing CSV (RFC 4180). Each cell is written with a comma after it, which csv_end_row() turns
 * into the line's end.
 */
#ifndef PROTO_REPLY_CSV_H
#define PROTO_REPLY_CSV_H

#include "proto/buffer.h"

/*
 * Text with NULL data is absent, and gives an empty cell; empty text gives "". Text that a
 * spreadsheet could take for a formula gets an apostrophe before it. So does text that starts with
 * one, so that a reader can always take the first apostrophe off.
 */
void csv_add_text(struct buffer *out, struct span text);

/* A string's content or any other value's JSON. Null, or no value, gives an empty cell. */
void csv_add_json(struct buffer *out, struct span value, struct buffer *scratch);

/* The row must have a cell. */
void csv_end_row(struct buffer *out);

#endif
