/*
 * `offer` and `take`: a peer's side of a fleet query. They are held to max_memory, but never wait
 * for it: their asker holds memory while it waits for them, and may be this daemon.
 */
#include "daemon/fleet/messages.h"
#include "daemon/ops/handlers.h"
#include "daemon/ops/reading.h"
#include "proto/number.h"

/* It lasts until the connection asks for another, or closes. */
struct held_offer {
    struct arena arena; /* this struct is in it too */
    struct offer offer;
};

void caller_drop_offer(struct caller *caller) {
    if (!caller->offer)
        return;
    struct arena arena = caller->offer->arena;
    arena_free(&arena);
    caller->offer = NULL;
}

static void draw_offer(struct call *call) {
    struct held_offer *held = call->caller->offer;
    riffle_workers workers = pool_workers(call->service->readers);
    offer_draw(&held->offer, &call->reading.query, &workers, &held->arena);
}

static void write_offer(struct call *call) {
    struct held_offer *held = call->caller->offer;
    if (!offer_reduce(&held->offer, &call->reading.query, pool_workers(call->service->background),
                      &held->arena))
        return;
    reply_begin(&call->reply, &call->request);
    message_add_offer(&call->reply, &held->offer);
    reply_end(&call->reply);
}

static void finish_offer(struct call *call) {
    offer_release(&call->caller->offer->offer);
    if (request_refused(&call->request) || call->reading.query.scans)
        caller_drop_offer(call->caller);
    call_finish(call);
}

static void start_writing(struct call *call) {
    reading_run(call, call->service->background, write_offer, finish_offer);
}

static void start_offer(struct call *call) {
    struct arena arena = {call->reading.arena.allocator, &call->request.error, NULL};
    struct held_offer *held = call->caller->offer = arena_alloc(&arena, 1, sizeof *held);
    if (!held) {
        call_finish(call);
        return;
    }
    held->arena = arena;
    if (offer_collect(&held->offer, call->service->fleet.daemon_id,
                      registry_find(&call->service->registry, span_of(call->request.name)),
                      &call->reading.query, &held->arena))
        reading_run(call, call->service->readers, draw_offer, start_writing);
    else
        finish_offer(call);
}

static void await_memory(struct call *call) {
    if (request_refused(&call->request))
        call_finish(call);
    else
        reading_await_memory(call, 0, start_offer);
}

void op_offer(struct call *call) {
    caller_drop_offer(call->caller);
    reading_begin(call);
    reading_compile(call, await_memory);
}

static bool read_counts(const struct item_list *list, const struct offer *offer, size_t *counts) {
    if (list->count != offer_draw_count(offer))
        return false;
    size_t *next = counts;
    for (const struct run *run = list->first; run; run = run->next) {
        for (uint64_t i = 0, count = 0; i < run->count; i++) {
            riffle_item item = run->item(run, i);
            if (!number_read_count((struct span){item.data, item.length}, &count))
                return false;
            *next++ = count;
        }
    }
    for (size_t i = 0; i < offer->shard_count; i++)
        for (size_t j = 0; j < offer->shards[i].draws.count; j++)
            if (*counts++ > offer->shards[i].draws.list[j].count)
                return false;
    return true;
}

static void write_items(struct call *call) {
    const struct offer *offer = &call->caller->offer->offer;
    size_t *counts =
        arena_alloc_zeroed(&call->reading.arena, offer_draw_count(offer), sizeof *counts);
    if (counts && read_counts(&call->request.items, offer, counts)) {
        reply_begin(&call->reply, &call->request);
        message_add_items(&call->reply, offer, counts);
        reply_end(&call->reply);
    } else {
        error_set(&call->request.error, ERROR_BAD_REQUEST,
                  "\"items\" must say how many to take of each draw on offer");
    }
}

static void start_take(struct call *call) {
    reading_run(call, call->service->background, write_items, call_finish);
}

void op_take(struct call *call) {
    reading_begin(call);
    if (call->caller->offer) {
        reading_await_memory(call, 0, start_take);
        return;
    }
    error_set(&call->request.error, ERROR_BAD_REQUEST,
              "take needs an offer first, on the same connection");
    call_finish(call);
}
