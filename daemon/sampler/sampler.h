/*
 * A named sampler, and who may touch it when.
 *
 * One writer at a time changes its state: a job on its strand, or the loop while the strand is
 * empty. The writer holds the lock only to publish. Everyone else reads under the lock.
 */
#ifndef DAEMON_SAMPLER_SAMPLER_H
#define DAEMON_SAMPLER_SAMPLER_H

#include "daemon/base/admission.h"
#include "daemon/base/pool.h"
#include "daemon/config/settings.h"
#include "daemon/sampler/rate.h"
#include "daemon/sampler/state.h"

#include <pthread.h>

enum {
    SAMPLER_NAME_SIZE = NAME_MAX_LENGTH + 32 /* a partition's is longer than a request's can be */
};

/* Of all samplers and sources, since the daemon started. For the loop only. */
struct ingest_totals {
    uint64_t items;
    uint64_t skipped_items;
};

/* What all samplers share. */
struct sampler_env {
    struct state_env state;
    uv_loop_t *loop;
    struct pool *pool; /* for inserts */
    struct memory *memory;
    struct admission_control *admission;
    const struct settings *settings;
    struct ingest_totals *totals;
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
    const char *name;
    char *damage;                  /* why its snapshot did not load; then it has no state */
    struct partitions *partitions; /* its own, if a Kafka topic feeds it; or NULL */

    pthread_rwlock_t lock;
    struct sampler_state state; /* its spec is fixed too */
    struct account account;     /* the state's allocator */

    /* For the loop only. */
    struct state_summary summary; /* as of the last batch that is done */
    struct map_entry entry;
    struct strand strand;
    size_t queued;       /* jobs on the strand that are not done */
    size_t queued_bytes; /* of the batches among those */
    size_t references;
    uint64_t changes; /* counts its creation and each insert that is done */
    bool dropped;
    bool established; /* false while it exists only for a push that may yet be refused */
    struct rate rate;
    uint64_t inspect_at_ms; /* when its input is next checked for mistakes */
    union {
        struct sampler_saves saves;
        struct job teardown; /* once nothing refers to it */
    };
};

/* These return one reference, or NULL. sampler_new() leaves its state empty. */
struct sampler *sampler_new(const struct sampler_env *env, struct span name);
struct sampler *sampler_create(const struct sampler_env *env, struct span name,
                               const struct spec *spec, struct error *error);

/* Brings its memory's count and its summary up to date, after a change that was not a batch. */
void sampler_recount(struct sampler *sampler);

/* Sets the error if it is damaged. */
bool sampler_is_usable(const struct sampler *sampler, struct error *error);

/* The rest are for the loop only. */

struct sampler *sampler_hold(struct sampler *sampler);
void sampler_release(struct sampler *sampler);

/* Makes it outlast a refused push. Returns false if it was established already. */
bool sampler_establish(struct sampler *sampler);
void sampler_note_change(struct sampler *sampler);

/* Runs a job as the writer. Hold the sampler, and call sampler_dequeued() in `done`. */
void sampler_enqueue(struct sampler *sampler, struct job *job);
void sampler_dequeued(struct sampler *sampler);

static inline struct sampler *sampler_of(struct map_entry *entry) {
    return entry ? CONTAINER_OF(entry, struct sampler, entry) : NULL;
}

#endif
