/* Time zones, for timestamps that have no offset of their own. */
#ifndef PROTO_VALUE_ZONE_H
#define PROTO_VALUE_ZONE_H

#include "proto/error.h"

struct zone; /* never changes once it is open, so threads may share it */

/* How far clocks are ahead of UTC, before and from the moment `change_s`. */
struct zone_offsets {
    int64_t change_s;
    int32_t before_s;
    int32_t after_s;
};

/* Takes "Europe/Berlin", "UTC" or "+02:00", or NULL for this process's. Any thread may call. */
struct zone *zone_open(const char *name, struct error *error);

/* Accepts NULL. */
void zone_close(struct zone *zone);

/* For a span of a few days, in which a zone changes at most once. Times are since 1970, in UTC. */
struct zone_offsets zone_offsets_between(const struct zone *zone, int64_t from_s, int64_t to_s);

#endif
