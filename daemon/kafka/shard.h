/* A partition's own sampler: its name, its seed, its snapshot and its place in the log. */
#ifndef DAEMON_KAFKA_SHARD_H
#define DAEMON_KAFKA_SHARD_H

#include "daemon/contents/update.h"
#include "daemon/samplers/partitions.h"

struct directory;

/* A place between two messages of a log. */
struct bookmark {
    uint64_t next_offset;
    uint64_t last_digest; /* of the message just before it, or 0 if that is not known */
};

/* As sampler_new(). No request can give its name, which also depends on the topic. */
struct sampler *shard_new(const struct sampler *parent, uint32_t partition);

/*
 * Gives a new one the contents of its snapshot, or empty ones. A snapshot that cannot be used is
 * moved aside, since the log can replace it. It blocks, and the directory may be NULL. A failure
 * may pass, and leaves the sampler fit only to be released.
 */
bool shard_restore(struct sampler *shard, const struct sampler *parent, uint32_t partition,
                   const struct directory *directory, bool *has_file, struct error *error);

/* For its writer: empties it, to be fed from this offset. A failure changes nothing. */
bool shard_begin(struct sampler *shard, const struct sampler *parent, uint32_t partition,
                 uint64_t offset, struct error *error);

/* For its writer: adds the items, and moves to `after`, both or neither. */
bool shard_insert(struct sampler *shard, struct delivery delivery, struct bookmark after,
                  struct error *error);

/* Where it stands, and where it began. No insert may be under way. */
struct bookmark shard_bookmark(const struct sampler *shard);
uint64_t shard_first_offset(const struct sampler *shard);

#endif
