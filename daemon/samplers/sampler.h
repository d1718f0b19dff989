/*
 * A named sampler, and who may touch it when.
 *
 * One writer at a time changes its contents: a job on its strand, or the loop while the strand is
 * empty. The writer holds the lock only to publish. Everyone else reads under the lock.
 */
#ifndef DAEMON_SAMPLERS_SAMPLER_H
#define DAEMON_SAMPLERS_SAMPLER_H

#include "daemon/base/memory.h"
#include "daemon/base/pool.h"
#include "daemon/contents/contents.h"
#include "daemon/samplers/rate.h"

#include <pthread.h>

enum {
    SAMPLER_NAME_SIZE = NAME_MAX_LENGTH + 32 /* a partition's is longer than a request's can be */
};

/* What all samplers share. */
struct sampler_env {
    struct contents_env contents;
    const riffle_allocator *records; /* for the struct itself, which even a damaged one needs */
    struct pool *pool;
    uv_loop_t *loop;
    const struct memory *memory;
};

/* How far the copy on disk is behind. */
struct sampler_saves {
    uint64_t saved_changes;
    uint64_t behind_since_ms; /* by the loop's clock */
    struct list waiters;
    struct list link; /* in the store's queue */
    bool under_way;
    bool drop_wanted;
    bool on_disk;
    bool failing;
};

struct sampler {
    /* Fixed once it is in the registry. */
    const struct sampler_env *env;
    char name[SAMPLER_NAME_SIZE];
    char *damage;                  /* why its snapshot did not load; then it has no contents */
    struct partitions *partitions; /* its own, if a Kafka topic feeds it; or NULL */

    pthread_rwlock_t lock;
    struct contents contents; /* its spec is fixed too */

    /* The loop's own. */
    struct map_entry entry;
    struct strand strand;
    size_t queued; /* jobs on the strand that are not done */
    size_t references;
    uint64_t changes; /* counts its creation and each insert that is done */
    bool dropped;
    bool established; /* false while it exists only for a push that may yet be refused */
    bool is_shard;    /* it is a partition's */
    struct rate rate;
    struct sampler_saves saves;
    struct job teardown;
};

/* These return one reference, or NULL if memory ran out. The first gives it no contents. */
struct sampler *sampler_new(const struct sampler_env *env, struct span name);
struct sampler *sampler_create(const struct sampler_env *env, struct span name,
                               const struct spec *spec);

/* Sets the error if it is damaged. */
bool sampler_is_sound(const struct sampler *sampler, struct error *error);

/* Takes the read lock, or adds up its partitions. */
riffle_stats sampler_stats(struct sampler *sampler);

/* The rest are for the loop only. */
struct sampler *sampler_hold(struct sampler *sampler);
void sampler_release(struct sampler *sampler);

/* Returns whether that is news. */
bool sampler_establish(struct sampler *sampler);
void sampler_note_change(struct sampler *sampler);

/* Runs a job as the writer. Its `done` must call sampler_dequeued(), and it needs a reference. */
void sampler_enqueue(struct sampler *sampler, struct job *job);
void sampler_dequeued(struct sampler *sampler);

static inline struct sampler *sampler_of(struct map_entry *entry) {
    return entry ? CONTAINER_OF(entry, struct sampler, entry) : NULL;
}

#endif
