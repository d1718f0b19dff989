#include "daemon/ops/handlers.h"
#include "daemon/ops/reading.h"
#include "proto/reply/picks.h"

#include <inttypes.h>

enum {
    DEFAULT_Q = 10,
    QUICK_Q = 1024,
    QUICK_BYTES = 256 * 1024,
};

struct question {
    riffle_query query;
    uint64_t max_reply;
};

static bool read_q(struct request *request, const struct spec *spec, uint64_t *q) {
    *q = request_has(request, FIELD_Q) ? request->q : min_u64(DEFAULT_Q, spec->size);
    return (*q > 0 && *q <= spec->size) ||
           fault_set(&request->fault, FAULT_BAD_REQUEST,
                     "\"q\" must be a whole number from 1 to %" PRIu64 ", the sampler's size",
                     spec->size);
}

static bool read_w(struct request *request, const struct spec *spec) {
    struct fault *fault = &request->fault;
    if (!request_has(request, FIELD_W))
        return true;
    if (spec->window == 0)
        return fault_set(fault, FAULT_BAD_REQUEST,
                         "kind %s samples all items, so it takes no \"w\"; kind sliding does",
                         kind_name(spec->kind));
    if (spec->kind == RIFFLE_FIXED && request->w != spec->window)
        return fault_set(fault, FAULT_BAD_REQUEST,
                         "kind fixed has one window, so \"w\" must be %" PRIu64
                         " or absent; kind sliding takes any",
                         spec->window);
    return (request->w > 0 && request->w <= spec->window) ||
           fault_set(fault, FAULT_BAD_REQUEST,
                     "\"w\" must be a whole number from 1 to %" PRIu64 ", the sampler's window",
                     spec->window);
}

static void write_answer(struct call *call, const riffle_pick *picks, uint64_t count) {
    const riffle_sampler *core = call->sampler->core;
    struct reply *reply = &call->reply;
    if (call->request.output == OUTPUT_LINES) {
        reply_set_lines(reply, picks, count);
        return;
    }
    riffle_workers workers = pool_workers(call->service->pool);
    reply_begin(reply, &call->request);
    reply_add_count(reply, "seen", riffle_get_stats(core).seen);
    reply_add_count(reply, "population", riffle_population(core, call->request.w));
    reply_add_picks(reply, picks, count, &workers);
    reply_end(reply);
}

static bool answer(struct call *call, const void *argument, bool on_loop) {
    const struct question *question = argument;
    size_t size = question->query.q * sizeof(riffle_pick);
    riffle_pick *picks = call_take(call, size);
    uint64_t count = 0;
    if (!picks || riffle_sample(call->sampler->core, &question->query, picks, &count) != RIFFLE_OK)
        fault_no_memory(&call->request.fault);
    uint64_t bytes = picks_bytes(picks, count);
    bool too_slow = on_loop && bytes > QUICK_BYTES;
    if (!too_slow && !request_refused(&call->request) &&
        reply_fits(call, bytes, question->max_reply)) {
        write_answer(call, picks, count);
        reply_fits(call, call->reply.body.length, question->max_reply);
    }
    call_give(call, picks, size);
    return !too_slow;
}

void op_sample(struct call *call) {
    struct request *request = &call->request;
    struct question question = {.query = {.w = request->w, .replace = request->replace},
                                .max_reply = call->service->settings.max_reply};
    if (!call_find_sampler(call) || !read_q(request, &call->sampler->spec, &question.query.q) ||
        !read_w(request, &call->sampler->spec)) {
        call_finish(call);
        return;
    }
    question.query.seed = request_has(request, FIELD_SEED) ? riffle_seed_from(request->seed)
                                                           : rng_seed(&call->service->query_seeds);
    read_sampler(call, answer, &question, sizeof question, question.query.q <= QUICK_Q);
}
