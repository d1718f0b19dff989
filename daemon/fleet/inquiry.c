/*
 * An inquiry goes in rounds: it gathers every member's offer, plans the merge on a worker, takes
 * the items that the plan needs, and answers on a worker. If a peer fails in the second round, it
 * plans again without it.
 *
 * The second round goes to each peer that has shards, also if the plan needs none of its items.
 * Otherwise a failure would show only in those answers that had drawn from it, and bias the rest.
 */
#include "daemon/fleet/inquiry.h"

#include "daemon/answers/answer.h"
#include "daemon/fleet/link.h"
#include "daemon/fleet/messages.h"
#include "daemon/fleet/plan.h"

enum {
    MAX_FLEET_INQUIRIES = 8, /* each has a connection to every peer; more wait their turn */
    ROUNDS = 2,
};

struct inquiry {
    struct call *call;
    struct list link; /* while it waits its turn */
    bool has_turn;
    struct question question;
    struct arena arena;
    struct job job;
    uv_timer_t deadline;

    struct member *members; /* this daemon, and then the peers */
    struct link **links;    /* in the same order; the first is not used */
    size_t member_count;
    size_t awaited;
    void (*next)(struct job *job); /* what a worker does when nothing more is awaited */

    struct question own_question;
    struct error own_error;
    struct arena own_arena;

    struct census census;
    struct plan plan;
    bool answered;
};

static void begin(struct inquiry *inquiry);

static struct inquiry *inquiry_of(struct job *job) {
    return CONTAINER_OF(job, struct inquiry, job);
}

static bool is_in_touch(const struct member *member) {
    return !member->problem && !member->repeated && member->offer.shard_count > 0;
}

/* On a worker */

/* A peer's failure is its own problem, not the inquiry's. */
static bool read_peer(struct inquiry *inquiry, size_t index, bool offered) {
    struct member *member = &inquiry->members[index];
    struct link *link = inquiry->links[index];
    struct arena *arena = &inquiry->arena;
    member->problem = link_problem(link);
    if (member->problem)
        return false;
    struct error *real_error = arena->error;
    struct error error = {0};
    arena->error = &error;
    bool read = offered
                    ? message_read_items(&member->offer, member->counts, link_replies(link), arena)
                    : message_read_offer(&member->offer, link_replies(link), arena);
    arena->error = real_error;
    if (error.code == ERROR_NO_MEMORY)
        error_no_memory(real_error);
    if (!read && !(member->problem = arena_copy_text(arena, span_of(error.message))))
        member->problem = "memory ran out";
    return read;
}

static void answer(struct inquiry *inquiry) {
    struct call *call = inquiry->call;
    const struct contents_env *env = &call->service->registry.env.contents;
    struct answer answer = {.question = &inquiry->question,
                            .reply = &call->reply,
                            .arena = &inquiry->arena,
                            .workers = env->workers,
                            .clock = env->clock,
                            .names_sources = true};
    inquiry->answered = true;
    plan_fill(&inquiry->plan);
    if (!answer_begin(&answer, &inquiry->plan.merged))
        return;
    if (answer_is_json(&answer))
        census_write(&inquiry->census, &call->request, &call->reply);
    answer_end(&answer);
}

static void plan(struct inquiry *inquiry) {
    if (request_refused(&inquiry->call->request) ||
        !census_take(&inquiry->census, inquiry->members, inquiry->member_count, &inquiry->question,
                     &inquiry->arena) ||
        !plan_make(&inquiry->plan, &inquiry->census, &inquiry->question, &inquiry->arena))
        return;
    bool needs_peers = false;
    for (size_t i = 1; i < inquiry->member_count; i++)
        needs_peers |= is_in_touch(&inquiry->members[i]);
    if (!needs_peers || inquiry->question.depth == 0)
        answer(inquiry);
}

static void run_own_draw(struct job *job) {
    struct inquiry *inquiry = inquiry_of(job);
    offer_draw(&inquiry->members->offer, &inquiry->own_question, &inquiry->own_arena);
}

static void run_after_offers(struct job *job) {
    struct inquiry *inquiry = inquiry_of(job);
    for (size_t i = 1; i < inquiry->member_count; i++)
        read_peer(inquiry, i, false);
    plan(inquiry);
}

static void run_after_items(struct job *job) {
    struct inquiry *inquiry = inquiry_of(job);
    bool all_came = true;
    for (size_t i = 1; i < inquiry->member_count; i++)
        if (is_in_touch(&inquiry->members[i]))
            all_came &= read_peer(inquiry, i, true);
    if (all_came)
        answer(inquiry);
    else
        plan(inquiry);
}

/* On the loop */

static void on_closed(uv_handle_t *deadline) {
    struct inquiry *inquiry = CONTAINER_OF(deadline, struct inquiry, deadline);
    struct call *call = inquiry->call;
    struct fleet *fleet = &call->service->fleet;
    bool had_turn = inquiry->has_turn;
    call_free(call, inquiry, sizeof *inquiry);
    call_finish(call);
    if (had_turn && !list_is_empty(&fleet->waiting))
        begin(CONTAINER_OF(list_pop(&fleet->waiting), struct inquiry, link));
    else
        fleet->inquiries -= had_turn;
}

static void finish(struct inquiry *inquiry) {
    for (size_t i = 1; i < inquiry->member_count; i++)
        link_close(inquiry->links[i]);
    arena_free(&inquiry->arena);
    arena_free(&inquiry->own_arena);
    uv_close((uv_handle_t *)&inquiry->deadline, on_closed);
}

static void after_worker(struct job *job);

static void count_down(void *context) {
    struct inquiry *inquiry = context;
    if (--inquiry->awaited > 0)
        return;
    uv_timer_stop(&inquiry->deadline);
    inquiry->job = (struct job){.run = inquiry->next, .done = after_worker};
    pool_submit(inquiry->call->service->pool, &inquiry->job, NULL);
}

static void on_deadline(uv_timer_t *deadline) {
    struct inquiry *inquiry = CONTAINER_OF(deadline, struct inquiry, deadline);
    inquiry->awaited++;
    for (size_t i = 1; i < inquiry->member_count; i++)
        link_time_out(inquiry->links[i]);
    count_down(inquiry);
}

/* The caller counts down once it has asked everyone. */
static void open_round(struct inquiry *inquiry, void (*next)(struct job *job)) {
    inquiry->next = next;
    inquiry->awaited = 1;
    uv_timer_start(&inquiry->deadline, on_deadline,
                   inquiry->call->service->settings.peer_timeout_ms, 0);
}

static void ask_for_items(struct inquiry *inquiry) {
    open_round(inquiry, run_after_items);
    for (size_t i = 1; i < inquiry->member_count; i++) {
        const struct member *member = &inquiry->members[i];
        if (!is_in_touch(member))
            continue;
        struct buffer request = {.allocator = inquiry->arena.allocator};
        message_ask_take(&request, member->counts, offer_draw_count(&member->offer));
        inquiry->awaited++;
        link_exchange(inquiry->links[i], &request);
    }
    count_down(inquiry);
}

static void after_worker(struct job *job) {
    struct inquiry *inquiry = inquiry_of(job);
    if (inquiry->answered || request_refused(&inquiry->call->request))
        finish(inquiry);
    else
        ask_for_items(inquiry);
}

static void after_own_draw(struct job *job) {
    struct inquiry *inquiry = inquiry_of(job);
    offer_release(&inquiry->members->offer);
    if (inquiry->own_error.code != ERROR_NONE)
        inquiry->members->problem = inquiry->own_error.message;
    count_down(inquiry);
}

static void ask_for_offers(struct inquiry *inquiry) {
    struct service *service = inquiry->call->service;
    const struct request *request = &inquiry->call->request;
    open_round(inquiry, run_after_offers);
    for (size_t i = 1; i < inquiry->member_count; i++) {
        struct buffer lines = {.allocator = inquiry->arena.allocator};
        message_ask_offer(&lines, request, service->fleet.access.token, inquiry->members[i].name);
        inquiry->awaited++;
        link_exchange(inquiry->links[i], &lines);
    }
    inquiry->job = (struct job){.run = run_own_draw, .done = after_own_draw};
    if (offer_collect(&inquiry->members->offer, service->fleet.daemon_id,
                      registry_find(&service->registry, span_of(request->name)),
                      &inquiry->own_question, &inquiry->own_arena))
        pool_submit(service->pool, &inquiry->job, NULL);
    else
        after_own_draw(&inquiry->job);
}

static bool list_members(struct inquiry *inquiry) {
    struct service *service = inquiry->call->service;
    const struct strings *peers = &service->settings.peers;
    size_t count = 1 + (inquiry->call->request.scope == SCOPE_FLEET ? peers->count : 0);
    inquiry->members = arena_alloc_zeroed(&inquiry->arena, count, sizeof *inquiry->members);
    inquiry->links = arena_alloc_zeroed(&inquiry->arena, count, sizeof(struct link *));
    if (!inquiry->members || !inquiry->links)
        return false;
    struct link_config config = {service->loop,
                                 inquiry->arena.allocator,
                                 service->fleet.access.tls,
                                 inquiry->question.max_reply,
                                 count_down,
                                 inquiry};
    inquiry->members[inquiry->member_count++].name = "local";
    for (size_t i = 1; i < count; i++, inquiry->member_count++) {
        const char *name = arena_copy_text(&inquiry->arena, span_of(peers->items[i - 1]));
        inquiry->members[i].name = name;
        inquiry->links[i] = name ? link_create(name, &config) : NULL;
        if (!inquiry->links[i])
            return error_no_memory(inquiry->arena.error);
    }
    return true;
}

static void begin(struct inquiry *inquiry) {
    inquiry->has_turn = inquiry->call->request.scope == SCOPE_FLEET;
    if (list_members(inquiry))
        ask_for_offers(inquiry);
    else
        finish(inquiry);
}

static void on_no_turn(uv_timer_t *deadline) {
    struct inquiry *inquiry = CONTAINER_OF(deadline, struct inquiry, deadline);
    list_remove(&inquiry->link);
    error_set(inquiry->arena.error, ERROR_UNAVAILABLE,
              "%d fleet queries run at a time, and this one had no turn within twice "
              "peer_timeout; a peer may be hung",
              MAX_FLEET_INQUIRIES);
    finish(inquiry);
}

/* Without a limit, a hung peer would make the queue, and so the daemon's stop, take any time. */
static void await_turn(struct inquiry *inquiry) {
    struct service *service = inquiry->call->service;
    list_append(&service->fleet.waiting, &inquiry->link);
    uv_timer_start(&inquiry->deadline, on_no_turn, ROUNDS * service->settings.peer_timeout_ms, 0);
}

void inquiry_start(struct call *call, const struct question *question) {
    struct inquiry *inquiry = call_alloc(call, sizeof *inquiry);
    if (!inquiry) {
        call_finish(call);
        return;
    }
    *inquiry = (struct inquiry){.call = call,
                                .question = *question,
                                .arena = call_arena(call),
                                .own_question = *question,
                                .own_arena = call_arena(call)};
    inquiry->own_arena.error = &inquiry->own_error;
    uv_timer_init(call->service->loop, &inquiry->deadline);
    struct fleet *fleet = &call->service->fleet;
    bool takes_turn = call->request.scope == SCOPE_FLEET;
    if (takes_turn && fleet->inquiries == MAX_FLEET_INQUIRIES) {
        await_turn(inquiry);
        return;
    }
    fleet->inquiries += takes_turn;
    begin(inquiry);
}
