/*
 * Finds where a row of CSV or TSV ends (RFC 4180), and counts its cells. A quote opens only at the
 * start of a cell, so one in 5" disk is ordinary text.
 */
#ifndef PROTO_INTAKE_ROW_SCAN_H
#define PROTO_INTAKE_ROW_SCAN_H

#include "core/base.h"

/* Zero it and set `separators` to begin a row. The two are the same once it is known which. */
struct row_scan {
    char separators[2];
    size_t counts[2]; /* of each, outside quotes */
    enum {
        ROW_AT_CELL,
        ROW_IN_CELL,
        ROW_IN_QUOTES,
        ROW_AFTER_QUOTE, /* which closes, unless another follows */
    } place;
    bool spans_lines;
    bool has_stray_quote; /* it spans lines, and text follows a closing quote */
};

static inline struct row_scan row_scan_begin(char separator) {
    return (struct row_scan){.separators = {separator, separator}};
}

/* Advances *text, and returns true if that passed the LF that ends the row. */
bool row_scan(struct row_scan *row, struct span *text);

#endif
