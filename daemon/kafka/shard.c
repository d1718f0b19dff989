#include "daemon/kafka/shard.h"

#include "core/random/rng.h"
#include "daemon/base/entropy.h"
#include "daemon/base/log.h"
#include "daemon/snapshot/restore.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <xxhash.h>

/* It has a hash of the topic's name, as the name itself could be too long for a file. */
struct sampler *shard_new(const struct sampler *parent, uint32_t partition) {
    const char *topic = parent->partitions->topic;
    char name[SAMPLER_NAME_SIZE];
    (void)snprintf(name, sizeof name, "%.*s@%016" PRIx64 "-%" PRIu32, NAME_MAX_LENGTH, parent->name,
                   XXH3_64bits(topic, strlen(topic)), partition);
    return sampler_new(parent->env, span_of(name));
}

/* A merge is uniform only if the shards' choices are independent. */
static bool create_state(struct sampler_state *state, const struct sampler *parent,
                         uint32_t partition, struct error *error) {
    const struct spec *spec = &parent->state.spec;
    riffle_seed declared = riffle_seed_from(spec->seed);
    riffle_seed number = riffle_seed_from(partition);
    riffle_seed seed = spec->seeded ? seed_combine(&declared, &number) : entropy_seed();
    return state_create(state, spec, seed, error);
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
    state_free(&shard->state);
    return true;
}

bool shard_restore(struct sampler *shard, const struct sampler *parent, uint32_t partition,
                   const struct directory *directory, bool *has_file, struct error *error) {
    struct error cause = {0};
    int errnum = directory ? restore_sampler(directory, shard, &cause) : ENOENT;
    bool loaded = errnum == 0 && cause.code == ERROR_NONE;
    const char *difference =
        loaded ? spec_difference(&shard->state.spec, &parent->state.spec) : NULL;
    if (difference)
        error_set(&cause, ERROR_EXISTS, "it was made with another %s", difference);
    *has_file = loaded && !difference;
    if (*has_file)
        return true;
    if (errnum != 0 && errnum != ENOENT)
        return refuse_file(shard, errnum, error);
    return (errnum == ENOENT || set_aside(shard, directory, &cause, error)) &&
           create_state(&shard->state, parent, partition, error);
}

bool shard_begin(struct sampler *shard, const struct sampler *parent, uint32_t partition,
                 uint64_t offset, struct error *error) {
    struct sampler_state other;
    state_init(&other, shard->state.env, shard->state.allocator);
    bool created = create_state(&other, parent, partition, error);
    if (created) {
        struct sampler_state fresh = other;
        fresh.log =
            (struct log_range){offset, .end.next_offset = offset, .from_start = offset == 0};
        pthread_rwlock_wrlock(&shard->lock);
        other = shard->state;
        shard->state = fresh;
        pthread_rwlock_unlock(&shard->lock);
    }
    state_free(&other);
    return created;
}
