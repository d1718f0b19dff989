#include "core/weighted/forecast.h"

#include <float.h>
#include <math.h>

enum {
    GROUP_MIN_ITEMS = 64
};

/* A fold keeps about 5% more items than it must, because it compares keys only roughly. */
static const double SURPLUS = 1.05;

/* The mean of log2(E), for an exponential E. */
static const double MEAN_LOG2_EXPONENTIAL = -0.833;

/* A floating-point number's bits, read as a fixed-point number, are within 0.09 of its log2. */
static double rough_log2(uint64_t bits, int exponent_bias) {
    return (double)(int64_t)(bits >> 1) * 0x1p-51 - exponent_bias;
}

double forecast_without_trend(uint64_t size, double count) {
    double slots = SURPLUS * (double)size;
    return count <= slots ? count : slots * (1 + log(count / slots));
}

/* Adds `count` items whose weights' logs add up to `log2_sum`. */
static void add_group(struct forecast *forecast, uint64_t count, double log2_sum) {
    if (count == 0)
        return;
    double log2_weight = log2_sum / (double)count;
    double slots = SURPLUS * (double)forecast->size;
    double items = (double)forecast->items;
    double added = (double)count;
    /* The newest `size` items are kept for certain, and the rule applies from there on. */
    double certain = fmin(fmax(slots - items, 0), added);

    /* The total so far, in units of this group's weight. Its log is bounded to keep it in range. */
    double log2_before =
        fmax(fmin(forecast->log2_total - log2_weight, DBL_MAX_EXP - 1), DBL_MIN_EXP);
    double before = forecast->items > 0 ? exp2(log2_before) : 0;
    double by_weight = slots * (log(before + added) - log(before + certain));
    double most = forecast_without_trend(forecast->size, added);
    forecast->kept += fmin(certain + by_weight, most);
    forecast->log2_total = log2_weight + log2(before + added);
    if (forecast->items == 0)
        forecast->log2_first = log2_weight;
    forecast->items += count;

    /* Where weights rise steeply, the rule undercounts the items just behind the certain ones. */
    double nearest = fmin((double)forecast->items, 2 * slots);
    forecast->kept = fmax(forecast->kept, forecast_without_trend(forecast->size, nearest));
}

void forecast_add_weights(struct forecast *forecast, const double *weights, size_t first,
                          size_t end) {
    uint64_t group_items = max_u64(forecast->size, GROUP_MIN_ITEMS);
    while (end > first) {
        uint64_t count = 0;
        double log2_sum = 0;
        while (end > first && count < group_items) {
            uint64_t bits;
            memcpy(&bits, &weights[--end], sizeof bits);
            if (weights[end] > 0) {
                log2_sum += rough_log2(bits, DBL_MAX_EXP - 1);
                count++;
            }
        }
        add_group(forecast, count, log2_sum);
    }
}

/* A key is E / weight, so the weights' geometric mean follows from the keys'. */
void forecast_add_keys(struct forecast *forecast, const uint64_t *keys, size_t first, size_t end) {
    while (end > first) {
        uint64_t count = min_u64(end - first, max_u64(forecast->size, GROUP_MIN_ITEMS));
        double log2_sum = 0;
        for (uint64_t i = 0; i < count; i++)
            log2_sum += MEAN_LOG2_EXPONENTIAL - rough_log2(keys[--end], KEY_BIAS);
        add_group(forecast, count, log2_sum);
    }
}
