#include "daemon/samplers/spec.h"

#include <inttypes.h>

#define DEFAULT_SIZE 1000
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
    return fault_set(&request->fault, spec->size == 0 ? FAULT_BAD_REQUEST : FAULT_TOO_LARGE,
                     "\"size\" must be a whole number from 1 to %" PRIu64 " (max_size)", max_size);
}

static bool read_window(struct request *request, struct spec *spec) {
    bool given = request_has(request, FIELD_WINDOW);
    if (spec->kind == RIFFLE_INFINITE || spec->kind == RIFFLE_REPLACEMENT) {
        spec->window = 0;
        return !given || fault_set(&request->fault, FAULT_BAD_REQUEST,
                                   "kind %s samples all items, so it takes no \"window\"",
                                   kind_name(spec->kind));
    }
    if (!given)
        return spec->kind != RIFFLE_FIXED ||
               fault_set(&request->fault, FAULT_BAD_REQUEST, "kind fixed needs a \"window\"");
    spec->window = request->window;
    if (spec->window > 0 && spec->window <= RIFFLE_MAX_WINDOW)
        return true;
    return fault_set(&request->fault, FAULT_BAD_REQUEST,
                     "\"window\" must be a whole number from 1 to %" PRIu64 " (2^53)",
                     RIFFLE_MAX_WINDOW);
}

bool spec_from_request(struct request *request, uint64_t max_size, struct spec *spec) {
    *spec = spec_default(max_size);
    spec->kind = request->kind;
    spec->seeded = request_has(request, FIELD_SEED);
    spec->seed = request->seed;
    return read_size(request, max_size, spec) && read_window(request, spec);
}

const char *spec_difference(const struct spec *a, const struct spec *b) {
    if (a->kind != b->kind)
        return "kind";
    if (a->size != b->size)
        return "size";
    if (a->window != b->window)
        return "window";
    if (a->seeded != b->seeded || a->seed != b->seed)
        return "seed";
    return NULL;
}
