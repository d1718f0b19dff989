#include "daemon/sampler/rate.h"

enum {
    PERIOD_MS = 100,
    PERIODS_PER_HALVING = 10,
};

uint64_t rate_note(struct rate *rate, uint64_t now_ms, uint64_t count) {
    uint64_t period = now_ms / PERIOD_MS;
    rate->count = count + (period == rate->period ? rate->count : 0);
    rate->period = period;
    uint64_t halvings = (period - rate->peak_period) / PERIODS_PER_HALVING;
    uint64_t remembered = halvings < 64 ? rate->peak >> halvings : 0;
    if (rate->count < remembered)
        return remembered;
    rate->peak = rate->count;
    rate->peak_period = period;
    return rate->peak;
}
