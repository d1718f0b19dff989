/* Items as replies show them. */
#ifndef PROTO_ITEM_H
#define PROTO_ITEM_H

#include "proto/buffer.h"

/* An item's tag. Snapshots hold these numbers. */
enum item_format {
    ITEM_LINE = 0,
    ITEM_JSON = 1,  /* known to be valid */
    ITEM_JSONL = 2, /* a line that may be JSON */
    ITEM_RECORD = 3,
    ITEM_CSV = 4, /* these three are rows as they came, with their quotes */
    ITEM_CSV_SEMICOLON = 5,
    ITEM_TSV = 6,
    ITEM_FORMAT_COUNT,
};

/* Writes one JSON value. Returns false if the item is not UTF-8, so that the value is not exact. */
bool item_write_json(struct buffer *out, riffle_item item);

/* Writes one line, without its newline: lines byte for byte, JSON compact, records in base64. */
void item_write_bare(struct buffer *out, riffle_item item);

#endif
