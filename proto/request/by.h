/*
 * The setting `by`: the fields whose values make an item's key. Its text is "auto", one JSON
 * Pointer whatever it contains, or else a row of CSV with a field in each cell.
 */
#ifndef PROTO_REQUEST_BY_H
#define PROTO_REQUEST_BY_H

#include "proto/field/selector.h"

enum {
    BY_MAX_FIELDS = SELECTOR_MAX_AT_ONCE - 2 /* `weight` and `time` are read in the same pass */
};

/* The fields of "auto", in order. */
enum auto_field {
    AUTO_LEVEL,
    AUTO_STATUS,
    AUTO_PATTERN,
};

struct by_fields {
    struct selector at[BY_MAX_FIELDS];
    size_t count;
};

/* Adds that text to `out`, from a request's value. Equal lists give equal texts. */
bool by_read(struct buffer *out, struct span value, bool is_json_array, struct error *error);

bool by_parse(struct by_fields *fields, struct span text, const riffle_allocator *allocator,
              struct error *error);

#endif
