/* Keeps the samplers' snapshots up to date. For the loop only. */
#ifndef DAEMON_SNAPSHOT_STORE_H
#define DAEMON_SNAPSHOT_STORE_H

#include "daemon/config/settings.h"
#include "daemon/sampler/registry.h"

/* The store borrows it until it calls `done`, which may be at once. Set `error` and `done`. */
struct save_wait {
    struct error *error;
    void (*done)(struct save_wait *wait);
    size_t pending;
};

struct store_health {
    int errnum; /* the errno of the latest failure, until the disk has worked again; or 0 */
    size_t damaged;
    uint64_t saves;
    uint64_t failures;
};

struct store;

/* Restores the samplers. It borrows the settings, and follows changes to save_interval. */
struct store *store_open(uv_loop_t *loop, struct registry *registry,
                         const struct settings *settings, struct error *error);

/* For when the daemon begins to stop: retries on a failing disk would keep the loop running. */
void store_stop_timer(struct store *store);

/* Runs the loop until every change is saved or has failed to be, and returns which. */
bool store_close(struct store *store);

/* `store` may be NULL, which is the error. */
bool store_is_present(const struct store *store, struct error *error);

/* Waits until a sampler as it is now, or each one if NULL, would survive a power cut. */
void store_save(struct store *store, struct sampler *sampler, struct save_wait *wait);

/* Waits until some snapshot of the sampler would. */
void store_create(struct store *store, struct sampler *sampler, struct save_wait *wait);

/* Removes the snapshot and then the sampler. If that fails, the sampler stays. */
void store_drop(struct store *store, struct sampler *sampler, struct save_wait *wait);

/* Undoes a `create` that could not be saved, unless someone has used the sampler meanwhile. */
void store_abandon(struct store *store, struct sampler *sampler);

/* For a partition's sampler that has been given up, after its last save. */
void store_disown(struct store *store, struct sampler *shard);

/* Any thread may call it, and use the directory until the store is closed. */
const struct directory *store_directory(const struct store *store);

struct store_health store_health(const struct store *store);

/* How long the oldest change that is not on disk has waited. It looks at every sampler. */
uint64_t store_age_ms(struct store *store);

#endif
