/* A partition's own sampler: its name, its seed and its snapshot. */
#ifndef DAEMON_KAFKA_SHARD_H
#define DAEMON_KAFKA_SHARD_H

#include "daemon/sampler/partitions.h"
#include "daemon/snapshot/directory.h"

/* As sampler_new(). Its name depends on the topic, and is one that no request can give. */
struct sampler *shard_new(const struct sampler *parent, uint32_t partition);

/*
 * Gives a new one the state in its snapshot, or an empty one. A snapshot that cannot be used is
 * moved aside, since the log can replace it. It blocks, and the directory may be NULL. After a
 * failure the sampler can only be released, but another try with a new one may succeed.
 */
bool shard_restore(struct sampler *shard, const struct sampler *parent, uint32_t partition,
                   const struct directory *directory, bool *has_file, struct error *error);

/* For its writer: empties it, to be fed from this offset. A failure changes nothing. */
bool shard_begin(struct sampler *shard, const struct sampler *parent, uint32_t partition,
                 uint64_t offset, struct error *error);

#endif
