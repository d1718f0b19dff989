/* Where a wire puts a payload: items go to an intake, and any other op's body is JSON fields. */
#ifndef PROTO_WIRE_PAYLOAD_H
#define PROTO_WIRE_PAYLOAD_H

#include "proto/wire/wire.h"

/* Refuses what the head alone shows to be wrong, or over a limit. */
bool payload_open(struct wire *wire, struct request *request);

/* Applies the settings that the daemon may have filled in since then. */
bool payload_begin(struct wire *wire, struct request *request);

/* Returns how many bytes it took. */
size_t payload_write(struct wire *wire, struct request *request, struct span bytes);

/* Puts a stream's warning in its request, and returns whether that is news. */
bool payload_update_warning(struct wire *wire, struct request *request);

void payload_end(struct wire *wire, struct request *request);
void payload_close(struct wire *wire);

#endif
