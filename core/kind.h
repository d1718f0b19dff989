/*
 * What a kind of sampler provides, and the state that all kinds share. The common code (sampler.c,
 * insert.c, query.c, visit.c and state.c) checks every argument before it calls a kind, and keeps
 * the count of items seen.
 */
#ifndef CORE_KIND_H
#define CORE_KIND_H

#include "core/base.h"
#include "core/codec.h"
#include "core/insert.h"
#include "core/query.h"
#include "core/visit.h"

#include <stdatomic.h>

/* The first member of each kind's own struct. Kinds only read it. */
struct riffle_sampler {
    const struct kind *kind;
    riffle_config config;       /* a zeroed allocator has been replaced by malloc */
    riffle_allocator allocator; /* calls config.allocator, and counts in `memory` */
    atomic_uint_least64_t memory;
    uint64_t seen; /* grows just after `publish` */

    const struct minibatch *pending; /* from `prepare` to `finish` */
    bool published;
};

/*
 * Each use of randomness has its own `domain` for rng_keyed(). These numbers must never change, or
 * a saved sampler would not continue as it would have.
 */
enum {
    DOMAIN_REPEATS = 1,
    DOMAIN_THINNING,
    DOMAIN_SHRUNK_SEED,
    DOMAIN_SLIDING_FIRST = 10,
    DOMAIN_RESERVOIR_FIRST = 100,
    DOMAIN_WEIGHTED_KEYS = 200,
};

enum window_use {
    WINDOW_NONE,
    WINDOW_WHOLE, /* queries cover all of it */
    WINDOW_ANY,   /* queries may ask for the newest w items, for any w within it */
};

struct kind {
    size_t struct_size; /* a new sampler is this many bytes, zeroed past the shared part */
    enum window_use window_use;
    bool always_replaces; /* `sample` gives independent draws, and q may exceed the population */
    bool keeps_runs;      /* `publish` takes the runs; if not, insert.c releases them */
    bool takes_weights;   /* `prepare` checks their values; queries cannot replace */
    bool takes_prefixes;

    /* Optional. It cannot fail, since a sampler allocates nothing until its first insert. */
    void (*create)(riffle_sampler *sampler);
    void (*destroy)(riffle_sampler *sampler);

    /*
     * As in insert.h, but never called for an empty minibatch. `finish` follows every `prepare`,
     * even one that failed. It reads sampler->published to learn whether to free the old state or
     * the new.
     */
    uint64_t (*cost)(const riffle_sampler *sampler, const struct minibatch *batch);
    uint64_t (*memory)(const riffle_sampler *sampler, const struct minibatch *batch);
    riffle_status (*prepare)(riffle_sampler *sampler, const struct minibatch *batch);
    void (*publish)(riffle_sampler *sampler);
    void (*finish)(riffle_sampler *sampler);

    /*
     * Optional. A shortcut for a minibatch of records: does the whole insert at once if that is
     * quick and cannot fail. Otherwise it returns false and does nothing.
     */
    bool (*insert_quickly)(riffle_sampler *sampler, const void *records, uint32_t record_size,
                           uint64_t count);

    /*
     * Optional, for a kind that cannot draw every item. Returns the most picks that a query of the
     * newest w items can give.
     */
    uint64_t (*drawable)(const riffle_sampler *sampler, uint64_t w);

    /*
     * Writes query->q picks. query->w is the population, 1 <= q <= w, and query->seed is already
     * mixed with the sampler's seed. A smaller q must give a prefix.
     */
    riffle_status (*sample)(const riffle_sampler *sampler, const riffle_query *query,
                            const struct query_env *env, riffle_pick *picks);

    /* Optional. The rank, as in query.h, of the held item at this position. */
    double (*rank)(const riffle_sampler *sampler, uint64_t position);

    /*
     * Optional, but both or neither. The range is not empty, and lies within the window. `visit`
     * returns false if it was cancelled.
     */
    bool (*visit)(const riffle_sampler *sampler, struct visit *visit);
    double (*max_weight)(const riffle_sampler *sampler, riffle_range range);

    /*
     * Optional. Fills a new sampler, whose size is no larger and whose seed is fresh, with the same
     * stream. It sets `seen` too. The caller destroys `smaller` after a failure.
     */
    riffle_status (*shrink)(const riffle_sampler *sampler, riffle_sampler *smaller);

    uint64_t (*retained)(const riffle_sampler *sampler);

    /*
     * Write and read the kind's part of the saved state. `load` gets a new sampler with `seen` set,
     * which the caller destroys if `load` or the decoder fails. The input may go on past the end of
     * this sampler's state.
     */
    void (*save)(const riffle_sampler *sampler, struct encoder *out);
    riffle_status (*load)(riffle_sampler *sampler, struct decoder *in);
};

/* NULL for an unknown kind. */
const struct kind *kind_find(riffle_kind kind);

#endif
