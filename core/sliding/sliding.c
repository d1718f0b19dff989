/*
 * Inserting into a sliding sampler, and deciding when to fold.
 *
 * That decision depends only on each minibatch's form, count, bytes and rate. So a seeded sampler
 * repeats itself, however its minibatches were cut into runs and however its head is stored.
 */
#include "core/sliding/sliding.h"

#include "core/sliding/fold.h"

enum {
    /*
     * The usual limit on the head. Folding half of it at a time copies ln(2)/16 of the stream's
     * items, about 4%.
     */
    HEAD_ITEMS_PER_SLOT = 32,
    /*
     * If the stream's rate is known, the limit follows it between these two. A short head saves
     * memory on a slow stream, and a long one saves copying on a fast stream.
     */
    SLOW_ITEMS_PER_SLOT = 4,
    FAST_ITEMS_PER_SLOT = 96,
    /* The head exceeds its usual limit only if the window is this many times as long. */
    WINDOW_PER_FAST_HEAD = 256,
    HEAD_MIN_ITEMS = 256,
    /* Listed and fetched items are copied one by one, so a long head would save them little. */
    COPIED_ITEMS_PER_SLOT = 8,
    COPIED_MIN_ITEMS = 128,
    HEAD_BYTES_PER_SLOT = 512,
    HEAD_MIN_BYTES = 4 << 20,

    /*
     * Choosing an item costs about as much as copying this many bytes in bulk, provided that the
     * copy fits in the cache.
     */
    CHOICE_COST_BYTES = 256,
    CACHED_COPY_BYTES = 4 << 20,

    MIN_STRIPE_BITS = 12,
    PARALLEL_PICKS = 16384,
};

static void create(riffle_sampler *sampler) {
    struct sliding *sliding = sliding_of(sampler);
    uint64_t size = sampler->config.size;
    uint64_t window = sampler->config.window;
    sliding->params = (struct sliding_params){
        .size = size,
        .window = window,
        .head_min_items = min_u64(size, window),
        .head_max_items = max_u64(min_u64(HEAD_ITEMS_PER_SLOT * size, 2 * window), HEAD_MIN_ITEMS),
        .copied_max_items = max_u64(COPIED_ITEMS_PER_SLOT * size, COPIED_MIN_ITEMS),
        .head_max_bytes = max_u64(HEAD_BYTES_PER_SLOT * size, HEAD_MIN_BYTES),
        .parallel_picks = PARALLEL_PICKS,
        .stripe_bits = MIN_STRIPE_BITS,
    };
    while (stripe_total(&sliding->params) > MAX_STRIPES)
        sliding->params.stripe_bits++;
    sliding->head = (struct head){.first = 1, .end = 1};
}

static void destroy(riffle_sampler *sampler) {
    struct sliding *sliding = sliding_of(sampler);
    head_free(&sliding->head, NULL, true, &sampler->allocator);
    tail_free(&sliding->tail, NULL, &sliding->params, &sampler->allocator);
}

/* The size of a head, or a limit on it: in items, and in bytes. */
struct extent {
    uint64_t length;
    uint64_t bytes;
};

static struct extent extent_with(const struct head *head, const struct minibatch *batch) {
    return (struct extent){head_length(head) + batch->count, head->bytes + minibatch_bytes(batch)};
}

/* The size at which the head folds when this minibatch arrives. */
static struct extent head_limits(const struct sliding_params *params,
                                 const struct minibatch *batch) {
    struct extent limits = {params->head_max_items, params->head_max_bytes};
    bool copied = !batch->records && !batch->runs;
    if (copied)
        limits.length = min_u64(params->copied_max_items, limits.length);
    if (batch->rate == 0)
        return limits;
    uint64_t slow = max_u64(SLOW_ITEMS_PER_SLOT * params->size, HEAD_MIN_ITEMS);
    uint64_t fast =
        min_u64(FAST_ITEMS_PER_SLOT * params->size, params->window / WINDOW_PER_FAST_HEAD);
    uint64_t most = copied ? limits.length : max_u64(limits.length, fast);
    uint64_t length = min_u64(max_u64(batch->rate, slow), most);
    if (length > limits.length)
        limits.bytes = limits.bytes / limits.length * length;
    limits.length = length;
    return limits;
}

/*
 * Whether the minibatch is so large that it is cheaper to sample it in place now than to keep it in
 * the head first.
 */
static bool folds_at_once(const struct sliding_params *params, const struct minibatch *batch,
                          struct extent limits) {
    return batch->count > params->head_min_items &&
           batch->count >= (batch->runs ? 2 * limits.length : limits.length / 2);
}

static bool overflows(const struct sliding_params *params, struct extent extent,
                      struct extent limits) {
    return extent.length >= limits.length ||
           (extent.bytes >= limits.bytes && extent.length >= 2 * params->head_min_items);
}

/*
 * How many of its newest items the head keeps of a minibatch that folds at once. It keeps extra
 * records if they are short: a fold would choose many of the young ones anyway, and copying them
 * all is cheaper.
 */
static uint64_t kept_of_batch(const struct sliding_params *params, const struct minibatch *batch) {
    if (!batch->records)
        return params->head_min_items;
    uint64_t bytes = min_u64(CHOICE_COST_BYTES * params->size, CACHED_COPY_BYTES);
    uint64_t most = min_u64(min_u64(batch->count, params->window), params->head_max_items - 1);
    return max_u64(min_u64(bytes / batch->record_size, most), params->head_min_items);
}

/* How many items the head keeps: all of them unless it folds. */
static uint64_t kept_length(const struct sliding_params *params, const struct minibatch *batch,
                            struct extent extent) {
    struct extent limits = head_limits(params, batch);
    if (folds_at_once(params, batch, limits))
        return kept_of_batch(params, batch);
    if (!overflows(params, extent, limits))
        return extent.length;
    uint64_t kept = min_u64(min_u64(extent.length, limits.length) / 2, params->window);
    if (extent.bytes > limits.bytes / 2)
        kept = min_u64(kept, share_of(extent.length, limits.bytes / 2, extent.bytes));
    return max_u64(kept, params->head_min_items);
}

static uint64_t cost(const riffle_sampler *sampler, const struct minibatch *batch) {
    const struct sliding *sliding = const_sliding_of(sampler);
    struct extent extent = extent_with(&sliding->head, batch);
    uint64_t kept = kept_length(&sliding->params, batch, extent);
    uint64_t copies = 1 + min_u64(head_copies(batch), kept);
    return kept < extent.length ? copies + fold_cost(sliding, batch, kept) : copies;
}

static uint64_t memory(const riffle_sampler *sampler, const struct minibatch *batch) {
    const struct sliding *sliding = const_sliding_of(sampler);
    struct extent extent = extent_with(&sliding->head, batch);
    uint64_t kept = kept_length(&sliding->params, batch, extent);
    uint64_t first = sliding->head.first + (extent.length - kept);
    uint64_t bytes =
        head_memory(&sliding->head, batch, first, share_of(extent.bytes, kept, extent.length));
    return kept < extent.length ? bytes + fold_memory(sliding, batch, kept) : bytes;
}

static riffle_status prepare(riffle_sampler *sampler, const struct minibatch *batch) {
    struct sliding *sliding = sliding_of(sampler);
    struct extent extent = extent_with(&sliding->head, batch);
    uint64_t kept = kept_length(&sliding->params, batch, extent);
    sliding->folding = kept < extent.length;

    struct head_edit edit = {&sliding->head, &sliding->other_head, &sampler->allocator,
                             &sampler->config.workers};
    uint64_t first = sliding->head.first + (extent.length - kept);
    if (!head_keep(&edit, first, share_of(extent.bytes, kept, extent.length)))
        return RIFFLE_NO_MEMORY;
    riffle_status status = head_add_batch(&edit, batch);
    if (status != RIFFLE_OK || !sliding->folding)
        return status;
    return fold_tail(sliding, batch, kept, &sliding->other_tail);
}

static void publish(riffle_sampler *sampler) {
    struct sliding *sliding = sliding_of(sampler);
    struct head head = sliding->head;
    sliding->head = sliding->other_head;
    sliding->other_head = head;
    if (sliding->head.run_memory != head.run_memory)
        sampler->memory += (uint64_t)sliding->head.run_memory - head.run_memory;
    if (sliding->folding) {
        struct tail tail = sliding->tail;
        sliding->tail = sliding->other_tail;
        sliding->other_tail = tail;
    }
}

static void finish(riffle_sampler *sampler) {
    struct sliding *sliding = sliding_of(sampler);
    if (sampler->published)
        head_release_copied(&sliding->head, sampler->pending);
    head_free(&sliding->other_head, &sliding->head, sampler->published, &sampler->allocator);
    if (sliding->folding)
        tail_free(&sliding->other_tail, &sliding->tail, &sliding->params, &sampler->allocator);
}

static bool insert_quickly(riffle_sampler *sampler, const void *records, uint32_t record_size,
                           uint64_t count) {
    struct sliding *sliding = sliding_of(sampler);
    struct minibatch batch = {.count = count, .records = records, .record_size = record_size};
    struct extent extent = extent_with(&sliding->head, &batch);
    struct extent limits = head_limits(&sliding->params, &batch);
    if (overflows(&sliding->params, extent, limits) ||
        folds_at_once(&sliding->params, &batch, limits) ||
        !head_add_to_open(&sliding->head, records, record_size, count))
        return false;
    sliding->head.bytes = extent.bytes;
    return true;
}

static uint64_t retained(const riffle_sampler *sampler) {
    const struct sliding *sliding = const_sliding_of(sampler);
    return head_length(&sliding->head) + sliding->tail.entries;
}

const struct kind sliding_kind = {
    .struct_size = sizeof(struct sliding),
    .window_use = WINDOW_ANY,
    .keeps_runs = true,
    .takes_prefixes = true,
    .create = create,
    .destroy = destroy,
    .cost = cost,
    .memory = memory,
    .prepare = prepare,
    .publish = publish,
    .finish = finish,
    .insert_quickly = insert_quickly,
    .sample = sliding_sample,
    .visit = sliding_visit,
    .max_weight = sliding_max_weight,
    .shrink = sliding_shrink,
    .retained = retained,
    .save = sliding_save,
    .load = sliding_load,
};
