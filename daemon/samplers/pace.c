#include "daemon/samplers/pace.h"

enum {
    PERIOD_MS = 100,
    PERIODS_PER_HALVING = 10,
};

uint64_t pace_note(struct pace *pace, uint64_t now_ms, uint64_t count) {
    uint64_t period = now_ms / PERIOD_MS;
    pace->count = count + (period == pace->period ? pace->count : 0);
    pace->period = period;
    uint64_t halvings = (period - pace->peak_period) / PERIODS_PER_HALVING;
    uint64_t remembered = halvings < 64 ? pace->peak >> halvings : 0;
    if (pace->count < remembered)
        return remembered;
    pace->peak = pace->count;
    pace->peak_period = period;
    return pace->peak;
}
