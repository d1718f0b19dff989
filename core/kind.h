/*
 * What a kind of sampler provides, and the state that all kinds share. The front (sampler.c,
 * insert.c, query.c and state.c) checks every argument and counts items before a kind sees them.
 */
#ifndef CORE_KIND_H
#define CORE_KIND_H

#include "core/base.h"
#include "core/codec.h"
#include "core/insert.h"
#include "core/query.h"

#include <stdatomic.h>

/* The first member of each kind's own struct. Kinds only read it. */
struct riffle_sampler {
    const struct kind *kind;
    riffle_config config;       /* its allocator is never zeroed */
    riffle_allocator allocator; /* the same, but counted in `memory` */
    atomic_uint_least64_t memory;
    uint64_t seen; /* grows just after `publish` */

    const struct minibatch *pending; /* from `prepare` to `finish` */
    bool published;
};

/* Domains of random streams. Saved samplers go on by them, so they never change. */
enum {
    DOMAIN_REPEATS = 1,
    DOMAIN_SLIDING_FIRST = 10,
    DOMAIN_RESERVOIR_FIRST = 100,
    DOMAIN_WEIGHTED_KEYS = 200,
};

enum window_use {
    WINDOW_NONE,
    WINDOW_WHOLE, /* queries cover all of it */
    WINDOW_ANY,   /* queries may cover any newest part of it */
};

struct kind {
    size_t struct_size; /* a new sampler is this many bytes, zeroed past the shared part */
    enum window_use window_use;
    bool always_replaces; /* `sample` gives independent draws, and q may exceed the population */
    bool keeps_runs;      /* `publish` takes the runs; otherwise the front releases them */
    bool takes_weights;   /* `prepare` checks their values; queries cannot replace */

    /* Optional. Cannot fail: an unused sampler owns nothing. */
    void (*create)(riffle_sampler *sampler);
    void (*destroy)(riffle_sampler *sampler);

    /*
     * As in insert.h, but never for an empty minibatch. `finish` follows every `prepare`, also a
     * failed one, and tells by sampler->published what to free.
     */
    uint64_t (*cost)(const riffle_sampler *sampler, const struct minibatch *batch);
    uint64_t (*memory)(const riffle_sampler *sampler, const struct minibatch *batch);
    riffle_status (*prepare)(riffle_sampler *sampler, const struct minibatch *batch);
    void (*publish)(riffle_sampler *sampler);
    void (*finish)(riffle_sampler *sampler);

    /*
     * Optional. Has the effect of those three steps on a minibatch of records where that is quick
     * and cannot fail. Otherwise returns false and does nothing.
     */
    bool (*insert_quickly)(riffle_sampler *sampler, const void *records, uint32_t record_size,
                           uint64_t count);

    /* Optional. The longest answer that the newest w items can give, if that may be below w. */
    uint64_t (*drawable)(const riffle_sampler *sampler, uint64_t w);

    /*
     * Writes query->q picks. query->w is the population, 1 <= q <= w, and query->seed is already
     * mixed with the sampler's seed. A smaller q must give a prefix.
     */
    riffle_status (*sample)(const riffle_sampler *sampler, const riffle_query *query,
                            const struct query_env *env, riffle_pick *picks);

    /* Optional. The rank, as in query.h, of the held item at this position. */
    double (*rank)(const riffle_sampler *sampler, uint64_t position);

    uint64_t (*retained)(const riffle_sampler *sampler);

    /*
     * The kind's part of the state. `load` gets a new sampler with `seen` set. The front destroys
     * it if `load` fails, or if the decoder has failed. Other states may follow in the input.
     */
    void (*save)(const riffle_sampler *sampler, struct encoder *out);
    riffle_status (*load)(riffle_sampler *sampler, struct decoder *in);
};

/* NULL for an unknown kind. */
const struct kind *kind_find(riffle_kind kind);

#endif
