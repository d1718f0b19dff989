#include "daemon/base/clock.h"

#include <stdlib.h>

/* Two clocks that agree can still differ by rounding, and by the time between their readings. */
enum {
    NOISE_MS = 2
};

uint64_t clock_read_system_ms(clockid_t id) {
    struct timespec now;
    clock_gettime(id, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

struct clock clock_start(uint64_t (*read_ms)(clockid_t id)) {
    return (struct clock){read_ms, read_ms(CLOCK_REALTIME) - read_ms(CLOCK_BOOTTIME)};
}

int64_t clock_skew_ms(const struct clock *clock) {
    int64_t skew_ms = (int64_t)(clock_start(clock->read_ms).origin_ms - clock->origin_ms);
    return llabs(skew_ms) <= NOISE_MS ? 0 : skew_ms;
}

uint64_t clock_shift_ms(uint64_t time_ms, int64_t by_ms) {
    uint64_t shifted = time_ms + (uint64_t)by_ms;
    if (by_ms < 0)
        return shifted < time_ms ? shifted : 0;
    return shifted >= time_ms ? shifted : UINT64_MAX;
}
