#ifndef PROTO_FILTER_PARSE_H
#define PROTO_FILTER_PARSE_H

#include "proto/filter/program.h"

/* Fills an empty filter, which the caller frees even if this fails. */
bool where_parse(struct filter *filter, struct span where, struct error *error);

#endif
