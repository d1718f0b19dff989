/*
 * The one way out of a sampler. A `sample`, `estimate` or `offer` becomes a query, which is
 * compiled once, before any work is done here or by a peer, and is then resolved against a
 * sampler's spec.
 */
#ifndef DAEMON_QUERY_QUERY_H
#define DAEMON_QUERY_QUERY_H

#include "daemon/base/arena.h"
#include "daemon/sampler/state.h"
#include "proto/filter/filter.h"

struct query {
    /* The asker sets these, and zeroes the rest. What they point to is borrowed. */
    enum op op;
    const char *name;
    const struct query_fields *fields;
    const uint64_t *given_seed; /* or NULL */
    riffle_seed seed;           /* made from that, or else random */
    uint64_t max_reply;
    const struct interrupt *interrupt;

    /* From query_compile(). Each may be NULL. */
    struct pattern *pattern;
    struct pattern *parse;
    const struct selector *selector;
    struct filter *filter; /* of `where` and `match` */

    /* From query_resolve(). */
    const struct spec *spec;
    uint64_t q;
    uint64_t depth; /* how many items to draw: q, or a full sample to examine */
    bool replace;
    double confidence;
    bool takes_any_w;
};

/* Whether query_compile() has a pattern to compile, which can take long. */
static inline bool query_has_patterns(const struct query *query) {
    return query->fields->match.data || query->fields->parse.data;
}

/* Makes every check that needs no sampler. Call query_free() also if it fails. */
bool query_compile(struct query *query, struct arena *arena);
void query_free(struct query *query);

/* Checks it against the spec, and fills in the defaults. */
bool query_resolve(struct query *query, const struct spec *spec, struct error *error);

/* Whether it looks at all the items of a full sample. */
bool query_examines(const struct query *query);

static inline bool query_is_keyed(const struct query *query) {
    return query->fields->per_key || query->fields->key.data;
}

/*
 * About how much memory a resolved query needs for one sampler, and for its reply. It `copies` if
 * the items are copied out of the sampler first.
 */
size_t query_memory(const struct query *query, const struct state_summary *summary, bool copies);

#endif
