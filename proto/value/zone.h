/* Time zones, for timestamps that have no offset of their own. */
#ifndef PROTO_VALUE_ZONE_H
#define PROTO_VALUE_ZONE_H

#include "proto/error.h"

struct zone; /* never changes once it is open, so threads may share it */

/* Takes "Europe/Berlin", "UTC" or "+02:00", or NULL for this machine's zone. Any thread may call.
 */
struct zone *zone_open(const char *name, struct error *error);

/* Accepts NULL. */
void zone_close(struct zone *zone);

#endif
