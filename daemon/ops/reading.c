#include "daemon/ops/reading.h"

#include <inttypes.h>
#include <stdlib.h>

static bool may_go_on(const struct interrupt *interrupt, struct error *error) {
    const struct reading *reading = (const struct reading *)interrupt;
    if (*reading->gone)
        return error_set(
            error, ERROR_UNAVAILABLE,
            "the query was cancelled, as its client has gone or the daemon is stopping");
    return uv_hrtime() < reading->deadline_ns ||
           error_set(error, ERROR_TOO_LARGE,
                     "the query took longer than query_timeout (%" PRIu64
                     " ms); simplify match, give a field, or ask a sampler of a smaller size",
                     reading->timeout_ms);
}

struct reading *reading_begin(struct call *call) {
    struct service *service = call->service;
    const struct settings *settings = &service->settings;
    struct request *request = &call->request;
    struct reading *reading = &call->reading;
    uint64_t peers_ms = request->query.scope == SCOPE_FLEET ? fleet_wait_ms(settings) : 0;
    bool seeded = request_has(request, FIELD_SEED);
    call->is_reading = true;
    *reading = (struct reading){
        .interrupt = {may_go_on},
        .gone = &call->caller->gone,
        .deadline_ns = call->started_ns + (settings->query_timeout_ms + peers_ms) * NS_PER_MS,
        .timeout_ms = settings->query_timeout_ms,
        .arena = {&call->caller->replies.allocator, &request->error, NULL},
        .query = {.op = request->query.asks ? request->query.asks : request->op,
                  .name = request->name,
                  .fields = &request->query,
                  .given_seed = seeded ? &request->seed : NULL,
                  .seed =
                      seeded ? riffle_seed_from(request->seed) : rng_seed(&service->query_seeds),
                  .max_reply = settings->max_reply,
                  .interrupt = &reading->interrupt}};
    return reading;
}

void reading_end(struct call *call) {
    struct reading *reading = &call->reading;
    struct buffer *body = &call->reply.body;
    if (body->failed)
        error_no_memory(&call->request.error);
    reply_check_length(body->length, reading->query.max_reply, &call->request.error);
    if (request_refused(&call->request))
        buffer_free(body);

    for (size_t i = 0; i < reading->sampler_count; i++)
        sampler_release(reading->samplers[i]);
    query_free(&reading->query);
    arena_free(&reading->arena);
    admission_end_turn(&call->service->admission, &call->caller->replies);
    account_reserve(&call->caller->replies, 0);
    call->caller->replies.ceiling = CEILING_NONE;
    call->is_reading = false;
}

static void ask_for_memory(struct claim *claim) {
    struct call *call = CONTAINER_OF(claim, struct call, reading.claim);
    enum verdict verdict = admission_ask(&call->service->admission, claim);
    if (verdict == VERDICT_GO) {
        call->caller->replies.ceiling = CEILING_QUERY;
        call->reading.next(call);
    } else if (verdict == VERDICT_NEVER) {
        error_set(&call->request.error, ERROR_NO_MEMORY,
                  "other requests held the memory that this query needs until query_timeout; try "
                  "again, ask for less, or raise max_memory");
        call_finish(call);
    }
}

void reading_await_memory(struct call *call, size_t need, call_step *next) {
    struct reading *reading = &call->reading;
    reading->next = next;
    reading->claim = (struct claim){.activity = ACTIVITY_QUERY,
                                    .account = &call->caller->replies,
                                    .need = need,
                                    .wake = ask_for_memory,
                                    .interrupt = &reading->interrupt,
                                    .causes_offers = call->request.query.scope == SCOPE_FLEET};
    ask_for_memory(&reading->claim);
}

static void run_step(struct job *job) {
    struct call *call = CONTAINER_OF(job, struct call, reading.job);
    if (!request_refused(&call->request) &&
        interrupt_check(&call->reading.interrupt, &call->request.error))
        call->reading.run(call);
}

static void after_step(struct job *job) {
    struct call *call = CONTAINER_OF(job, struct call, reading.job);
    call->reading.next(call);
}

void reading_run(struct call *call, struct pool *pool, call_step *run, call_step *next) {
    struct reading *reading = &call->reading;
    reading->run = run;
    reading->next = next;
    reading->job = (struct job){.run = run_step, .done = after_step};
    pool_submit(pool, &reading->job, NULL);
}

static void compile(struct call *call) {
    query_compile(&call->reading.query, &call->reading.arena);
}

void reading_compile(struct call *call, call_step *next) {
    if (query_has_patterns(&call->reading.query)) {
        reading_run(call, call->service->background, compile, next);
    } else {
        compile(call);
        next(call);
    }
}

static int compare_names(const void *left, const void *right) {
    return strcmp((*(struct sampler *const *)left)->name, (*(struct sampler *const *)right)->name);
}

static void sort_samplers(struct call *call) {
    qsort((void *)call->reading.samplers, call->reading.sampler_count, sizeof(struct sampler *),
          compare_names);
}

void reading_list_samplers(struct call *call, call_step *next) {
    const struct registry *registry = &call->service->registry;
    struct reading *reading = &call->reading;
    reading->samplers =
        arena_alloc(&reading->arena, registry->samplers.count, sizeof(struct sampler *));
    for (struct sampler *sampler = NULL;
         reading->samplers && (sampler = registry_next(registry, sampler));)
        reading->samplers[reading->sampler_count++] = sampler_hold(sampler);
    reading_run(call, call->service->readers, sort_samplers, next);
}
