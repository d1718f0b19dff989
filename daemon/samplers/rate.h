/* How fast items come to a sampler, which sets how many of them it buffers. */
#ifndef DAEMON_SAMPLERS_RATE_H
#define DAEMON_SAMPLERS_RATE_H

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
 * since. It forgets slowly so that a stream of bursts does not give its memory up at every pause.
 */
uint64_t rate_note(struct rate *rate, uint64_t now_ms, uint64_t count);

#endif
