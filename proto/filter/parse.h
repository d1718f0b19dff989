/* From the text of a `where` to a filter's branches. */
#ifndef PROTO_FILTER_PARSE_H
#define PROTO_FILTER_PARSE_H

#include "proto/filter/lexer.h"
#include "proto/filter/program.h"

struct where_parser {
    struct where_lexer lexer;
    struct filter *filter;
    unsigned depth;
};

/* Fills an empty filter, which the caller frees even if this fails. */
bool where_parse(struct filter *filter, struct span where, struct error *error);

/* Adds a branch for the term that comes next or, if that is a list, one for each value. */
bool where_parse_term(struct where_parser *parser);

#endif
