#include "daemon/base/clock.h"

#include <stdio.h>

enum {
    NOISE_MS = 2, /* two clocks that agree can still differ by rounding */
    MAX_TRIES = 4,
};

uint64_t clock_read_system_ms(clockid_t id) {
    struct timespec now;
    clock_gettime(id, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

/* It tries again if the thread lost time between the readings, which would spoil their gap. */
struct clock clock_start(uint64_t (*read_ms)(clockid_t id)) {
    for (int tries = 1;; tries++) {
        uint64_t boot_ms = read_ms(CLOCK_BOOTTIME);
        uint64_t wall_ms = read_ms(CLOCK_REALTIME);
        if (read_ms(CLOCK_BOOTTIME) == boot_ms || tries == MAX_TRIES)
            return (struct clock){read_ms, wall_ms - boot_ms};
    }
}

int64_t clock_skew_ms(const struct clock *clock) {
    int64_t skew_ms = (int64_t)(clock_start(clock->read_ms).origin_ms - clock->origin_ms);
    return skew_ms >= -NOISE_MS && skew_ms <= NOISE_MS ? 0 : skew_ms;
}

uint64_t clock_shift_ms(uint64_t time_ms, int64_t by_ms) {
    uint64_t shifted = time_ms + (uint64_t)by_ms;
    if (by_ms < 0)
        return shifted < time_ms ? shifted : 0;
    return shifted >= time_ms ? shifted : UINT64_MAX;
}

struct time_text clock_format(uint64_t wall_ms) {
    struct time_text result = {""};
    struct tm utc;
    if (gmtime_r(&(time_t){(time_t)(wall_ms / 1000)}, &utc))
        (void)snprintf(
            result.text + strftime(result.text, sizeof result.text - sizeof ".000Z", "%FT%T", &utc),
            sizeof ".000Z", ".%03uZ", (unsigned)(wall_ms % 1000));
    return result;
}
