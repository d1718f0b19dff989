/*
 * The daemon's time, in ms. It equals the wall clock at start-up, and from then on is monotonic:
 * setting the wall clock does not affect it. Any thread may read it.
 */
#ifndef DAEMON_BASE_CLOCK_H
#define DAEMON_BASE_CLOCK_H

#include <stdint.h>
#include <time.h>

enum {
    NS_PER_MS = 1000000
};

struct clock {
    uint64_t (*read_ms)(clockid_t id); /* CLOCK_REALTIME or CLOCK_BOOTTIME */
    uint64_t origin_ms;
};

uint64_t clock_read_system_ms(clockid_t id);

struct clock clock_start(uint64_t (*read_ms)(clockid_t id));

static inline uint64_t clock_now_ms(const struct clock *clock) {
    return clock->origin_ms + clock->read_ms(CLOCK_BOOTTIME);
}

static inline uint64_t clock_wall_ms(const struct clock *clock) {
    return clock->read_ms(CLOCK_REALTIME);
}

/* What to add to one of its times to get the wall clock's. */
int64_t clock_skew_ms(const struct clock *clock);

/* Stops at 0 and at UINT64_MAX. */
uint64_t clock_shift_ms(uint64_t time_ms, int64_t by_ms);

/* The earlier of two times, of which 0 is one that is not known. */
static inline uint64_t earliest_known_ms(uint64_t a_ms, uint64_t b_ms) {
    return a_ms > 0 && (b_ms == 0 || a_ms < b_ms) ? a_ms : b_ms;
}

/* In RFC 3339, as replies give times. */
struct time_text {
    char text[32];
};
struct time_text clock_format(uint64_t wall_ms);

#endif
