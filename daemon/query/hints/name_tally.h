/* The names of the fields in some items, from which a hint offers a few. */
#ifndef DAEMON_QUERY_HINTS_NAME_TALLY_H
#define DAEMON_QUERY_HINTS_NAME_TALLY_H

#include "proto/field/selector.h"

enum {
    TALLY_MAX_NAMES = 128,
    TALLY_NAME_SIZE = 64,
};

/* Zero it to begin. Names that do not fit are left out. */
struct name_tally {
    size_t count;
    struct tallied_name {
        char text[TALLY_NAME_SIZE];
        size_t uses;
    } names[TALLY_MAX_NAMES];
};

void name_tally_add(struct name_tally *tally, riffle_item item, struct selector_scratch *scratch);

/*
 * Writes the few names that are nearest to `wanted`, which may be NULL, or else the commonest. The
 * tally must have a name, and is used up.
 */
void name_tally_offer(struct name_tally *tally, const char *wanted, struct buffer *out);

#endif
