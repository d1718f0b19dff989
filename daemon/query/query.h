/*
 * The one way out of a sampler. A question, or a peer's `offer`, becomes a query, which is compiled
 * once, before any work is done here or by a peer, and is then resolved against a sampler's spec.
 */
#ifndef DAEMON_QUERY_QUERY_H
#define DAEMON_QUERY_QUERY_H

#include "daemon/base/arena.h"
#include "daemon/sampler/state.h"
#include "proto/filter/filter.h"

enum {
    MAX_GROUP_FIELDS = 4
};

struct group_field {
    const char *name;
    struct selector selector;
};

struct query {
    /* The asker sets these, and zeroes the rest. What they point to is borrowed. */
    enum op op; /* an offer's is the one that it `asks`, if it has one */
    const char *name;
    const struct query_fields *fields;
    const uint64_t *given_seed; /* or NULL */
    riffle_seed seed;           /* made from that, or else random */
    uint64_t max_reply;
    const struct interrupt *interrupt;
    bool is_frugal; /* it scans only if it must */

    /* From query_compile(). Each may be NULL. */
    struct pattern *pattern;
    struct pattern *parse;
    const struct selector *selector;
    const struct selector *measured; /* the same, unless that is where `match` looks */
    struct filter *filter;           /* of `where` and `match` */
    const struct group_field *group_by;
    size_t group_field_count;

    /* From query_resolve(). */
    const struct spec *spec;
    uint64_t q;
    uint64_t depth; /* how many items to draw: q, a full sample to examine, or none */
    bool scans;     /* each shard looks at all the items that it holds, and tells what it found */
    bool replace;
    double confidence;
};

/* Whether query_compile() has a pattern to compile, which can take long. */
static inline bool query_has_patterns(const struct query *query) {
    return query->fields->match.data || query->fields->parse.data || query->fields->where.data;
}

/* Makes every check that needs no sampler. Call query_free() also if it fails. */
bool query_compile(struct query *query, struct arena *arena);
void query_free(struct query *query);

/* Checks it against the spec, and fills in the defaults. */
bool query_resolve(struct query *query, const struct spec *spec, struct error *error);

/*
 * Whether it needs no more of a shard than a sample of its newest items, as any
 * version can give.
 */
bool query_is_basic(const struct query *query);

/* Whether it looks into items, and does not just return them. */
bool query_examines(const struct query *query);

static inline bool query_is_keyed(const struct query *query) {
    return query->fields->per_key || query->fields->key.data;
}

/* Where its range starts: `last` is another way to say so. */
static inline struct moment query_since(const struct query *query) {
    const struct query_fields *fields = query->fields;
    return fields->last_ms > 0 ? (struct moment){MOMENT_AGO, fields->last_ms} : fields->since;
}

static inline bool query_has_since(const struct query *query) {
    return query_since(query).kind != MOMENT_NONE;
}

/* 0 if it was not given. */
static inline uint64_t moment_ms(struct moment moment, uint64_t now_ms) {
    return moment.kind == MOMENT_AGO ? now_ms - min_u64(moment.ms, now_ms) : moment.ms;
}

static inline bool query_returns_items(const struct query *query) {
    return query->op == OP_SAMPLE || query->op == OP_SEARCH || query->op == OP_OFFER;
}

/* The most items that a resolved query returns for one window. */
uint64_t query_max_items(const struct query *query);

/*
 * About how much memory a resolved query needs for one sampler, and for its reply. It `copies` if
 * the items are copied out of the sampler first.
 */
size_t query_memory(const struct query *query, const struct state_summary *summary, bool copies);

#endif
