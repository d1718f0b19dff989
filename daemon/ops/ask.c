/*
 * The questions. A query draws once, and is answered from that draw or not at all: to
 * draw again because the first was too large, say, would favour small items.
 */
#include "daemon/fleet/offer.h"
#include "daemon/ops/handlers.h"
#include "daemon/ops/reading.h"
#include "daemon/query/ops.h"
#include "proto/reply/picks.h"

enum {
    QUICK_Q = 1024,
    QUICK_BYTES = 1024 * 1024,
};

/* It needs the read lock, and so does what it draws until that is copied. */
static bool draw(struct call *call, const riffle_workers *workers) {
    struct reading *reading = &call->reading;
    return draws_make(&reading->draws, &call->sampler->state, 0, &reading->query, workers,
                      &reading->arena);
}

static void write_answer(struct call *call) {
    struct reading *reading = &call->reading;
    if (draws_reduce(&reading->draws, &reading->query, reading->answer.workers, &reading->arena))
        answer_write(&reading->answer, &reading->draws, NULL);
}

static void draw_and_answer(struct call *call) {
    call->reading.answer.workers = pool_workers(call->service->readers);
    pthread_rwlock_rdlock(&call->sampler->lock);
    if (draw(call, &call->reading.answer.workers))
        write_answer(call);
    pthread_rwlock_unlock(&call->sampler->lock);
    arena_free(&call->reading.arena);
}

/* Items that are to be examined are copied, so that a slow pattern holds no lock. */
static void draw_and_copy(struct call *call) {
    riffle_workers workers = pool_workers(call->service->readers);
    pthread_rwlock_rdlock(&call->sampler->lock);
    if (draw(call, &workers))
        draws_detach(&call->reading.draws, &call->reading.arena);
    pthread_rwlock_unlock(&call->sampler->lock);
}

static void examine(struct call *call) {
    write_answer(call);
    arena_free(&call->reading.arena);
}

static void start_examining(struct call *call) {
    reading_run(call, call->service->background, examine, call_finish);
}

/* Waking a reader costs more than a small sample. If its items are long, it copies them for one. */
static bool answer_at_once(struct call *call) {
    struct reading *reading = &call->reading;
    const struct spec *spec = &call->sampler->state.spec;
    bool is_quick = reading->query.depth <= QUICK_Q && reading->claim.need <= QUICK_BYTES &&
                    !reading->query.fields->per_key && (!spec->weight || spec->size <= QUICK_Q);
    if (!is_quick || pthread_rwlock_tryrdlock(&call->sampler->lock) != 0)
        return false;
    bool drawn = draw(call, NULL);
    const struct draw *first = drawn && reading->draws.count > 0 ? reading->draws.list : NULL;
    bool is_long = first && picks_bytes(first->picks, first->count) > QUICK_BYTES;
    if (is_long)
        draws_detach(&reading->draws, &reading->arena);
    else if (drawn)
        write_answer(call);
    pthread_rwlock_unlock(&call->sampler->lock);
    (is_long ? start_examining : call_finish)(call);
    return true;
}

static bool copies_items(const struct query *query) {
    return query_examines(query) || query->fields->output == OUTPUT_CSV;
}

static void ask_sampler(struct call *call) {
    if (copies_items(&call->reading.query))
        reading_run(call, call->service->readers, draw_and_copy, start_examining);
    else if (!answer_at_once(call))
        reading_run(call, call->service->readers, draw_and_answer, call_finish);
}

static void finish_shards(struct answer *answer) {
    call_finish(CONTAINER_OF(answer, struct call, reading.answer));
}

static void ask_shards(struct call *call) {
    fleet_query_start(&call->service->fleet, &call->reading.answer, finish_shards);
}

static bool has_shards(const struct call *call) {
    return call->request.query.scope == SCOPE_FLEET || call->sampler->partitions;
}

/* Returns false if the sampler cannot answer. */
static bool find_need(struct call *call, size_t *need) {
    struct query *query = &call->reading.query;
    if (has_shards(call))
        *need = offer_memory(registry_find(&call->service->registry, span_of(query->name)), *query);
    else if (query_resolve(query, &call->sampler->state.spec, &call->request.error))
        *need = query_memory(query, &call->sampler->summary, copies_items(query));
    return !request_refused(&call->request);
}

static bool fits_in_one_sample(const struct call *call) {
    uint64_t w = call->request.query.w > 0 ? call->request.query.w : UINT64_MAX;
    return !has_shards(call) &&
           min_u64(min_u64(w, state_window(&call->sampler->state)),
                   call->sampler->summary.stats.seen) <= call->sampler->state.spec.size;
}

/*
 * An estimate that can do with one sample does so if a scan would add nothing, or might fail for
 * want of memory.
 */
static void await_memory(struct call *call) {
    size_t need = 0;
    bool valid = !request_refused(&call->request) && find_need(call, &need);
    if (valid &&
        (need > admission_query_room(&call->service->admission) || fits_in_one_sample(call))) {
        call->reading.query.is_frugal = true;
        find_need(call, &need);
    }
    if (valid)
        reading_await_memory(call, need, has_shards(call) ? ask_shards : ask_sampler);
    else
        call_finish(call);
}

void op_ask(struct call *call) {
    struct service *service = call->service;
    struct reading *reading = reading_begin(call);
    reading->answer = (struct answer){.query = &reading->query,
                                      .reply = &call->reply,
                                      .arena = &reading->arena,
                                      .workers = pool_workers(service->background),
                                      .clock = &service->clock};
    reply_begin(&call->reply, &call->request);
    if (call->request.query.scope == SCOPE_FLEET || call_find_sampler(call))
        reading_compile(call, await_memory);
    else
        call_finish(call);
}
