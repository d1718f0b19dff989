/* The body of a snapshot. docs/state.md gives the format. */
#ifndef DAEMON_SNAPSHOT_ENCODING_H
#define DAEMON_SNAPSHOT_ENCODING_H

#include "daemon/sampler/state.h"

void snapshot_encode_body(const struct sampler_state *state, struct encoder *out);

/* Fills a state from state_init(). Compile its fields next; after a failure, free it. */
riffle_status snapshot_decode_body(struct sampler_state *state, uint32_t format,
                                   struct decoder *in);

#endif
