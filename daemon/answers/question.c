#include "daemon/answers/question.h"

#include <inttypes.h>

enum {
    DEFAULT_Q = 10
};

bool question_examines(const struct request *request) {
    return request_has(request, FIELD_MATCH) || request_has(request, FIELD_FIELD) || request->full;
}

static bool check_w(const struct request *request, const struct spec *spec, struct error *error) {
    if (!request_has(request, FIELD_W))
        return true;
    if (spec->window == 0)
        return error_set(error, ERROR_BAD_REQUEST,
                         "kind %s samples all items, so it takes no \"w\"; kind sliding does",
                         kind_name(spec->kind));
    if (!spec_takes_any_w(spec) && request->w != spec->window)
        return error_set(error, ERROR_BAD_REQUEST,
                         "kind fixed has one window, so \"w\" must be %" PRIu64
                         " or absent; kind sliding takes any",
                         spec->window);
    return (request->w > 0 && request->w <= spec->window) ||
           error_set(error, ERROR_BAD_REQUEST,
                     "\"w\" must be a whole number from 1 to %" PRIu64 ", the sampler's window",
                     spec->window);
}

static bool check_kind(const struct request *request, const struct spec *spec,
                       struct error *error) {
    const char *problem = NULL;
    bool weighted = spec->kind == RIFFLE_WEIGHTED;
    if (request_has(request, FIELD_LAST) && !spec_takes_any_w(spec))
        problem =
            "\"last\" needs a window of any length, which only the kinds sliding and weighted "
            "have";
    else if ((request->per_key || request_has(request, FIELD_KEY)) && !spec->by)
        problem = "this sampler has no keys; create one with \"by\", the field that holds the key";
    else if (weighted && request->op == OP_ESTIMATE)
        problem = "a weighted sample favours heavy items, so estimates from it would be biased; "
                  "use a sampler of kind sliding";
    else if (weighted && request->replace)
        problem = "kind weighted keeps the order of one draw without replacement, from which "
                  "independent draws cannot be made; leave out \"replace\"";
    return !problem || error_set(error, ERROR_BAD_REQUEST, "%s", problem);
}

bool question_resolve(struct question *question, const struct spec *spec, struct error *error) {
    const struct request *request = question->request;
    question->q = request_has(request, FIELD_Q) ? request->q : min_u64(DEFAULT_Q, spec->size);
    if (question->q == 0 || question->q > spec->size)
        return error_set(error, ERROR_BAD_REQUEST,
                         "\"q\" must be a whole number from 1 to %" PRIu64 ", the sampler's size",
                         spec->size);
    if (question_examines(request))
        question->depth = spec->size;
    else
        question->depth = request->op == OP_ESTIMATE ? 0 : question->q;
    question->replace = request->replace || spec->kind == RIFFLE_REPLACEMENT;
    question->takes_any_w = spec_takes_any_w(spec);
    return check_w(request, spec, error) && check_kind(request, spec, error);
}
