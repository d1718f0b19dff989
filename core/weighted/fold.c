/*
 * A weighted sampler's fold. It filters the items from newest to oldest, reading only their keys,
 * and then copies the survivors to the old buffer, oldest first.
 */
#include "core/random/law.h"
#include "core/weighted/forecast.h"
#include "core/weighted/key_filter.h"
#include "core/weighted/store.h"

enum {
    THRESHOLD_PASSES = 4,
    FIRST_ROUND_KEYS = 4096,
    MAX_ROUND_KEYS = 1 << 18,
    PREFETCH_DISTANCE = 8,
};

struct store_fold {
    riffle_sampler *sampler;
    const struct minibatch *batch;
    uint64_t expired; /* the last position outside the window, once the minibatch is in */
    struct key_filter filter;
    /*
     * The filter's list has the minibatch's survivors up to batch_end, the young buffer's up to
     * young_end, and then the old buffer's.
     */
    size_t batch_end;
    size_t young_end;
};

/*
 * Draws and filters the minibatch's keys, newest first, in rounds that double in length. Each round
 * passes on the ceiling that the earlier ones reached, so most keys are ruled out before they are
 * fully computed.
 */
static bool filter_batch(struct store_fold *fold) {
    const riffle_sampler *sampler = fold->sampler;
    uint64_t first = max_u64(fold->expired, sampler->seen) - sampler->seen;
    uint64_t end = fold->batch->count;
    size_t bytes = (size_t)min_u64(end - first, MAX_ROUND_KEYS) * sizeof(uint64_t);
    uint64_t *keys = allocator_alloc(&sampler->allocator, bytes);
    bool sound = keys != NULL;
    for (uint64_t round = FIRST_ROUND_KEYS; sound && end > first;
         round = min_u64(2 * round, MAX_ROUND_KEYS)) {
        size_t count = (size_t)min_u64(round, end - first);
        end -= count;
        struct key_request request = {sampler->seen + end, count, fold->batch->weights + end,
                                      fold->filter.ceiling};
        keys_draw(&sampler->config, request, keys);
        sound = key_filter_add(&fold->filter, keys, 0, count, end);
    }
    allocator_free(&sampler->allocator, keys, bytes);
    return sound;
}

static bool filter_buffer(struct store_fold *fold, const struct item_buffer *buffer) {
    return key_filter_add(&fold->filter, buffer->keys,
                          item_buffer_count_through(buffer, fold->expired), buffer->count, 0);
}

/* The old buffer is rebuilt if it has no room for the new survivors, or has largely expired. */
static bool must_rebuild(const struct item_buffer *old, uint64_t new_survivors, uint64_t expired) {
    return new_survivors > old->capacity - old->count ||
           item_buffer_count_through(old, expired) > old->count / 2;
}

/* Finds all the survivors. If the old buffer is to be rebuilt, replaces *old with an empty one. */
static bool filter_all(struct store_fold *fold, struct item_buffer *old) {
    const struct item_buffer *live = live_store(fold->sampler)->buffers;
    if (!filter_batch(fold))
        return false;
    fold->batch_end = fold->filter.count;
    if (!filter_buffer(fold, &live[YOUNG]))
        return false;
    fold->young_end = fold->filter.count;
    if (!must_rebuild(old, fold->young_end, fold->expired))
        return true;
    return filter_buffer(fold, &live[OLD]) &&
           item_buffer_init(old, OLD_CAPACITY_PER_ITEM * fold->filter.count,
                            &fold->sampler->allocator);
}

static bool copy_from_buffer(const struct store_fold *fold, const struct item_buffer *from,
                             size_t first, size_t end, struct item_buffer *to) {
    const struct surviving_key *survivors = fold->filter.survivors;
    while (end-- > first) {
        if (end >= first + PREFETCH_DISTANCE)
            __builtin_prefetch(from->picks[survivors[end - PREFETCH_DISTANCE].index].item.data);
        const riffle_pick *pick = &from->picks[survivors[end].index];
        if (!item_buffer_add(to, &pick->item, pick->position, survivors[end].key,
                             &fold->sampler->allocator))
            return false;
    }
    return true;
}

static riffle_status copy_from_batch(const struct store_fold *fold, struct item_buffer *to) {
    const riffle_allocator *allocator = &fold->sampler->allocator;
    struct minibatch_reader reader;
    riffle_status status =
        minibatch_open(&reader, fold->batch, allocator) ? RIFFLE_OK : RIFFLE_NO_MEMORY;
    for (size_t left = fold->batch_end; left > 0 && status == RIFFLE_OK; left--) {
        struct surviving_key survivor = fold->filter.survivors[left - 1];
        uint64_t position = fold->sampler->seen + survivor.index + 1;
        riffle_item item;
        if (!minibatch_item(&reader, survivor.index, &item))
            status = RIFFLE_CANCELLED;
        else if (!item_buffer_add(to, &item, position, survivor.key, allocator))
            status = RIFFLE_NO_MEMORY;
    }
    minibatch_close(&reader);
    return status;
}

static riffle_status copy_all(const struct store_fold *fold, struct item_buffer *old) {
    const struct item_buffer *live = live_store(fold->sampler)->buffers;
    size_t first = old->count;
    if (!copy_from_buffer(fold, &live[OLD], fold->young_end, fold->filter.count, old) ||
        !copy_from_buffer(fold, &live[YOUNG], fold->batch_end, fold->young_end, old))
        return RIFFLE_NO_MEMORY;
    riffle_status status = copy_from_batch(fold, old);
    item_buffer_extend_tree(old, first);
    return status;
}

riffle_status weighted_fold(struct weighted_sampler *weighted, const struct minibatch *batch) {
    riffle_sampler *sampler = &weighted->base;
    struct weighted_store *staged = &weighted->staged;
    staged->folded = sampler->seen + batch->count;
    struct store_fold fold = {
        .sampler = sampler,
        .batch = batch,
        .expired = staged->folded - min_u64(staged->folded, sampler->config.window),
        .filter = key_filter_init(sampler->config.size, &sampler->allocator),
    };
    struct item_buffer *old = &staged->buffers[OLD];
    riffle_status status = filter_all(&fold, old) ? copy_all(&fold, old) : RIFFLE_NO_MEMORY;
    key_filter_free(&fold.filter);
    if (status == RIFFLE_OK && !store_reset_young(staged, weighted))
        return RIFFLE_NO_MEMORY;
    return status;
}

/* The items that a fold is expected to copy. */
struct fold_estimate {
    uint64_t count;
    uint64_t bytes;
    uint64_t fewest; /* a count that it is very likely to reach */
    bool rebuilds;
    double log2_key; /* typical of the newest items */
};

/* Adds the expected survivors of `count` items, which are `bytes` long in all. */
static void add_survivors(struct fold_estimate *estimate, double expected, uint64_t count,
                          uint64_t bytes) {
    if (count == 0)
        return;
    uint64_t survivors = min_u64(count_with_margin(expected, 1), count);
    estimate->count += survivors;
    estimate->bytes += share_of(bytes, survivors, count);
}

/*
 * How many of the old buffer's items would survive a rebuild, behind the newer ones in `forecast`.
 * Their weights are not known. But if the last rebuild kept more items than weights without a trend
 * would explain, the weights are falling; at twice as many, all are taken to survive.
 */
static double old_survivors(const struct item_buffer *old, uint64_t expired,
                            const struct forecast *forecast, double newer_items, double all_items) {
    double unexpired = (double)(old->count - item_buffer_count_through(old, expired));
    double usual = forecast_without_trend(forecast->size, fmax(all_items, newer_items + unexpired));
    double survivors = fmin(usual - forecast_without_trend(forecast->size, newer_items), unexpired);
    double last_kept = (double)old->capacity / OLD_CAPACITY_PER_ITEM;
    double trend = last_kept > usual ? fmin(last_kept / usual - 1, 1) : 0;
    return survivors + trend * (unexpired - survivors);
}

/*
 * The expected bytes of `survivors` items that are chosen by weight, where the heavy ones may be
 * the long ones. An item's chance is its weight over a threshold, up to 1. Each pass lowers the
 * threshold, to hand the chances above 1 on to lighter items.
 */
static uint64_t bytes_by_weight(const struct minibatch *batch, uint64_t first, double survivors) {
    double threshold = INFINITY;
    for (int pass = 0; pass < THRESHOLD_PASSES; pass++) {
        double places = survivors;
        double next = 0;
        for (uint64_t i = first; i < batch->count; i++) {
            places -= batch->weights[i] >= threshold;
            next += batch->weights[i] < threshold ? batch->weights[i] / survivors : 0;
        }
        next *= survivors / fmax(places, 1);
        if (next <= 0 || next >= threshold)
            break;
        threshold = next;
    }
    double bytes = 0;
    for (uint64_t i = first; i < batch->count; i++)
        bytes += (batch->weights[i] < threshold ? batch->weights[i] / threshold : 1) *
                 batch->items[i].length;
    return (uint64_t)bytes;
}

static struct fold_estimate estimate_fold(const riffle_sampler *sampler,
                                          const struct minibatch *batch) {
    const struct weighted_store *live = live_store(sampler);
    const struct item_buffer *young = &live->buffers[YOUNG];
    const struct item_buffer *old = &live->buffers[OLD];
    uint64_t seen = sampler->seen + batch->count;
    uint64_t population = min_u64(seen, sampler->config.window);
    uint64_t expired = seen - population;

    struct fold_estimate estimate = {0};
    struct forecast forecast = {.size = sampler->config.size};
    uint64_t first = batch->count - min_u64(batch->count, population);
    forecast_add_weights(&forecast, batch->weights, first, batch->count);
    double from_batch = forecast.kept;
    add_survivors(&estimate, from_batch, forecast.items,
                  share_of(minibatch_bytes(batch), forecast.items, batch->count));
    if (batch->items && from_batch > 0)
        estimate.bytes = max_u64(estimate.bytes, bytes_by_weight(batch, first, from_batch));
    forecast_add_keys(&forecast, young->keys, item_buffer_count_through(young, expired),
                      young->count);
    add_survivors(&estimate, forecast.kept - from_batch, young->count, young->bytes);
    estimate.log2_key = -forecast.log2_first;

    /* One more survivor can cause a rebuild, so allow for an unusual number. */
    double uncertain = fmax(forecast.kept - (double)forecast.size, 0);
    uint64_t most = (uint64_t)(forecast.kept - uncertain) + count_with_margin(uncertain, 4);
    estimate.fewest = (uint64_t)(forecast.kept - uncertain / 2);
    estimate.rebuilds = must_rebuild(old, min_u64(most, forecast.items), expired);
    if (!estimate.rebuilds)
        return estimate;

    /* Older items are taken to have a positive weight as often as those since the last fold. */
    double newer = (double)forecast.items;
    double all = newer * (double)population / (double)min_u64(seen - live->folded, population);
    add_survivors(&estimate, old_survivors(old, expired, &forecast, newer, all), old->count,
                  old->bytes);
    return estimate;
}

/* The peak comes while filtering the minibatch, while copying, or on renewing the young buffer. */
uint64_t weighted_fold_memory(const struct weighted_sampler *weighted,
                              const struct minibatch *batch) {
    const riffle_config *config = &weighted->base.config;
    const struct item_buffer *young = &weighted->live.buffers[YOUNG];
    struct fold_estimate fold = estimate_fold(&weighted->base, batch);
    struct item_buffer old = fold.rebuilds ? (struct item_buffer){0} : weighted->live.buffers[OLD];

    uint64_t keys =
        min_u64(min_u64(batch->count, config->window), MAX_ROUND_KEYS) * sizeof(uint64_t);
    uint64_t filter = key_filter_memory(config->size, fold.count, fold.log2_key);
    uint64_t copies = item_buffer_add_memory(&old, fold.count, fold.bytes);
    if (fold.rebuilds)
        copies += item_buffer_init_memory(OLD_CAPACITY_PER_ITEM * fold.count);

    /*
     * The young buffer is reused only at the same capacity, so not if the draws
     * could change that.
     */
    size_t capacity = young_capacity(weighted, old.count + fold.count);
    bool settled = capacity == young_capacity(weighted, old.count + fold.fewest);
    uint64_t next_young = item_buffer_reset_memory(settled ? young : &(struct item_buffer){0},
                                                   capacity, young_reserve(weighted, young));
    return max_u64(filter + max_u64(keys, copies + minibatch_reader_memory(batch)),
                   copies + next_young);
}
