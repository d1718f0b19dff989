/* Wildcards: * is any text, and ? is one character. No other byte is special. */
#ifndef PROTO_FILTER_GLOB_H
#define PROTO_FILTER_GLOB_H

#include "core/base.h"

enum {
    GLOB_MAX_LENGTH = 256
};

/* Whether all of `text` matches. At worst, it takes time in proportion to both lengths' product. */
bool glob_matches(struct span glob, struct span text);

#endif
