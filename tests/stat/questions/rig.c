#include "tests/stat/questions/rig.h"

#include "daemon/fleet/messages.h"
#include "daemon/fleet/plan.h"
#include "daemon/query/ops.h"
#include "daemon/sampler/transaction.h"

#define ALL_SHARDS SIZE_MAX

static uint64_t read_clock(clockid_t id) {
    return id == CLOCK_REALTIME ? RIG_NOW_MS : 0;
}

void rig_open(struct rig *rig, const struct spec *spec, size_t shard_count, uint64_t seed) {
    uint64_t first_seed = seed * (RIG_MAX_SHARDS + 1);
    *rig = (struct rig){.clock = clock_start(read_clock),
                        .env.clock = &rig->clock,
                        .shard_count = shard_count,
                        .query_seed = riffle_seed_from(first_seed + RIG_MAX_SHARDS)};
    counting_allocator_init(&rig->counter);
    for (size_t i = 0; i < shard_count; i++) {
        state_init(&rig->shards[i], &rig->env, &rig->counter.allocator);
        REQUIRE(state_create(&rig->shards[i], spec, riffle_seed_from(first_seed + i), &rig->error),
                "%s", rig->error.message);
    }
}

void rig_close(struct rig *rig) {
    for (size_t i = 0; i < rig->shard_count; i++)
        state_free(&rig->shards[i]);
    REQUIRE(rig->counter.bytes == 0, "%zu bytes leaked", (size_t)rig->counter.bytes);
}

void rig_push(struct rig *rig, size_t shard, struct span items, uint64_t arrival_ms) {
    struct json_cursor cursor = json_open(items, JSON_DEFAULT_MAX_DEPTH);
    struct batch batch = {.time_ms = arrival_ms};
    struct error error = {0};
    struct transaction transaction;
    REQUIRE(
        item_list_read_items(&batch.items, &cursor, UINT16_MAX, &rig->counter.allocator, &error) &&
            transaction_begin(&transaction, &rig->shards[shard], &batch, &error) &&
            transaction_prepare(&transaction, &error) && transaction_commit(&transaction, &error),
        "a push failed: %s", error.message);
    transaction_end(&transaction);
    item_list_free(&batch.items);
}

static bool draw_shard(struct draws *draws, const struct rig *rig, size_t shard,
                       const struct query *query, struct arena *arena) {
    return draws_make(draws, &rig->shards[shard], shard, query, NULL, arena) &&
           draws_detach(draws, arena) && draws_reduce(draws, query, (riffle_workers){0}, arena);
}

/* What a peer's reply is when it arrives. With `counts` it has the items, and else the offer. */
static struct span send_from(const struct offer *offer, const size_t *counts) {
    struct reply reply = {.body = scratch_buffer()};
    reply_begin(&reply, &(struct request){0});
    if (counts)
        message_add_items(&reply, offer, counts);
    else
        message_add_offer(&reply, offer);
    reply_end(&reply);
    buffer_add_text(&reply.body, reply.body.data[reply.body.length - 1] == '\n' ? "" : "\n");
    return buffer_span(&reply.body);
}

static bool answer_from_all(const struct rig *rig, struct query *query, struct answer *answer) {
    struct arena *arena = answer->arena;
    struct shard shards[RIG_MAX_SHARDS] = {0};
    struct offer offers[RIG_MAX_SHARDS];
    struct member members[RIG_MAX_SHARDS] = {0};
    for (size_t i = 0; i < rig->shard_count; i++) {
        offers[i] =
            (struct offer){i, true, rig->shards[i].spec, .shards = &shards[i], .shard_count = 1};
        members[i].name = text("%zu", i);
        if (!draw_shard(&shards[i].draws, rig, i, query, arena) ||
            !message_read_offer(&members[i].offer, send_from(&offers[i], NULL), arena))
            return false;
        if (rig->tamper)
            rig->tamper(members[i].offer.shards->draws.list);
    }
    struct coverage coverage;
    struct plan plan;
    if (!coverage_find(&coverage, members, rig->shard_count, query, arena) ||
        !plan_make(&plan, &coverage, query, arena))
        return false;
    for (size_t i = 0; query->depth > 0 && i < rig->shard_count; i++)
        if (!message_read_items(&members[i].offer, members[i].counts,
                                send_from(&offers[i], members[i].counts), arena))
            return false;
    plan_fill(&plan);
    answer->names_sources = true;
    return answer_write(answer, &plan.merged, NULL);
}

static const char *answer_request(struct rig *rig, size_t shard, struct request *request) {
    struct query query = {request->op, request->name, &request->query, .seed = rig->query_seed,
                          .max_reply = UINT64_MAX};
    struct arena arena = {&rig->counter.allocator, &request->error, NULL};
    struct reply reply = {.body.allocator = &rig->counter.allocator};
    struct answer answer = {&query, &reply, &arena, .clock = &rig->clock};
    struct draws draws;
    reply_begin(&reply, request);
    bool answered = query_compile(&query, &arena) &&
                    query_resolve(&query, &rig->shards->spec, &request->error) &&
                    (shard == ALL_SHARDS ? answer_from_all(rig, &query, &answer)
                                         : draw_shard(&draws, rig, shard, &query, &arena) &&
                                               answer_write(&answer, &draws, NULL));
    REQUIRE(answered != request_refused(request), "the outcome and the error disagree");
    const char *body = answered ? text_of(buffer_span(&reply.body)) : NULL;
    buffer_free(&reply.body);
    query_free(&query);
    arena_free(&arena);
    return body;
}

static const char *try_shard(struct rig *rig, size_t shard, const char *op, const char *fields) {
    static const struct request_limits LIMITS = {.max_depth = JSON_DEFAULT_MAX_DEPTH};
    struct request request;
    request_init(&request, scratch_buffer().allocator);
    const char *line =
        text_requote(text("{'op':'%s','name':'s','scope':'%s'%s%s}", op,
                          shard == ALL_SHARDS ? "fleet" : "local", *fields ? "," : "", fields));
    bool valid = request_read_json(&request, span_of(line), &LIMITS) && request_check(&request);
    const char *reply = valid ? answer_request(rig, shard, &request) : NULL;
    rig->error = request.error;
    request_free(&request);
    return reply;
}

const char *rig_try(struct rig *rig, const char *op, const char *fields) {
    return try_shard(rig, rig->shard_count > 1 ? ALL_SHARDS : 0, op, fields);
}

const char *rig_ask_shard(struct rig *rig, size_t shard, const char *op, const char *fields) {
    const char *reply = try_shard(rig, shard, op, fields);
    REQUIRE(reply, "%s with %s was refused: %s", op, fields, rig->error.message);
    return reply;
}

const char *rig_ask(struct rig *rig, const char *op, const char *fields) {
    return rig_ask_shard(rig, rig->shard_count > 1 ? ALL_SHARDS : 0, op, fields);
}
