/*
 * What the kinds `infinite`, `fixed` and `replacement` share. A reservoir holds a random sample of
 * one range of the stream, in a table of entries. An entry's index in the table is its "place".
 *
 * The order of the entries means nothing: an insert evicts from uniformly chosen places, and a
 * query shuffles. Calls follow the threading rules of kind.h.
 */
#ifndef CORE_RESERVOIR_RESERVOIR_H
#define CORE_RESERVOIR_RESERVOIR_H

#include "core/kind.h"
#include "core/random/selection.h"
#include "core/reservoir/entry.h"

enum reservoir_domain {
    DOMAIN_ADMISSION = DOMAIN_RESERVOIR_FIRST,
    DOMAIN_PICKS,
    DOMAIN_STAND_INS,
};

struct entry_table {
    struct reservoir_entry *entries;
    size_t count;
    size_t capacity;
};

/* An insert between `prepare` and `finish`. Zeroed when there is none. */
struct reservoir_update {
    bool active;
    bool restarts;
    bool swapped; /* `swaps` holds the evicted entries, and no longer the new ones */
    /*
     * Before `publish`, the next table; afterwards, the one that it replaced. It may use the same
     * array of entries as the live table.
     */
    struct entry_table table;
    size_t appended; /* new entries at the end of the next table */
    size_t evicted;
    /* The new entries that evict others. This is one allocation with the two arrays below. */
    struct reservoir_entry *swaps;
    uint64_t *places; /* where in the table each swap goes */
    /* The stream's index of each new item: first those of the swaps, then the appended ones. */
    uint64_t *indexes;
};

struct reservoir {
    struct entry_table live;
    struct reservoir_update update;
};

struct reservoir_sampler {
    riffle_sampler base;
    size_t grain;                   /* entries in a task; tests lower it to split small jobs */
    struct reservoir reservoirs[2]; /* only a kind with a window uses the second */
};

/* The stream's items from index `start` up to, but without, `end`. Its first item has index 0. */
struct stream_range {
    uint64_t start;
    uint64_t end;
};

/* What one insert does to one reservoir: which items it admits, and what makes way for them. */
struct admission {
    struct rng rng;
    /*
     * How many items to admit, and from which of the stream's indexes. Those may start before the
     * minibatch only if the reservoir holds the whole stream so far.
     */
    struct selection selection;
    bool restarts; /* all present entries go; otherwise, only as many as `size` requires */
};

extern const struct kind infinite_kind;
extern const struct kind fixed_kind;
extern const struct kind replacement_kind;

static inline struct reservoir *reservoir_at(riffle_sampler *sampler, uint64_t index) {
    return &((struct reservoir_sampler *)sampler)->reservoirs[index];
}

static inline const struct entry_table *reservoir_table(const riffle_sampler *sampler,
                                                        uint64_t index) {
    return &((const struct reservoir_sampler *)sampler)->reservoirs[index].live;
}

static inline size_t reservoir_count(const riffle_sampler *sampler) {
    return sampler->config.window > 0 ? 2 : 1;
}

static inline size_t reservoir_grain(const riffle_sampler *sampler) {
    return ((const struct reservoir_sampler *)sampler)->grain;
}

/* Operations of struct kind, alike for all three. */
void reservoirs_create(riffle_sampler *sampler);
void reservoirs_destroy(riffle_sampler *sampler);
void reservoirs_publish(riffle_sampler *sampler);
void reservoirs_finish(riffle_sampler *sampler);
uint64_t reservoirs_retained(const riffle_sampler *sampler);
double reservoirs_max_weight(const riffle_sampler *sampler, riffle_range range);
void reservoirs_save(const riffle_sampler *sampler, struct encoder *out);

#define RESERVOIR_KIND_OPERATIONS                                                              \
    .struct_size = sizeof(struct reservoir_sampler), .create = reservoirs_create,              \
    .destroy = reservoirs_destroy, .publish = reservoirs_publish, .finish = reservoirs_finish, \
    .retained = reservoirs_retained, .max_weight = reservoirs_max_weight, .save = reservoirs_save

/*
 * These four concern an insert after which a reservoir must be a sample without replacement of
 * `range`. The range must not end before the minibatch begins. `cost` and `memory` are as in
 * insert.h.
 */
struct admission admission_draw(const riffle_sampler *sampler, struct stream_range range);
uint64_t admission_cost(const riffle_sampler *sampler, const struct entry_table *live,
                        struct stream_range range);
uint64_t admission_memory(const riffle_sampler *sampler, const struct entry_table *live,
                          const struct minibatch *batch, struct stream_range range);
/*
 * A quick check that admission_draw() would admit nothing. Where that is unlikely, it returns false
 * without drawing.
 */
bool admission_is_empty(const riffle_sampler *sampler, struct stream_range range);

/*
 * Copies the admitted items to where queries do not see them yet. reservoirs_finish() must follow,
 * even after a failure.
 */
riffle_status reservoir_prepare(riffle_sampler *sampler, struct reservoir *reservoir,
                                const struct minibatch *batch, struct admission *admission);

/* What an admission is expected to do, before it is drawn. */
struct admission_estimate {
    uint64_t entries; /* that it adds or replaces */
    uint64_t copies;  /* distinct items of the minibatch in those entries */
    bool restarts;
};

/* The bytes that reservoir_prepare() would allocate for such an admission. */
uint64_t reservoir_memory(const riffle_sampler *sampler, const struct entry_table *live,
                          const struct minibatch *batch, struct admission_estimate estimate);

/* An answer that is being drawn. */
struct picking {
    const riffle_sampler *sampler;
    const struct query_env *env;
    const riffle_seed *seed;
    uint64_t fills;
    riffle_pick *picks;
    size_t count;
};

/* Borrows its arguments, and sets the picks' positions to 0. */
struct picking picking_begin(const riffle_sampler *sampler, const riffle_query *query,
                             const struct query_env *env, riffle_pick *picks);

/*
 * Overwrites each pick whose position is at most `last_expired` with a different, uniformly chosen
 * entry. The table must have enough entries. Each call uses its own random stream, so a pick does
 * not depend on how many picks follow it.
 */
riffle_status picking_fill(struct picking *picking, const struct entry_table *table,
                           uint64_t last_expired);

/* Overwrites every pick with an independent uniform entry. */
void picking_fill_independently(struct picking *picking, const struct entry_table *table);

/* These give the visit an entry, or all of a table's, if in its range. False if it is cancelled. */
bool entry_visit(const struct reservoir_entry *entry, double weight, struct visit *visit);
bool table_visit(const struct entry_table *table, double weight, struct visit *visit);

/* The `visit` of a kind that has one reservoir. */
bool reservoir_visit(const riffle_sampler *sampler, struct visit *visit);

/* Reads a sample of `range` into an empty table. Entries that repeat share their bytes. */
riffle_status table_load(riffle_sampler *sampler, struct entry_table *table, struct decoder *in,
                         struct stream_range range, bool may_repeat);

/* Gives *table new, unset entries, and forgets any that it had. False when out of memory. */
bool table_allocate(struct entry_table *table, size_t capacity, const riffle_allocator *allocator);
void table_free(const struct entry_table *table, const riffle_allocator *allocator);
void entries_release(const struct reservoir_entry *entries, size_t first, size_t end,
                     const riffle_allocator *allocator);

/*
 * Splits 0..count-1 into consecutive blocks and calls `work` on each. If there are several blocks,
 * they run on the workers.
 */
void reservoir_parallel_for(const riffle_sampler *sampler, const riffle_workers *workers,
                            size_t count, void (*work)(void *argument, size_t first, size_t end),
                            void *argument);

#endif
