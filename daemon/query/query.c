#include "daemon/query/query.h"

#include "proto/field/cells.h"

#include <inttypes.h>
#include <math.h>

#define DEFAULT_CONFIDENCE 0.95

enum {
    DEFAULT_Q = 10,
    DEFAULT_SEARCH_LIMIT = 1000,
    MAX_SEARCH_LIMIT = 1000000,
    MAX_LIMIT = 1000, /* of groups, differences or fields */

    BYTES_PER_PICK = sizeof(riffle_pick) + sizeof(double), /* and its rank, or scratch */
    BYTES_PER_HELD_ITEM = 80,
    BYTES_PER_VALUE = 256, /* in the tables, if no other item has it */
    BYTES_PER_DRAW = 512,  /* mostly of the reply */
    COPIES_IN_REPLY = 2,   /* it is written in slices, and then joined */
};

static bool check_order(struct moment since, struct moment until, const char *prefix,
                        struct error *error) {
    return since.kind == MOMENT_NONE || since.kind != until.kind ||
           (since.kind == MOMENT_AT ? since.ms < until.ms : since.ms > until.ms) ||
           error_set(error, ERROR_BAD_REQUEST, "\"%ssince\" must be earlier than \"%suntil\"",
                     prefix, prefix);
}

static bool check_fields(const struct query *query, struct error *error) {
    const struct query_fields *fields = query->fields;
    uint64_t max_limit = query->op == OP_SEARCH ? MAX_SEARCH_LIMIT : MAX_LIMIT;
    bool is_question = query->op >= OP_SAMPLE && query->op <= OP_FIELDS;
    if (!is_question &&
        (query->op != OP_OFFER || !query_is_basic(query) || query_has_patterns(query)))
        return error_set(
            error, ERROR_BAD_REQUEST,
            "an offer with \"match\", \"where\" or a range needs the question's op in \"asks\"");
    if (!key_is_valid(buffer_span(&fields->key)))
        return error_set(error, ERROR_BAD_REQUEST,
                         "a key is UTF-8 of at most %d bytes; items with any other are unkeyed",
                         KEY_MAX_LENGTH);
    if (fields->limit > max_limit)
        return error_set(error, ERROR_TOO_LARGE,
                         "\"limit\" must be a whole number from 1 to %" PRIu64, max_limit);
    return check_order(fields->since, fields->until, "", error) &&
           check_order(fields->baseline_since, fields->baseline_until, "baseline_", error);
}

static bool compile_field(struct query *query, struct arena *arena) {
    struct selector *selector = arena_alloc(arena, 1, sizeof *selector);
    if (!selector ||
        !selector_parse(selector, buffer_span(&query->fields->field), "field", arena->error))
        return false;
    query->selector = selector;
    query->measured = query->fields->match.data ? NULL : selector;
    return true;
}

static bool compile_groups(struct query *query, struct arena *arena) {
    struct span names = buffer_span(&query->fields->group_by);
    uint32_t count = cells_count(names, ',');
    if (count > MAX_GROUP_FIELDS)
        return error_set(arena->error, ERROR_TOO_LARGE, "\"group_by\" takes at most %d fields",
                         MAX_GROUP_FIELDS);
    struct group_field *fields = arena_alloc(arena, count, sizeof *fields);
    struct selector_scratch scratch = selector_scratch_open(arena->allocator, NULL);
    bool compiled = fields != NULL;
    for (uint32_t i = 0; compiled && i < count; i++) {
        struct span name = cells_find(names, ',', i + 1, &scratch.store);
        compiled =
            (fields[i].name = arena_copy_text(arena, name)) &&
            selector_parse(&fields[i].selector, span_of(fields[i].name), "group_by", arena->error);
    }
    query->group_by = fields;
    query->group_field_count = count;
    return selector_scratch_close(&scratch, arena->error) && compiled;
}

static bool compile_filter(struct query *query, struct arena *arena) {
    const struct query_fields *fields = query->fields;
    if (fields->match.data && !(query->pattern = pattern_compile(buffer_span(&fields->match),
                                                                 arena->allocator, arena->error)))
        return false;
    struct filter_source source = {{fields->where.data, fields->where.length},
                                   query->pattern,
                                   query->pattern ? query->selector : NULL};
    query->filter = filter_compile(&source, arena->allocator, arena->error);
    return query->filter != NULL;
}

bool query_compile(struct query *query, struct arena *arena) {
    const struct query_fields *fields = query->fields;
    return check_fields(query, arena->error) &&
           (!fields->field.data || compile_field(query, arena)) &&
           (!fields->group_by.data || compile_groups(query, arena)) &&
           (!fields->parse.data ||
            (query->parse =
                 parse_compile(buffer_span(&fields->parse), arena->allocator, arena->error))) &&
           ((!fields->match.data && !fields->where.data) || compile_filter(query, arena));
}

void query_free(struct query *query) {
    filter_free(query->filter);
    pattern_free(query->pattern);
    pattern_free(query->parse);
    query->filter = NULL;
    query->pattern = query->parse = NULL;
}

/* Names the first field, beside `last`, that needs to know when items came. */
static const char *field_of_time(const struct query_fields *fields) {
    if (fields->since.kind || fields->until.kind)
        return fields->until.kind ? "until" : "since";
    if (fields->baseline_since.kind || fields->baseline_until.kind)
        return fields->baseline_until.kind ? "baseline_until" : "baseline_since";
    return fields->every_ms ? "every" : NULL;
}

bool query_is_basic(const struct query *query) {
    const struct query_fields *fields = query->fields;
    return (query->op == OP_SAMPLE || query->op == OP_ESTIMATE || query->op == OP_OFFER) &&
           !fields->where.data && !fields->group_by.data && fields->after == 0 &&
           !field_of_time(fields);
}

bool query_examines(const struct query *query) {
    const struct query_fields *fields = query->fields;
    return fields->match.data || fields->field.data || fields->where.data || fields->full ||
           query->scans;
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

static bool check_range(const struct query_fields *fields, const struct spec *spec,
                        struct error *error) {
    const char *timed = fields->last_ms > 0 ? "last" : field_of_time(fields);
    const char *ranged = fields->after > 0 ? "after" : timed;
    if (ranged && !spec_takes_any_w(spec))
        return error_set(error, ERROR_BAD_REQUEST,
                         "\"%s\" needs a window of any length, which only the kinds sliding and "
                         "weighted have",
                         ranged);
    return !fields->until.kind || (spec->kind == RIFFLE_SLIDING && !fields->replace) ||
           error_set(error, ERROR_BAD_REQUEST,
                     "\"until\" needs kind sliding, and does not go with \"replace\": other draws "
                     "can be made only from a range that ends now");
}

static bool check_kind(const struct query *query, const struct spec *spec, struct error *error) {
    const char *problem = NULL;
    bool weighted = spec->kind == RIFFLE_WEIGHTED;
    if (query_is_keyed(query) && !spec->by)
        problem = "this sampler has no keys; pick items out with \"where\", or give a sampler of a "
                  "new name \"by\", the field that holds the key";
    else if (weighted && query->op != OP_SAMPLE && query->op != OP_OFFER)
        problem = "a weighted sample favours heavy items, so estimates from it would be biased; "
                  "use a sampler of kind sliding";
    else if (weighted && query->fields->replace)
        problem = "kind weighted keeps the order of one draw without replacement, from which "
                  "independent draws cannot be made; leave out \"replace\"";
    return !problem || error_set(error, ERROR_BAD_REQUEST, "%s", problem);
}

/*
 * Only kind sliding holds more than one sample, and holds each item independently. For the other
 * kinds, a sample of what passes a filter is what passes in a full sample.
 */
static bool needs_scan(const struct query *query) {
    const struct query_fields *fields = query->fields;
    bool is_sliding = query->spec->kind == RIFFLE_SLIDING;
    if (query->op == OP_SAMPLE)
        return is_sliding && !fields->replace && (fields->where.data || fields->until.kind);
    if (!query_is_basic(query))
        return true;
    return query->op == OP_ESTIMATE && is_sliding && fields->scope == SCOPE_LOCAL &&
           !query->is_frugal && (fields->match.data || fields->field.data);
}

static uint64_t depth_of(const struct query *query) {
    if (query->scans && !query_is_basic(query))
        return 0;
    if (query_examines(query))
        return query->spec->size;
    return query->op == OP_ESTIMATE ? 0 : query->q;
}

bool query_resolve(struct query *query, const struct spec *spec, struct error *error) {
    const struct query_fields *fields = query->fields;
    query->spec = spec;
    query->q = fields->q > 0 ? fields->q : min_u64(DEFAULT_Q, spec->size);
    if (query->q > spec->size)
        return error_set(error, ERROR_BAD_REQUEST,
                         "\"q\" must be a whole number from 1 to %" PRIu64 ", the sampler's size",
                         spec->size);
    query->scans = needs_scan(query);
    query->depth = depth_of(query);
    query->replace = fields->replace || spec->kind == RIFFLE_REPLACEMENT;
    query->confidence = fields->confidence > 0 ? fields->confidence : DEFAULT_CONFIDENCE;
    return check_w(fields->w, spec, error) && check_range(fields, spec, error) &&
           check_kind(query, spec, error);
}

uint64_t query_max_items(const struct query *query) {
    if (query->op == OP_SEARCH)
        return query->fields->limit > 0 ? query->fields->limit : DEFAULT_SEARCH_LIMIT;
    return query_returns_items(query) ? query->q : 0;
}

/* In doubles, as keys times size times length can pass 2^64. */
size_t query_memory(const struct query *query, const struct state_summary *summary, bool copies) {
    const riffle_stats *stats = &summary->stats;
    double distinct = (double)min_u64(stats->retained, stats->seen);
    double item_bytes = distinct > 0 ? (double)stats->memory / distinct : 0;
    double draws = query->fields->per_key ? (double)summary->keys : 1;
    double picks = draws * (double)query->depth;
    if (query->fields->w > 0)
        distinct = fmin(distinct, draws * (double)query->fields->w);
    if (!query->replace)
        picks = fmin(picks, distinct);
    double scanned = query->scans ? distinct : 0;
    double examined = scanned + (query_examines(query) ? picks : 0);
    double copied = scanned + (copies ? fmin(picks, distinct) : 0);
    double returned = fmin(picks + scanned, draws * (double)query_max_items(query));
    if (query->fields->output == OUTPUT_CSV) /* it has each item whole, and each of its fields */
        returned *= 2;
    bool tabulates = !query_returns_items(query) && (query->measured || !query_is_basic(query));
    double bytes = draws * BYTES_PER_DRAW + picks * BYTES_PER_PICK +
                   examined * (BYTES_PER_HELD_ITEM + (tabulates ? BYTES_PER_VALUE : 0)) +
                   (copied + COPIES_IN_REPLY * returned) * item_bytes;
    return (size_t)fmin(bytes, (double)(PTRDIFF_MAX / 4));
}
