/* Timestamps as logs write them. */
#ifndef PROTO_VALUE_TIMESTAMP_H
#define PROTO_VALUE_TIMESTAMP_H

#include "proto/value/zone.h"

/* One thread's. Set the first two members, and zero the rest. */
struct timestamp_reader {
    const struct zone *zone; /* for stamps that have no offset */
    uint64_t now_ms;         /* for stamps that have no year */
};

/* Reads all of `text` as one stamp, in ms since 1970. */
bool timestamp_read(struct timestamp_reader *reader, struct span text, uint64_t *time_ms);

/*
 * The stamp at or near the start of a line of free text, in a form that timestamp_read() takes. Its
 * data is NULL if there is none.
 */
struct span timestamp_find(struct span line);

#endif
