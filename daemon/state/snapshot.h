/* A sampler as bytes. docs/state.md gives the format. */
#ifndef DAEMON_STATE_SNAPSHOT_H
#define DAEMON_STATE_SNAPSHOT_H

#include "daemon/samplers/sampler.h"

enum {
    SNAPSHOT_FORMAT = 1,
    SNAPSHOT_CHECKSUM_BYTES = 8,
};

/* For the sampler's writer. Returns false if the sink refused. */
bool snapshot_write(const struct sampler *sampler, riffle_sink *sink, void *context);

/* Fills a sampler from sampler_new(). If it fails, the sampler is fit only to be released. */
bool snapshot_read(struct sampler *sampler, struct span bytes, struct error *error);

/* Of all that comes before it in the file. */
uint64_t snapshot_checksum(struct span bytes);

#endif
