#include "daemon/query/query.h"

#include <inttypes.h>

#define DEFAULT_CONFIDENCE 0.95

enum {
    DEFAULT_Q = 10,
    BYTES_PER_PICK = sizeof(riffle_pick) + sizeof(double), /* and its rank, or scratch */
    BYTES_PER_DRAW = 512,                                  /* mostly of the reply */
    COPIES_IN_REPLY = 2, /* it is written in slices, and then joined */
};

bool query_compile(struct query *query, struct arena *arena) {
    const struct query_fields *fields = query->fields;
    if (!key_is_valid(buffer_span(&fields->key)))
        return error_set(arena->error, ERROR_BAD_REQUEST,
                         "a key is UTF-8 of at most %d bytes; items with any other are unkeyed",
                         KEY_MAX_LENGTH);
    if (fields->field.data) {
        struct selector *selector = arena_alloc(arena, 1, sizeof *selector);
        if (!selector ||
            !selector_parse(selector, buffer_span(&fields->field), "field", arena->error))
            return false;
        query->selector = selector;
    }
    if (fields->parse.data && !(query->parse = parse_compile(buffer_span(&fields->parse),
                                                             arena->allocator, arena->error)))
        return false;
    if (fields->match.data)
        query->pattern =
            pattern_compile(buffer_span(&fields->match), arena->allocator, arena->error);
    return !fields->match.data || query->pattern;
}

void query_free(struct query *query) {
    pattern_free(query->pattern);
    pattern_free(query->parse);
    query->pattern = query->parse = NULL;
}

bool query_examines(const struct query *query) {
    return query->fields->match.data || query->fields->field.data || query->fields->full;
}

static bool check_w(uint64_t w, const struct spec *spec, struct error *error) {
    if (w == 0)
        return true;
    if (spec->window == 0)
        return error_set(error, ERROR_BAD_REQUEST,
                         "kind %s samples all items, so it takes no \"w\"; kind sliding does",
                         kind_name(spec->kind));
    if (!spec_takes_any_w(spec) && w != spec->window)
        return error_set(error, ERROR_BAD_REQUEST,
                         "kind fixed has one window, so \"w\" must be %" PRIu64
                         " or absent; kind sliding takes any",
                         spec->window);
    return w <= spec->window ||
           error_set(error, ERROR_BAD_REQUEST,
                     "\"w\" must be a whole number from 1 to %" PRIu64 ", the sampler's window",
                     spec->window);
}

static bool check_kind(const struct query *query, const struct spec *spec, struct error *error) {
    const char *problem = NULL;
    bool weighted = spec->kind == RIFFLE_WEIGHTED;
    if (query->fields->last_ms > 0 && !spec_takes_any_w(spec))
        problem =
            "\"last\" needs a window of any length, which only the kinds sliding and weighted "
            "have";
    else if (query_is_keyed(query) && !spec->by)
        problem = "this sampler has no keys; create one with \"by\", the field that holds the key";
    else if (weighted && query->op == OP_ESTIMATE)
        problem = "a weighted sample favours heavy items, so estimates from it would be biased; "
                  "use a sampler of kind sliding";
    else if (weighted && query->fields->replace)
        problem = "kind weighted keeps the order of one draw without replacement, from which "
                  "independent draws cannot be made; leave out \"replace\"";
    return !problem || error_set(error, ERROR_BAD_REQUEST, "%s", problem);
}

bool query_resolve(struct query *query, const struct spec *spec, struct error *error) {
    const struct query_fields *fields = query->fields;
    query->spec = spec;
    query->q = fields->q > 0 ? fields->q : min_u64(DEFAULT_Q, spec->size);
    if (query->q > spec->size)
        return error_set(error, ERROR_BAD_REQUEST,
                         "\"q\" must be a whole number from 1 to %" PRIu64 ", the sampler's size",
                         spec->size);
    if (query_examines(query))
        query->depth = spec->size;
    else
        query->depth = query->op == OP_ESTIMATE ? 0 : query->q;
    query->replace = fields->replace || spec->kind == RIFFLE_REPLACEMENT;
    query->confidence = fields->confidence > 0 ? fields->confidence : DEFAULT_CONFIDENCE;
    query->takes_any_w = spec_takes_any_w(spec);
    return check_w(fields->w, spec, error) && check_kind(query, spec, error);
}

static double smaller(double a, double b) {
    return a < b ? a : b;
}

/* In doubles, as keys times size times length can pass 2^64. */
size_t query_memory(const struct query *query, const struct state_summary *summary, bool copies) {
    const riffle_stats *stats = &summary->stats;
    double distinct = (double)min_u64(stats->retained, stats->seen);
    double item_bytes = distinct > 0 ? (double)stats->memory / distinct : 0;
    double draws = query->fields->per_key ? (double)summary->keys : 1;
    double picks = draws * (double)query->depth;
    if (query->fields->w > 0)
        distinct = smaller(distinct, draws * (double)query->fields->w);
    if (!query->replace)
        picks = smaller(picks, distinct);
    double copied = copies ? smaller(picks, distinct) : 0;
    double returned = query->op == OP_ESTIMATE ? 0 : smaller(picks, draws * (double)query->q);
    double bytes = draws * BYTES_PER_DRAW + picks * BYTES_PER_PICK +
                   (copied + COPIES_IN_REPLY * returned) * item_bytes;
    return (size_t)smaller(bytes, (double)(PTRDIFF_MAX / 4));
}
