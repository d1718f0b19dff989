/* `offer` and `take`: a peer's side of an inquiry. Its offer lasts until the next, or it leaves. */
#include "daemon/fleet/messages.h"
#include "daemon/ops/handlers.h"
#include "daemon/ops/reading.h"
#include "proto/number.h"

struct held_offer {
    struct arena arena; /* it is in there itself */
    struct offer offer;
    struct job job;
    struct call *call; /* the one under way */
    struct question question;
};

static struct held_offer *held_of(struct job *job) {
    return CONTAINER_OF(job, struct held_offer, job);
}

void caller_drop_offer(struct caller *caller) {
    if (!caller->offer)
        return;
    struct arena arena = caller->offer->arena;
    arena_free(&arena);
    caller->offer = NULL;
}

static void end_reply(struct held_offer *held) {
    struct call *call = held->call;
    reply_end(&call->reply);
    call_limit_reply(call, held->question.max_reply);
}

static void run_offer(struct job *job) {
    struct held_offer *held = held_of(job);
    if (!offer_draw(&held->offer, &held->question, &held->arena))
        return;
    reply_begin(&held->call->reply, &held->call->request);
    message_add_offer(&held->call->reply, &held->offer);
    end_reply(held);
}

static void finish_offer(struct job *job) {
    struct call *call = held_of(job)->call;
    offer_release(&held_of(job)->offer);
    if (request_refused(&call->request))
        caller_drop_offer(call->caller);
    call_finish(call);
}

void op_offer(struct call *call) {
    struct service *service = call->service;
    caller_drop_offer(call->caller);
    struct arena arena = call_arena(call);
    struct held_offer *held = call->caller->offer = arena_alloc(&arena, 1, sizeof *held);
    if (!held) {
        call_finish(call);
        return;
    }
    *held = (struct held_offer){.arena = arena,
                                .job = {.run = run_offer, .done = finish_offer},
                                .call = call,
                                .question = call_question(call)};
    if (offer_collect(&held->offer, service->fleet.daemon_id,
                      registry_find(&service->registry, span_of(call->request.name)),
                      &held->question, &held->arena))
        pool_submit(service->pool, &held->job, NULL);
    else
        finish_offer(&held->job);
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

static void run_take(struct job *job) {
    struct held_offer *held = held_of(job);
    struct call *call = held->call;
    struct arena arena = call_arena(call);
    size_t *counts = arena_alloc_zeroed(&arena, offer_draw_count(&held->offer), sizeof *counts);
    if (counts && read_counts(&call->request.items, &held->offer, counts)) {
        reply_begin(&call->reply, &call->request);
        message_add_items(&call->reply, &held->offer, counts);
        end_reply(held);
    } else {
        error_set(arena.error, ERROR_BAD_REQUEST,
                  "\"items\" must say how many to take of each draw on offer");
    }
    arena_free(&arena);
}

static void finish_take(struct job *job) {
    call_finish(held_of(job)->call);
}

void op_take(struct call *call) {
    struct held_offer *held = call->caller->offer;
    if (!held) {
        error_set(&call->request.error, ERROR_BAD_REQUEST,
                  "take needs an offer first, on the same connection");
        call_finish(call);
        return;
    }
    held->call = call;
    held->job = (struct job){.run = run_take, .done = finish_take};
    pool_submit(call->service->pool, &held->job, NULL);
}
