/* How fast items come to a sampler, which sets how many of them it buffers. */
#ifndef DAEMON_SAMPLER_RATE_H
#define DAEMON_SAMPLER_RATE_H

#include <stdint.h>

/* Starts zeroed. */
struct rate {
    uint64_t period;
    uint64_t count; /* in that period */
    uint64_t peak;
    uint64_t peak_period;
};

/*
 * Counts items, and returns the most that came in one period of 100 ms, halved for each second
 * since. It falls slowly, so that a bursty stream does not shrink its buffer at every pause.
 */
uint64_t rate_note(struct rate *rate, uint64_t now_ms, uint64_t count);

#endif
