#include "daemon/kafka/shard.h"

#include "core/random/rng.h"
#include "daemon/base/entropy.h"
#include "daemon/base/log.h"
#include "daemon/contents/producers.h"
#include "daemon/state/directory.h"
#include "daemon/state/snapshot.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <xxhash.h>

/* Nobody pushes to a shard, so its producers hold two more numbers that must be saved with it. */
#define FIRST_OFFSET "first-offset"
#define LAST_DIGEST "last-digest"

/* The topic's own name could make the file's too long. */
struct sampler *shard_new(const struct sampler *parent, uint32_t partition) {
    const char *topic = parent->partitions->topic;
    char name[sizeof parent->name];
    (void)snprintf(name, sizeof name, "%.*s@%016" PRIx64 "-%" PRIu32, NAME_MAX_LENGTH, parent->name,
                   XXH3_64bits(topic, strlen(topic)), partition);
    return sampler_new(parent->env, span_of(name));
}

/* A merge is uniform only if the shards' choices are independent. */
static bool create_contents(struct contents *contents, const struct sampler *parent,
                            uint32_t partition, struct error *error) {
    const struct spec *spec = &parent->contents.spec;
    riffle_seed declared = riffle_seed_from(spec->seed);
    riffle_seed number = riffle_seed_from(partition);
    return contents_create(contents, spec,
                           spec->seeded ? seed_combine(&declared, &number) : entropy_seed()) ||
           error_no_memory(error);
}

static bool load(struct sampler *shard, const struct sampler *parent, struct span bytes,
                 struct error *cause) {
    if (!snapshot_read(shard, bytes, cause))
        return false;
    const char *difference = spec_difference(&shard->contents.spec, &parent->contents.spec);
    return !difference || error_set(cause, ERROR_EXISTS, "it was made with another %s", difference);
}

static bool refuse_file(const struct sampler *shard, int errnum, struct error *error) {
    return error_set(error, ERROR_IO_ERROR, "%s" SNAPSHOT_SUFFIX ": %s", shard->name,
                     strerror(errnum));
}

static bool set_aside(struct sampler *shard, const struct directory *directory,
                      const struct error *cause, struct error *error) {
    if (cause->code == ERROR_NO_MEMORY)
        return error_no_memory(error);
    int errnum = directory_move_aside(directory, shard->name);
    if (errnum != 0)
        return refuse_file(shard, errnum, error);
    log_write(LOG_LEVEL_WARNING,
              "%s/%s" SNAPSHOT_SUFFIX
              " cannot be used: %s. It is moved aside, and the partition is "
              "read from the log",
              directory->path, shard->name, cause->message);
    contents_free(&shard->contents);
    return true;
}

bool shard_restore(struct sampler *shard, const struct sampler *parent, uint32_t partition,
                   const struct directory *directory, bool *has_file, struct error *error) {
    char *data = NULL;
    size_t length = 0;
    struct error cause = {0};
    int errnum = directory ? directory_read(directory, shard->name, &data, &length) : ENOENT;
    *has_file = error == 0 && load(shard, parent, (struct span){data, length}, &cause);
    free(data);
    if (*has_file)
        return true;
    if (errnum != 0 && errnum != ENOENT)
        return refuse_file(shard, errnum, error);
    return (errnum == ENOENT || set_aside(shard, directory, &cause, error)) &&
           create_contents(&shard->contents, parent, partition, error);
}

bool shard_begin(struct sampler *shard, const struct sampler *parent, uint32_t partition,
                 uint64_t offset, struct error *error) {
    struct contents other;
    contents_init(&other, shard->contents.env);
    bool created =
        create_contents(&other, parent, partition, error) &&
        (producers_set(&other.producers, span_of(FIRST_OFFSET), offset) || error_no_memory(error));
    if (created) {
        struct contents fresh = other;
        fresh.position = (struct log_position){.next_offset = offset, .from_start = offset == 0};
        pthread_rwlock_wrlock(&shard->lock);
        other = shard->contents;
        shard->contents = fresh;
        pthread_rwlock_unlock(&shard->lock);
    }
    contents_free(&other);
    return created;
}

static uint64_t latest_time_ms(const struct sampler *shard) {
    const struct timeline *timeline = &shard->contents.whole.timeline;
    return timeline->count > 0 ? timeline->marks[timeline->count - 1].last_ms : 0;
}

/* A key's timeline knows only its own items, so it cannot tell by itself that these are late. */
bool shard_insert(struct sampler *shard, struct delivery delivery, struct bookmark after,
                  struct error *error) {
    struct log_position position = {.next_offset = after.next_offset,
                                    .from_start = shard->contents.position.from_start &&
                                                  !delivery.follows_gap};
    delivery.position = &position;
    delivery.time_ms = max_u64(delivery.time_ms, latest_time_ms(shard));
    delivery.producer = LAST_DIGEST;
    delivery.seq = after.last_digest;
    delivery.may_skip = true;
    struct update update;
    if (update_prepare(&update, &shard->contents, &delivery, error)) {
        pthread_rwlock_wrlock(&shard->lock);
        update_publish(&update, error);
        pthread_rwlock_unlock(&shard->lock);
    }
    update_finish(&update);
    return update.published;
}

static uint64_t saved_number(const struct sampler *shard, const char *name) {
    struct producer *producer = producer_of(map_find(&shard->contents.producers, span_of(name)));
    return producer ? producer->seq : 0;
}

struct bookmark shard_bookmark(const struct sampler *shard) {
    return (struct bookmark){shard->contents.position.next_offset,
                             saved_number(shard, LAST_DIGEST)};
}

uint64_t shard_first_offset(const struct sampler *shard) {
    return saved_number(shard, FIRST_OFFSET);
}
