/* What keeps an answer from being whole, for the outputs that have no place for its members. */
#ifndef PROTO_REPLY_CAUTION_H
#define PROTO_REPLY_CAUTION_H

#include "core/base.h"

#include <inttypes.h>

#define CAUTION_HEADER "Riffle-Caution"
#define CAUTION_INCOMPLETE "the answer is not complete: other items may match too"
#define CAUTION_OMITTED "rows past the limit are left out: "

enum {
    CAUTION_SIZE = 768
};

/* Printable ASCII, so that it is safe in a header. It ends in "..." if there was more to say. */
struct caution {
    char text[CAUTION_SIZE];
};

void caution_add(struct caution *caution, const char *format, ...) PRINTF_LIKE(2);

/* Adds all that a reply in JSON warns of, the gravest first. Returns false if memory ran out. */
bool caution_add_reply(struct caution *caution, struct span reply,
                       const riffle_allocator *allocator);

#endif
