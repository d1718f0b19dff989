/*
 * Successive weighted sampling over any window (Efraimidis and Spirakis). Each item draws a key,
 * and a query gives the items with the q smallest keys among the newest w. So an item can be in an
 * answer only while it is in the window and fewer than `size` newer items have a smaller key.
 *
 * Every such item is held, and the others are dropped in bulk. Small minibatches are copied whole
 * to the young buffer. One that does not fit there causes a fold: it is filtered together with the
 * young buffer, and the survivors are appended to the old buffer. When the old buffer has doubled,
 * it is filtered too. An insert thus costs amortised O(1) an item.
 *
 * A key depends only on the seed and the item's position and weight. So answers do not depend on
 * the workers, on when folds happen, or on how the stream was cut into minibatches.
 */
#include "core/weighted/weighted.h"

#include "core/weighted/store.h"

#include <float.h>

enum {
    /* A fold keeps (1 + ln 16) / 16 of a young buffer this long, which is about a quarter. */
    YOUNG_ITEMS_PER_SLOT = 16,
    YOUNG_MIN_ITEMS = 256,
    YOUNG_BYTES_PER_SLOT = 512,
    YOUNG_MIN_BYTES = 4 << 20,
    LIST_ITEMS = 128,
};

static uint64_t slots(const riffle_sampler *sampler) {
    return min_u64(sampler->config.size, sampler->config.window);
}

static void create(riffle_sampler *sampler) {
    uint64_t limit = min_u64(YOUNG_ITEMS_PER_SLOT * sampler->config.size, sampler->config.window);
    weighted_of(sampler)->young_limit = max_u64(limit, YOUNG_MIN_ITEMS);
    weighted_of(sampler)->young_bytes =
        max_u64(YOUNG_BYTES_PER_SLOT * slots(sampler), YOUNG_MIN_BYTES);
}

static void destroy(riffle_sampler *sampler) {
    for (size_t i = 0; i < GENERATIONS; i++)
        item_buffer_free(&live_store(sampler)->buffers[i], NULL, &sampler->allocator);
}

/*
 * Items of weight 0 are not stored, but count against the young buffer's capacity. Otherwise a
 * stream of them would never cause the fold that drops expired items.
 */
static bool must_fold(const riffle_sampler *sampler, uint64_t count) {
    const struct weighted_sampler *weighted = (const struct weighted_sampler *)sampler;
    const struct weighted_store *store = &weighted->live;
    const struct item_buffer *young = &store->buffers[YOUNG];
    if (sampler->seen - store->folded + count > young->capacity)
        return true;
    return young->count >= 2 * slots(sampler) && young->bytes > weighted->young_bytes;
}

static uint64_t retained(const riffle_sampler *sampler) {
    const struct item_buffer *buffers = live_store(sampler)->buffers;
    return buffers[OLD].count + buffers[YOUNG].count;
}

static uint64_t cost(const riffle_sampler *sampler, const struct minibatch *batch) {
    return batch->count + (must_fold(sampler, batch->count) ? retained(sampler) : 0);
}

static uint64_t memory(const riffle_sampler *sampler, const struct minibatch *batch) {
    if (must_fold(sampler, batch->count))
        return weighted_fold_memory((const struct weighted_sampler *)sampler, batch);
    uint64_t copied = 0;
    for (uint64_t i = 0; i < batch->count; i++)
        copied += batch->weights[i] > 0;
    return item_buffer_add_memory(&live_store(sampler)->buffers[YOUNG], copied,
                                  share_of(minibatch_bytes(batch), copied, batch->count));
}

static bool weights_are_valid(const struct minibatch *batch) {
    for (uint64_t i = 0; i < batch->count; i++)
        if (!(batch->weights[i] >= 0 && batch->weights[i] <= DBL_MAX))
            return false;
    return true;
}

/*
 * Copies a minibatch to the young buffer. The items' keys have already been drawn into the unused
 * end of the buffer's own array of keys.
 */
struct copier {
    struct item_buffer *buffer;
    const riffle_allocator *allocator;
    const uint64_t *next_key;
    uint64_t position; /* of the last item that was copied or skipped */
};

static inline bool copy_next(struct copier *copier, const riffle_item *item) {
    uint64_t key = *copier->next_key++;
    uint64_t position = ++copier->position;
    return key == KEY_NONE ||
           item_buffer_add(copier->buffer, item, position, key, copier->allocator);
}

static bool copy_run(struct copier *copier, const struct run *run) {
    riffle_item items[LIST_ITEMS];
    for (uint64_t first = 0; first < run->count; first += LIST_ITEMS) {
        uint64_t count = min_u64(LIST_ITEMS, run->count - first);
        run_get_items(run, first, count, items);
        for (uint64_t i = 0; i < count; i++)
            if (!copy_next(copier, &items[i]))
                return false;
    }
    return true;
}

static riffle_status copy_batch(struct copier *copier, const struct minibatch *batch) {
    for (const struct run *run = batch->runs; run; run = run->next)
        if (!copy_run(copier, run))
            return RIFFLE_NO_MEMORY;
    struct minibatch_reader reader = {.batch = batch};
    for (uint64_t i = 0; !batch->runs && i < batch->count; i++) {
        riffle_item item = {0};
        if (*copier->next_key != KEY_NONE && !minibatch_item(&reader, i, &item))
            return RIFFLE_CANCELLED;
        if (!copy_next(copier, &item))
            return RIFFLE_NO_MEMORY;
    }
    return RIFFLE_OK;
}

static riffle_status append(riffle_sampler *sampler, const struct minibatch *batch) {
    struct item_buffer *young = &weighted_of(sampler)->staged.buffers[YOUNG];
    size_t first = young->count;
    struct key_request request = {sampler->seen, (size_t)batch->count, batch->weights, KEY_NONE};
    keys_draw(&sampler->config, request, young->keys + first);
    struct copier copier = {young, &sampler->allocator, young->keys + first, sampler->seen};
    riffle_status status = copy_batch(&copier, batch);
    item_buffer_extend_tree(young, first);
    return status;
}

static riffle_status prepare(riffle_sampler *sampler, const struct minibatch *batch) {
    struct weighted_sampler *weighted = weighted_of(sampler);
    weighted->staged = weighted->live;
    if (!weights_are_valid(batch))
        return RIFFLE_INVALID;
    if (must_fold(sampler, batch->count))
        return weighted_fold(weighted, batch);
    return append(sampler, batch);
}

static void publish(riffle_sampler *sampler) {
    struct weighted_sampler *weighted = weighted_of(sampler);
    struct weighted_store replaced = weighted->live;
    weighted->live = weighted->staged;
    weighted->staged = replaced;
}

static void finish(riffle_sampler *sampler) {
    const struct weighted_sampler *weighted = weighted_of(sampler);
    for (size_t i = 0; i < GENERATIONS; i++)
        item_buffer_free(&weighted->staged.buffers[i], &weighted->live.buffers[i],
                         &sampler->allocator);
}

const struct kind weighted_kind = {
    .struct_size = sizeof(struct weighted_sampler),
    .window_use = WINDOW_ANY,
    .takes_weights = true,
    .create = create,
    .destroy = destroy,
    .cost = cost,
    .memory = memory,
    .prepare = prepare,
    .publish = publish,
    .finish = finish,
    .drawable = weighted_drawable,
    .sample = weighted_pick,
    .rank = weighted_rank,
    .retained = retained,
    .save = weighted_save,
    .load = weighted_load,
};
