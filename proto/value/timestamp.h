/* Timestamps as logs write them: the forms of stamp.h, and epoch time. */
#ifndef PROTO_VALUE_TIMESTAMP_H
#define PROTO_VALUE_TIMESTAMP_H

#include "proto/value/zone.h"

/* One thread's. Set the first two members, and zero the rest. */
struct timestamp_reader {
    const struct zone *zone; /* for stamps that have no offset; NULL is UTC */
    uint64_t now_ms;         /* for stamps that have no year */

    /* The last stamp read, which the caller may set. It decides an hour that clocks repeat. */
    uint64_t previous_ms;

    /* The zone's offsets around the local day last seen. */
    int64_t cached_until_s;
    struct zone_offsets cached;
};

/*
 * Reads all of `text` as one stamp, in ms since 1970. A number is in s, ms, µs or ns, whichever
 * puts it between 1973 and 2286. A stamp with no year is from the past year, or up to two days
 * ahead.
 */
bool timestamp_read(struct timestamp_reader *reader, struct span text, uint64_t *time_ms);

/*
 * The stamp at or near the start of a line of free text, in a form that timestamp_read() takes. Its
 * data is NULL if there is none.
 */
struct span timestamp_find(struct span line);

#endif
