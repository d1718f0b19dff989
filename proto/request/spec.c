#include "proto/request/spec.h"

#include <inttypes.h>

#define DEFAULT_SIZE 1000
#define DEFAULT_MAX_KEYS 1000
#define MOST_KEYS 1000000
#define DEFAULT_WINDOW UINT64_C(1000000000000)

struct spec spec_default(uint64_t max_size) {
    return (struct spec){
        .kind = RIFFLE_SLIDING, .size = min_u64(DEFAULT_SIZE, max_size), .window = DEFAULT_WINDOW};
}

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

static bool read_fields(struct request *request, struct spec *spec) {
    spec->by = request->by.data;
    spec->weight = request->weight.data;
    if (spec->by)
        spec->max_keys =
            request_has(request, FIELD_MAX_KEYS) ? request->max_keys : DEFAULT_MAX_KEYS;
    if (spec->by && (spec->max_keys == 0 || spec->max_keys > MOST_KEYS))
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "\"max_keys\" must be a whole number from 1 to %d", MOST_KEYS);
    if (spec->kind == RIFFLE_WEIGHTED)
        return spec->weight || error_set(&request->error, ERROR_BAD_REQUEST,
                                         "kind weighted needs \"weight\": the field that holds "
                                         "it, as a JSON Pointer or a column's number");
    return !spec->weight ||
           error_set(&request->error, ERROR_BAD_REQUEST, "\"weight\" goes only with kind weighted");
}

bool spec_from_request(struct request *request, uint64_t max_size, struct spec *spec) {
    *spec = spec_default(max_size);
    spec->kind = request->kind;
    spec->seeded = request_has(request, FIELD_SEED);
    spec->seed = request->seed;
    return read_size(request, max_size, spec) && read_window(request, spec) &&
           read_fields(request, spec);
}

const char *spec_difference(const struct spec *a, const struct spec *b) {
    if (a->kind != b->kind)
        return "kind";
    if (a->size != b->size)
        return "size";
    if (a->window != b->window)
        return "window";
    if (!text_equals(a->by, b->by))
        return "by";
    if (a->max_keys != b->max_keys)
        return "max_keys";
    if (!text_equals(a->weight, b->weight))
        return "weight";
    if (a->seeded != b->seeded || a->seed != b->seed)
        return "seed";
    return NULL;
}
