/*
 * An insert in three steps: prepare, publish and finish. Queries need to be locked out only during
 * the second, which is quick and cannot fail. A caller can also make one insert atomic over several
 * samplers, by preparing them all before it publishes any.
 *
 * Only one insert at a time may be under way on a sampler.
 */
#ifndef CORE_INSERT_H
#define CORE_INSERT_H

#include "core/riffle.h"

/* Consecutive items in memory that a sampler can take over, and so need not copy. */
struct run {
    struct run *next;
    uint64_t count;
    size_t memory; /* the bytes that `release` frees */
    /*
     * The allocator that `release` frees those bytes to. The run's owner may replace it, to move
     * them to another account. The core does not use it.
     */
    const riffle_allocator *allocator;
    riffle_item (*item)(const struct run *run, uint64_t index);
    void (*release)(struct run *run);
    /* May be NULL. Writes `count` consecutive items, more cheaply than calling `item` for each. */
    void (*items)(const struct run *run, uint64_t first, uint64_t count, riffle_item *items);
    /*
     * May both be NULL. They split `item` into two steps, so that the cache misses of many items
     * can overlap. `seek` starts to prefetch the item and returns a hint, which `sought_item` then
     * needs to locate it.
     */
    uint32_t (*seek)(const struct run *run, uint64_t index);
    riffle_item (*sought_item)(const struct run *run, uint64_t index, uint32_t hint);
};

static inline void run_get_items(const struct run *run, uint64_t first, uint64_t count,
                                 riffle_item *items) {
    if (run->items) {
        run->items(run, first, count, items);
        return;
    }
    for (uint64_t i = 0; i < count; i++)
        items[i] = run->item(run, first + i);
}

enum {
    TAG_PREFIXED = 0x80,
    PREFIX_BYTES = sizeof(uint64_t),

    /*
     * As a minibatch's `rate`, this gives a sliding sampler its shortest head: 2 to 4 times `size`,
     * or up to 256 items. With a rate of 0, the head of listed items is twice as long.
     */
    RATE_FOR_LEAST_MEMORY = 1,
};

/* Its items come from `runs`, `items`, `records` or `fetch`. Only one of those is set. */
struct minibatch {
    uint64_t count;

    /*
     * The stream's recent rate, such as the items of the last 100 ms, or 0 if it is unknown. The
     * sampler buffers about that many items, within limits. The rate affects which items are kept,
     * but not the probability of any sample.
     */
    uint64_t rate;

    struct run *runs;
    const riffle_item *items;
    /*
     * The total length of the items in `runs` or `items`. It must not depend on where the stream
     * was cut into runs, or a seeded sampler would not repeat itself.
     */
    uint64_t bytes;

    /*
     * May be NULL; only for `items` and RIFFLE_SLIDING. Each item is kept with the eight bytes of
     * its prefix before it, and with TAG_PREFIXED in its tag. These affect no choice, and
     * `bytes` leaves them out. An item's length must still fit in 32 bits with them.
     */
    const uint64_t *prefixes;

    const void *records;
    uint32_t record_size;

    riffle_fetch *fetch;
    void *context;

    const double *weights; /* one for each item if the sampler is weighted, and otherwise NULL */
};

/* A cheap estimate of the items that inserting `batch` now would draw, move or copy. */
uint64_t insert_cost(const riffle_sampler *sampler, const struct minibatch *batch);

/*
 * About the most bytes that inserting `batch` now would have allocated at once, from
 * insert_prepare() to insert_finish(), beyond what the sampler holds already. Runs that the sampler
 * takes over are not included, nor are the bytes of items that come from `fetch`.
 *
 * It does not depend on this insert's random draws, whereas a failed allocation does. So a caller
 * that is short of memory can refuse the minibatch on this figure without biasing the sample.
 *
 * It is not a bound: it takes chosen items to have the mean length. Where the draws decide whether
 * a whole table is copied, and that is at all likely, it includes the copy.
 *
 * It reads no items, but it walks the list of runs, and `weights` must hold the real weights.
 */
uint64_t insert_memory(const riffle_sampler *sampler, const struct minibatch *batch);

/*
 * Does all the work that is slow or can fail. Queries may run meanwhile, and see none of it. After
 * a success the caller must call insert_finish(), and keep `batch` unchanged until then.
 */
riffle_status insert_prepare(riffle_sampler *sampler, const struct minibatch *batch);

/* Makes the prepared insert visible, and takes all of its runs. No query may run meanwhile. */
void insert_publish(riffle_sampler *sampler);

/* Frees what was replaced, or abandons an unpublished insert. Queries may run meanwhile. */
void insert_finish(riffle_sampler *sampler);

#endif
