/*
 * Inserting in three steps, so that a caller can shut queries out only while it publishes, and can
 * make one insert atomic over several samplers. One insert at a time may be under way on a sampler.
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
    /* May be NULL. Lists consecutive items, for less than asking for each. */
    void (*items)(const struct run *run, uint64_t first, uint64_t count, riffle_item *items);
    /*
     * May both be NULL. `item` in two steps, so that many items' cache misses can overlap: the
     * first starts bringing the item into the cache, and returns a hint for the second.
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

/* Its items come from `runs`, `items`, `records` or `fetch`. Only one of those is set. */
struct minibatch {
    uint64_t count;

    /*
     * How many items the sampler has taken of late, such as in the last 100 ms, or 0 for no
     * telling. It buffers about that many, within limits. That affects which items it keeps, but
     * not the law.
     */
    uint64_t rate;

    struct run *runs;
    const riffle_item *items;
    uint64_t bytes; /* of either; the same wherever the runs were cut */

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
 * It does not depend on this insert's random draws. A caller that is short of memory can therefore
 * refuse the minibatch on this figure without biasing the sample, as a failed allocation would.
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
