/*
 * A fleet query goes in rounds: it gathers every member's offer, plans the merge on a worker, takes
 * the items that the plan needs, and answers on a worker. If a peer fails in the second round, it
 * plans again without it. A query that scans has only the first round.
 *
 * The second round goes to each peer that has shards, also if the plan needs none of its items.
 * Otherwise a failure would show only in those answers that had drawn from it, and bias the rest.
 */
#include "daemon/fleet/fleet_query.h"

#include "daemon/fleet/messages.h"
#include "daemon/fleet/peer_link.h"
#include "daemon/fleet/plan.h"

enum {
    MAX_RUNNING = 8, /* each has a connection to every peer; more wait their turn */
    ROUNDS = 2,
};

struct fleet_query {
    struct fleet *fleet;
    struct answer *answer;
    void (*done)(struct answer *answer);
    struct list link; /* while it waits its turn */
    bool is_running;
    struct query query; /* a copy, to resolve against the spec that the members agree on */
    struct arena *arena;
    struct job job;
    uv_timer_t deadline;

    struct member *members;   /* this daemon, and then the peers */
    struct peer_link **links; /* in the same order; the first is not used */
    size_t member_count;
    size_t awaited;
    void (*next)(struct job *job); /* what a worker does when nothing more is awaited */

    /* This daemon's own offer can fail, as a peer's can, without the query failing. */
    struct error own_error;
    struct arena own_arena;

    struct coverage coverage;
    struct plan plan;
    bool answered;
};

static void begin(struct fleet_query *asking);

static struct fleet_query *asking_of(struct job *job) {
    return CONTAINER_OF(job, struct fleet_query, job);
}

static const struct sampler_env *env_of(const struct fleet_query *asking) {
    return &asking->fleet->registry->env;
}

static bool has_failed(const struct fleet_query *asking) {
    return asking->arena->error->code != ERROR_NONE;
}

static bool has_items(const struct member *member) {
    return !member->problem && !member->duplicate && member->offer.shard_count > 0;
}

/* On a worker */

/* A peer that fails becomes a missing shard. Only a lack of memory here fails the query. */
static bool read_peer(struct fleet_query *asking, size_t index, bool offered) {
    struct member *member = &asking->members[index];
    struct peer_link *link = asking->links[index];
    struct arena *arena = asking->arena;
    member->problem = peer_link_problem(link);
    if (member->problem)
        return false;
    struct error *real_error = arena->error;
    struct error error = {0};
    arena->error = &error;
    bool read =
        offered ? message_read_items(&member->offer, member->counts, peer_link_replies(link), arena)
                : message_read_offer(&member->offer, peer_link_replies(link), arena);
    arena->error = real_error;
    if (error.code == ERROR_NO_MEMORY)
        error_no_memory(real_error);
    if (!read && !(member->problem = arena_copy_text(arena, span_of(error.message))))
        member->problem = "memory ran out";
    return read;
}

static void write_coverage(const void *coverage, const struct query *query, struct reply *reply) {
    coverage_write(coverage, query, reply);
}

static void answer(struct fleet_query *asking) {
    struct answer merged = *asking->answer;
    merged.query = &asking->query;
    merged.names_sources = true;
    merged.lacks_input = !coverage_is_whole(&asking->coverage, &asking->query);
    asking->answered = true;
    plan_fill(&asking->plan);
    answer_write(&merged, &asking->plan.merged,
                 &(struct answer_appendix){write_coverage, &asking->coverage});
}

static void plan(struct fleet_query *asking) {
    if (has_failed(asking) || !interrupt_check(asking->query.interrupt, asking->arena->error) ||
        !coverage_find(&asking->coverage, asking->members, asking->member_count, &asking->query,
                       asking->arena) ||
        !plan_make(&asking->plan, &asking->coverage, &asking->query, asking->arena))
        return;
    bool needs_peers = false;
    for (size_t i = 1; i < asking->member_count; i++)
        needs_peers |= has_items(&asking->members[i]);
    if (!needs_peers || asking->query.depth == 0)
        answer(asking);
}

static void run_own_draw(struct job *job) {
    struct fleet_query *asking = asking_of(job);
    riffle_workers workers = pool_workers(asking->fleet->readers);
    offer_draw(&asking->members->offer, &asking->query, &workers, &asking->own_arena);
}

static void run_own_reduction(struct job *job) {
    struct fleet_query *asking = asking_of(job);
    offer_reduce(&asking->members->offer, &asking->query, asking->answer->workers,
                 &asking->own_arena);
}

static void run_after_offers(struct job *job) {
    struct fleet_query *asking = asking_of(job);
    for (size_t i = 1; i < asking->member_count; i++)
        read_peer(asking, i, false);
    plan(asking);
}

static void run_after_items(struct job *job) {
    struct fleet_query *asking = asking_of(job);
    bool all_came = true;
    for (size_t i = 1; i < asking->member_count; i++)
        if (has_items(&asking->members[i]))
            all_came &= read_peer(asking, i, true);
    if (all_came)
        answer(asking);
    else
        plan(asking);
}

/* On the loop */

static void on_closed(uv_handle_t *deadline) {
    struct fleet_query *asking = CONTAINER_OF(deadline, struct fleet_query, deadline);
    struct fleet *fleet = asking->fleet;
    bool was_running = asking->is_running;
    asking->done(asking->answer); /* which may free the arena, and `asking` with it */
    if (was_running && !list_is_empty(&fleet->waiting))
        begin(CONTAINER_OF(list_pop(&fleet->waiting), struct fleet_query, link));
    else
        fleet->running -= was_running;
}

static void finish(struct fleet_query *asking) {
    for (size_t i = 1; i < asking->member_count; i++)
        peer_link_close(asking->links[i]);
    arena_free(&asking->own_arena);
    uv_close((uv_handle_t *)&asking->deadline, on_closed);
}

static void after_worker(struct job *job);

static void count_down(void *context) {
    struct fleet_query *asking = context;
    if (--asking->awaited > 0)
        return;
    uv_timer_stop(&asking->deadline);
    asking->job = (struct job){.run = asking->next, .done = after_worker};
    pool_submit(asking->fleet->background, &asking->job, NULL);
}

static void on_deadline(uv_timer_t *deadline) {
    struct fleet_query *asking = CONTAINER_OF(deadline, struct fleet_query, deadline);
    asking->awaited++;
    for (size_t i = 1; i < asking->member_count; i++)
        peer_link_time_out(asking->links[i]);
    count_down(asking);
}

/* The caller counts down once it has asked everyone. */
static void open_round(struct fleet_query *asking, void (*next)(struct job *job)) {
    asking->next = next;
    asking->awaited = 1;
    uv_timer_start(&asking->deadline, on_deadline, env_of(asking)->settings->peer_timeout_ms, 0);
}

static void ask_for_items(struct fleet_query *asking) {
    open_round(asking, run_after_items);
    for (size_t i = 1; i < asking->member_count; i++) {
        const struct member *member = &asking->members[i];
        if (!has_items(member))
            continue;
        struct buffer request = {.allocator = asking->arena->allocator};
        message_ask_take(&request, member->counts, offer_draw_count(&member->offer));
        asking->awaited++;
        peer_link_exchange(asking->links[i], &request);
    }
    count_down(asking);
}

static void after_worker(struct job *job) {
    struct fleet_query *asking = asking_of(job);
    if (asking->answered || has_failed(asking))
        finish(asking);
    else
        ask_for_items(asking);
}

static void after_own_offer(struct job *job) {
    struct fleet_query *asking = asking_of(job);
    if (asking->own_error.code != ERROR_NONE)
        asking->members->problem = asking->own_error.message;
    count_down(asking);
}

static void after_own_draw(struct job *job) {
    struct fleet_query *asking = asking_of(job);
    offer_release(&asking->members->offer);
    if (asking->own_error.code != ERROR_NONE || !asking->query.scans) {
        after_own_offer(job);
        return;
    }
    asking->job = (struct job){.run = run_own_reduction, .done = after_own_offer};
    pool_submit(asking->fleet->background, &asking->job, NULL);
}

static void ask_for_offers(struct fleet_query *asking) {
    struct fleet *fleet = asking->fleet;
    open_round(asking, run_after_offers);
    for (size_t i = 1; i < asking->member_count; i++) {
        struct buffer lines = {.allocator = asking->arena->allocator};
        message_ask_offer(&lines, &asking->query, buffer_span(&fleet->access.token),
                          asking->members[i].name);
        asking->awaited++;
        peer_link_exchange(asking->links[i], &lines);
    }
    asking->job = (struct job){.run = run_own_draw, .done = after_own_draw};
    if (offer_collect(&asking->members->offer, fleet->daemon_id,
                      registry_find(fleet->registry, span_of(asking->query.name)), &asking->query,
                      &asking->own_arena))
        pool_submit(fleet->readers, &asking->job, NULL);
    else
        after_own_draw(&asking->job);
}

static bool list_members(struct fleet_query *asking) {
    const struct strings *peers = &env_of(asking)->settings->peers;
    size_t count = 1 + (asking->query.fields->scope == SCOPE_FLEET ? peers->count : 0);
    asking->members = arena_alloc_zeroed(asking->arena, count, sizeof *asking->members);
    asking->links = arena_alloc_zeroed(asking->arena, count, sizeof(struct peer_link *));
    if (!asking->members || !asking->links)
        return false;
    struct peer_link_config config = {env_of(asking)->loop,
                                      asking->arena->allocator,
                                      asking->fleet->access.tls,
                                      asking->query.max_reply,
                                      count_down,
                                      asking};
    asking->members[asking->member_count++].name = "local";
    for (size_t i = 1; i < count; i++, asking->member_count++) {
        const char *name = arena_copy_text(asking->arena, span_of(peers->items[i - 1]));
        asking->members[i].name = name;
        asking->links[i] = name ? peer_link_create(name, &config) : NULL;
        if (!asking->links[i])
            return error_no_memory(asking->arena->error);
    }
    return true;
}

static void begin(struct fleet_query *asking) {
    asking->is_running = asking->query.fields->scope == SCOPE_FLEET;
    if (interrupt_check(asking->query.interrupt, asking->arena->error) && list_members(asking))
        ask_for_offers(asking);
    else
        finish(asking);
}

static void on_no_turn(uv_timer_t *deadline) {
    struct fleet_query *asking = CONTAINER_OF(deadline, struct fleet_query, deadline);
    list_remove(&asking->link);
    error_set(asking->arena->error, ERROR_UNAVAILABLE,
              "%d fleet queries run at a time, and this one had no turn within twice "
              "peer_timeout; a peer may be hung",
              MAX_RUNNING);
    finish(asking);
}

uint64_t fleet_wait_ms(const struct settings *settings) {
    return 2 * ROUNDS * settings->peer_timeout_ms;
}

/* The wait is limited, or with a hung peer the queue could hold up the daemon's stop for ever. */
static void await_turn(struct fleet_query *asking) {
    list_append(&asking->fleet->waiting, &asking->link);
    uv_timer_start(&asking->deadline, on_no_turn,
                   ROUNDS * env_of(asking)->settings->peer_timeout_ms, 0);
}

void fleet_query_start(struct fleet *fleet, struct answer *answer,
                       void (*done)(struct answer *answer)) {
    struct fleet_query *asking = arena_alloc(answer->arena, 1, sizeof *asking);
    if (!asking) {
        done(answer);
        return;
    }
    *asking =
        (struct fleet_query){.fleet = fleet,
                             .answer = answer,
                             .done = done,
                             .query = *answer->query,
                             .arena = answer->arena,

                             .own_arena = {answer->arena->allocator, &asking->own_error, NULL}};
    uv_timer_init(env_of(asking)->loop, &asking->deadline);

    bool is_limited = asking->query.fields->scope == SCOPE_FLEET;
    if (is_limited && fleet->running == MAX_RUNNING) {
        await_turn(asking);
        return;
    }
    fleet->running += is_limited;
    begin(asking);
}
