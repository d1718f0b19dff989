/*
 * The loop's latest reading of the time. A reading costs a twentieth of a small push, so one serves
 * as the end of a request, and as the start and the time of the next.
 */
#ifndef DAEMON_BASE_TICK_H
#define DAEMON_BASE_TICK_H

#include "daemon/base/clock.h"

#include <uv.h>

enum {
    TICK_REREAD_NS = 100000
};

/* Starts zeroed. */
struct tick {
    uint64_t ns; /* by uv_hrtime() */
    uint64_t clock_ms;
    uint64_t clock_stale_at_ns;
};

static inline uint64_t tick_advance(struct tick *tick) {
    return tick->ns = uv_hrtime();
}

/* The daemon's time at about the tick. */
static inline uint64_t tick_clock_ms(struct tick *tick, const struct clock *clock) {
    if (tick->ns >= tick->clock_stale_at_ns) {
        tick->clock_ms = clock_now_ms(clock);
        tick->clock_stale_at_ns = tick->ns + TICK_REREAD_NS;
    }
    return tick->clock_ms;
}

#endif
