/* Once a second, gives the system back the memory that the daemon has freed. */
#ifndef DAEMON_UPKEEP_H
#define DAEMON_UPKEEP_H

#include "daemon/base/memory.h"
#include "daemon/base/pool.h"

struct upkeep {
    uv_timer_t timer; /* it does not keep the loop running */
    struct job trim;
    bool trimming;
    struct pool *pool;
    const struct memory *memory;
    const uint64_t *received_bytes;
    uint64_t received_before; /* when the timer last fired */
};

/* Only the loop's thread calls these. */
void upkeep_init(struct upkeep *upkeep, uv_loop_t *loop);

/* Borrows all three until upkeep_stop(). `received_bytes` is a running total that the loop keeps.
 */
void upkeep_start(struct upkeep *upkeep, struct pool *pool, const struct memory *memory,
                  const uint64_t *received_bytes);

/* A trim may still be with the pool, so keep `upkeep` until the pool has no jobs. */
void upkeep_stop(struct upkeep *upkeep);
void upkeep_close(struct upkeep *upkeep);

#endif
