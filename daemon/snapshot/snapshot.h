/* A sampler as bytes. docs/state.md gives the format. */
#ifndef DAEMON_SNAPSHOT_SNAPSHOT_H
#define DAEMON_SNAPSHOT_SNAPSHOT_H

#include "daemon/sampler/state.h"

enum {
    SNAPSHOT_FORMAT = 2,
    SNAPSHOT_CHECKSUM_BYTES = 8,
};

/* For the sampler's writer. Returns false if the sink refused. */
bool snapshot_write(const struct sampler_state *state, riffle_sink *sink, void *context);

/* Fills a state from state_init(). After a failure it can only be freed. */
bool snapshot_read(struct sampler_state *state, struct span bytes, struct error *error);

/* The checksum that ends a file, given all the bytes before it. */
uint64_t snapshot_checksum(struct span bytes);

#endif
