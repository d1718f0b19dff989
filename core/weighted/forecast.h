/*
 * Predicts how many items a fold will keep, without drawing the minibatch's keys.
 *
 * An item is kept if its key is among the `size` smallest from itself to the newest. The chance of
 * that is about size * weight / total, where `total` sums the weights of those items. So, going
 * from newest to oldest, `size` more items are kept each time the total grows by a factor of e.
 *
 * Only a trend in the weights matters. Weights that are drawn independently from one law give the
 * same count as equal weights, however widely they vary. So the items are taken in groups, and all
 * those of a group count as having its geometric mean weight, which a few huge ones hardly move.
 */
#ifndef CORE_WEIGHTED_FORECAST_H
#define CORE_WEIGHTED_FORECAST_H

#include "core/weighted/key.h"

/* Set `size`, and zero the rest. Items must be added from newest to oldest. */
struct forecast {
    uint64_t size;
    uint64_t items;    /* of positive weight, added so far */
    double log2_total; /* of their weights */
    double log2_first; /* of the typical weight of the newest items */
    double kept;       /* how many of them the fold is expected to keep */
};

/* Each adds the items from index end - 1 down to `first`, by their weights or by their keys. */
void forecast_add_weights(struct forecast *forecast, const double *weights, size_t first,
                          size_t end);
void forecast_add_keys(struct forecast *forecast, const uint64_t *keys, size_t first, size_t end);

/* How many of `count` items a fold is expected to keep if their weights have no trend. */
double forecast_without_trend(uint64_t size, double count);

#endif
