/*
 * The sliding-window sampler: R³ of Tangwongsan and Tirthapura, corrected. docs/algorithms.md has
 * the reasoning.
 *
 * Guarantee: for any w up to the window, every ordered choice of q of the newest w items is equally
 * likely, however the stream was cut into minibatches.
 *
 * Invariant: the head holds all of the newest items, at least min(size, window, seen) of them. An
 * older item, at age a, is live in the tail with chance size/a, in a uniform slot, independently of
 * all others.
 *
 * Departures from the paper: an item draws its slot when it leaves the head, not on arrival; the
 * head may be long, so that small minibatches share one fold; and an entry draws its expiry once,
 * in place of a coin flip at every insert.
 */
#ifndef CORE_SLIDING_SLIDING_H
#define CORE_SLIDING_SLIDING_H

#include "core/sliding/head.h"
#include "core/sliding/tail.h"

struct sliding {
    riffle_sampler sampler;
    struct sliding_params params;
    struct head head;
    struct tail tail;

    /* An insert builds these, swaps them with the two above, and frees what they then hold. */
    struct head other_head;
    struct tail other_tail;
    bool folding;
};

extern const struct kind sliding_kind;

static inline struct sliding *sliding_of(riffle_sampler *sampler) {
    return (struct sliding *)sampler;
}

static inline const struct sliding *const_sliding_of(const riffle_sampler *sampler) {
    return (const struct sliding *)sampler;
}

/* The operations of sliding_kind that have files of their own. */
riffle_status sliding_sample(const riffle_sampler *sampler, const riffle_query *query,
                             const struct query_env *env, riffle_pick *picks);
bool sliding_visit(const riffle_sampler *sampler, struct visit *visit);
double sliding_max_weight(const riffle_sampler *sampler, riffle_range range);
riffle_status sliding_shrink(const riffle_sampler *sampler, riffle_sampler *smaller);
void sliding_save(const riffle_sampler *sampler, struct encoder *out);
riffle_status sliding_load(riffle_sampler *sampler, struct decoder *in);

#endif
