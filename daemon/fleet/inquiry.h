#ifndef DAEMON_FLEET_INQUIRY_H
#define DAEMON_FLEET_INQUIRY_H

#include "daemon/ops/call.h"

/*
 * Answers a question over this daemon's shards and, if its scope is the fleet, the peers'. It
 * finishes the call.
 */
void inquiry_start(struct call *call, const struct question *question);

#endif
