#include "proto/request/spec.h"

#include "proto/field/selector.h"
#include "proto/intake/multiline.h"
#include "proto/request/fields.h"
#include "proto/value/zone.h"

#include <inttypes.h>

#define DEFAULT_SIZE 1000
#define DEFAULT_MAX_KEYS 1000
#define MOST_KEYS 1000000
#define DEFAULT_WINDOW UINT64_C(1000000000000)

enum {
    DEFAULT_BUDGET = 64 << 20,
    MIN_BUDGET = 256 << 10,
    /* The sample of all items comes out of the budget too. These are for each unit of `size`. */
    DEFAULT_BUDGET_PER_SLOT = 16 << 10,
    MIN_BUDGET_PER_SLOT = 4 << 10,
    BUDGET_PER_AUTO_KEY = 64 << 10,
    MIN_AUTO_KEYS = 16,
};

const enum field SPEC_TEXT_FIELDS[SPEC_TEXT_COUNT] = {
    FIELD_BY, FIELD_WEIGHT, FIELD_TIME, FIELD_TIMEZONE, FIELD_PARSE, FIELD_MULTILINE, FIELD_COLUMNS,
};

static bool read_size(struct request *request, uint64_t max_size, struct spec *spec) {
    if (!request_has(request, FIELD_SIZE))
        return true;
    spec->size = request->size;
    if (spec->size > 0 && spec->size <= max_size)
        return true;
    return error_set(&request->error, spec->size == 0 ? ERROR_BAD_REQUEST : ERROR_TOO_LARGE,
                     "\"size\" must be a whole number from 1 to %" PRIu64 " (max_size)", max_size);
}

static bool read_window(struct request *request, struct spec *spec) {
    bool given = request_has(request, FIELD_WINDOW);
    if (spec->kind == RIFFLE_INFINITE || spec->kind == RIFFLE_REPLACEMENT) {
        spec->window = 0;
        return !given || error_set(&request->error, ERROR_BAD_REQUEST,
                                   "kind %s samples all items, so it takes no \"window\"",
                                   kind_name(spec->kind));
    }
    if (!given)
        return spec->kind != RIFFLE_FIXED ||
               error_set(&request->error, ERROR_BAD_REQUEST, "kind fixed needs a \"window\"");
    spec->window = request->window;
    if (spec->window > 0 && spec->window <= RIFFLE_MAX_WINDOW)
        return true;
    return error_set(&request->error, ERROR_BAD_REQUEST,
                     "\"window\" must be a whole number from 1 to %" PRIu64 " (2^53)",
                     RIFFLE_MAX_WINDOW);
}

/* As a spec holds it: NULL if it is absent or switched off. */
static const char *given_text(const struct request *request, enum field field) {
    const char *text = request_has(request, field) ? field_text(request, field) : NULL;
    bool can_be_off = field == FIELD_TIME || field == FIELD_MULTILINE;
    return can_be_off && text_equals(text, "off") ? NULL : text;
}

static void read_texts(const struct request *request, struct spec *spec) {
    for (size_t i = 0; i < SPEC_TEXT_COUNT; i++) {
        enum field field = SPEC_TEXT_FIELDS[i];
        bool is_preset = request->preset == PRESET_LOGS && !request_has(request, field) &&
                         (field == FIELD_BY || field == FIELD_TIME || field == FIELD_MULTILINE);
        spec->texts[i] = is_preset ? "auto" : given_text(request, field);
    }
    /* If the sampler kept a push's names, it would take a later push's header for a row. */
    if (request->op != OP_CREATE)
        spec->columns = NULL;
}

static bool read_budget(struct request *request, struct spec *spec) {
    if (!request_has(request, FIELD_BUDGET)) {
        if (spec_has_auto_keys(spec) && spec->kind == RIFFLE_SLIDING)
            spec->budget = max_u64(DEFAULT_BUDGET, DEFAULT_BUDGET_PER_SLOT * spec->size);
        return true;
    }
    if (!spec->by)
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "\"budget\" needs \"by\" too, such as \"auto\"");
    if (spec->kind != RIFFLE_SLIDING)
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "\"budget\" goes only with kind sliding");
    spec->budget = request->budget;
    uint64_t least = max_u64(MIN_BUDGET, MIN_BUDGET_PER_SLOT * spec->size);
    return spec->budget >= least ||
           error_set(&request->error, ERROR_BAD_REQUEST,
                     "\"budget\" must be at least %" PRIu64 "KiB for a size of %" PRIu64,
                     least >> 10, spec->size);
}

/* Even the smallest key takes memory, so a small budget allows fewer automatic ones. */
static uint64_t default_max_keys(const struct spec *spec) {
    if (spec->budget == 0 || !spec_has_auto_keys(spec))
        return DEFAULT_MAX_KEYS;
    return min_u64(max_u64(spec->budget / BUDGET_PER_AUTO_KEY, MIN_AUTO_KEYS), DEFAULT_MAX_KEYS);
}

static bool read_fields(struct request *request, struct spec *spec) {
    read_texts(request, spec);
    if (spec->timezone && !spec->time)
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "\"timezone\" needs \"time\" too, such as \"auto\"");
    if (!read_budget(request, spec))
        return false;
    if (spec->by)
        spec->max_keys =
            request_has(request, FIELD_MAX_KEYS) ? request->max_keys : default_max_keys(spec);
    if (spec->by && (spec->max_keys == 0 || spec->max_keys > MOST_KEYS))
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "\"max_keys\" must be a whole number from 1 to %d", MOST_KEYS);
    if (spec->kind == RIFFLE_WEIGHTED)
        return spec->weight || error_set(&request->error, ERROR_BAD_REQUEST,
                                         "kind weighted needs \"weight\": the field that holds "
                                         "it, as a name, a JSON Pointer or a column's number");
    return !spec->weight ||
           error_set(&request->error, ERROR_BAD_REQUEST, "\"weight\" goes only with kind weighted");
}

bool spec_from_request(struct request *request, uint64_t max_size, struct spec *spec) {
    *spec = (struct spec){.kind = request->kind,
                          .size = min_u64(DEFAULT_SIZE, max_size),
                          .window = DEFAULT_WINDOW,
                          .seeded = request_has(request, FIELD_SEED),
                          .seed = request->seed};
    return read_size(request, max_size, spec) && read_window(request, spec) &&
           read_fields(request, spec);
}

static bool compiles(const char *source, bool is_parse, struct error *error) {
    static const riffle_allocator MALLOC = {resize_with_malloc, NULL};
    struct pattern *pattern =
        (is_parse ? parse_compile : multiline_compile)(span_of(source), &MALLOC, error);
    pattern_free(pattern);
    return pattern != NULL;
}

bool spec_check(const struct spec *spec, struct error *error) {
    struct zone *zone = spec->timezone ? zone_open(spec->timezone, error) : NULL;
    zone_close(zone);
    return (zone || !spec->timezone) && (!spec->parse || compiles(spec->parse, true, error)) &&
           (!spec->multiline || text_equals(spec->multiline, "auto") ||
            compiles(spec->multiline, false, error));
}

const char *spec_difference(const struct spec *a, const struct spec *b) {
    if (a->kind != b->kind)
        return "kind";
    if (a->size != b->size)
        return "size";
    if (a->window != b->window)
        return "window";
    for (size_t i = 0; i < SPEC_TEXT_COUNT; i++)
        if (!text_equals(a->texts[i], b->texts[i]))
            return field_name(SPEC_TEXT_FIELDS[i]);
    if (a->budget != b->budget)
        return "budget";
    if (a->max_keys != b->max_keys)
        return "max_keys";
    if (a->seeded != b->seeded || a->seed != b->seed)
        return "seed";
    return NULL;
}

const char *spec_conflict(const struct spec *spec, const struct request *request) {
    uint64_t usual = FIELD_BIT(FIELD_OP) | FIELD_BIT(FIELD_NAME) | FIELD_BIT(FIELD_ITEMS) |
                     FIELD_BIT(FIELD_BYTES) | FIELD_BIT(FIELD_FORMAT);
    if ((request->given & ~usual) == 0)
        return NULL;
    struct spec asked = *spec;
    asked.kind = request_has(request, FIELD_KIND) ? request->kind : spec->kind;
    asked.size = request_has(request, FIELD_SIZE) ? request->size : spec->size;
    asked.window = request_has(request, FIELD_WINDOW) ? request->window : spec->window;
    asked.max_keys = request_has(request, FIELD_MAX_KEYS) ? request->max_keys : spec->max_keys;
    asked.budget = request_has(request, FIELD_BUDGET) ? request->budget : spec->budget;
    asked.seed = request_has(request, FIELD_SEED) ? request->seed : spec->seed;
    asked.seeded |= request_has(request, FIELD_SEED);
    for (size_t i = 0; i < SPEC_TEXT_COUNT; i++) {
        enum field field = SPEC_TEXT_FIELDS[i];
        if (request_has(request, field) && field != FIELD_MULTILINE && field != FIELD_COLUMNS)
            asked.texts[i] = given_text(request, field);
    }
    return spec_difference(spec, &asked);
}
