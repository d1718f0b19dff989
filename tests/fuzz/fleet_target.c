/*
 * What a peer may send. The input is a byte that picks the question, the data of an offer, a
 * separator, and the data of its items. Two peers send that; whatever merges must give a valid
 * reply.
 */
#include "daemon/fleet/messages.h"
#include "daemon/fleet/plan.h"
#include "daemon/query/ops.h"
#include "daemon/sampler/transaction.h"
#include "proto/item.h"
#include "proto/json/write.h"
#include "tests/fuzz/loaded.h"
#include "tests/fuzz/target.h"

#include <openssl/evp.h>

#define SEPARATOR "<items>"

const unsigned FUZZ_QUICK_RUNS = 40000;

enum {
    PER_KEY = 1,
    REPLACE = 2,
    ALLOW_PARTIAL = 4,
    FLAG_BITS = 3,
    PEERS = 2,
    MAX_REPLY_BYTES = 1 << 18,
};

/* The rest of the first byte is an index here. All but the first two are answered with findings. */
static const char *const QUESTIONS[] = {
    "\"sample\"",
    "\"estimate\",\"field\":\"ms\"",
    "\"sample\",\"where\":\"ms>1\"",
    "\"search\",\"where\":\"level=warn\",\"limit\":2",
    "\"search\",\"limit\":2,\"output\":\"csv\"",
    "\"estimate\",\"where\":\"levle=warn\"",
    "\"estimate\",\"where\":\"ms>1\",\"every\":\"auto\",\"since\":\"5s\"",
    "\"estimate\",\"group_by\":\"level\",\"field\":\"ms\",\"order\":\"sum\",\"limit\":1",
    "\"estimate\",\"group_by\":\"level,ms\",\"every\":\"2s\",\"output\":\"csv\"",
    "\"estimate\",\"group_by\":\"level\",\"output\":\"prometheus\"",
    "\"compare\",\"where\":\"level=warn\"",
    "\"fields\"",
};

static uint64_t read_clock(clockid_t id) {
    return id == CLOCK_REALTIME ? UINT64_C(1700000000000) : 0;
}

static struct query query_of(struct request *request, unsigned char first_byte) {
    static const struct request_limits LIMITS = {.max_depth = JSON_DEFAULT_MAX_DEPTH};
    struct buffer line = {.allocator = &HEAP};
    buffer_add_format(&line, "{\"name\":\"s\",\"scope\":\"fleet\",\"op\":%s}",
                      QUESTIONS[(first_byte >> FLAG_BITS) % COUNT_OF(QUESTIONS)]);
    request_init(request, &HEAP);
    REQUIRE(request_read_json(request, buffer_span(&line), &LIMITS) && request_check(request));
    buffer_free(&line);
    struct query_fields *fields = &request->query;
    fields->per_key = (first_byte & PER_KEY) && fields->output == OUTPUT_JSON;
    fields->replace = (first_byte & REPLACE) && request->op == OP_SAMPLE;
    fields->allow_partial = first_byte & ALLOW_PARTIAL;
    return (struct query){request->op, request->name, fields, .max_reply = MAX_REPLY_BYTES};
}

/* Adds what the reply's `data` stands for, and empties the reply. */
static void add_data_of(struct buffer *seed, struct reply *reply) {
    struct span text = span_after(buffer_span(&reply->body), strlen(",\"data\":\""));
    text.length--;
    unsigned char *end = (unsigned char *)buffer_reserve(seed, text.length);
    seed->length +=
        (size_t)EVP_DecodeBlock(end, (const unsigned char *)text.data, (int)text.length);
    for (; text.data[text.length - 1] == '='; text.length--)
        seed->length--;
    buffer_free(&reply->body);
}

static void add_offer(char first_byte, const struct offer *offer, const size_t *counts) {
    struct buffer seed = {.allocator = &HEAP};
    struct reply reply = {.body.allocator = &HEAP};
    buffer_add(&seed, &first_byte, 1);
    message_add_offer(&reply, offer);
    add_data_of(&seed, &reply);
    buffer_add_text(&seed, SEPARATOR);
    if (counts) {
        message_add_items(&reply, offer, counts);
        add_data_of(&seed, &reply);
    }
    fuzz_seed(buffer_span(&seed));
    buffer_free(&seed);
}

static void add_seed(char flags, struct spec spec, const char *topic) {
    riffle_pick picks[] = {{{"line", 4, ITEM_LINE}, 5}, {{"[1]", 3, ITEM_JSON}, 4}};
    double ranks[] = {-1, 2};
    struct draw draw = {.key = span_of(flags & PER_KEY ? "k" : ""),
                        .seen = 5,
                        .population = 2,
                        .count = 2,
                        .picks = picks,
                        .ranks = spec.weight ? ranks : NULL};
    struct shard shards[] = {{.draws = {.list = &draw, .count = 1}},
                             {.partition = 1, .draws = {.list = &draw, .count = 1}}};
    struct offer offer = {.known = true,
                          .spec = spec,
                          .topic = topic,
                          .partition_total = topic ? 2 : 0,
                          .shards = shards,
                          .shard_count = topic ? 2 : 1};
    add_offer(flags, &offer, (size_t[]){2, 2});
}

/* Enough that the common key drops some. */
static void push_items(struct sampler_state *state, uint64_t time_ms) {
    struct buffer items = {.allocator = &HEAP};
    for (int i = 0; i < 150; i++)
        buffer_add_format(&items, "%c\"level=%s ms=%d\"", i == 0 ? '[' : ',',
                          i % 10 == 0 ? "warn" : "info", i % 10 == 0 ? 9 : i % 2);
    buffer_add_text(&items, "]");
    struct json_cursor cursor = json_open(buffer_span(&items), JSON_DEFAULT_MAX_DEPTH);
    struct batch batch = {.time_ms = time_ms};
    struct error error = {0};
    struct transaction transaction;
    REQUIRE(item_list_read_items(&batch.items, &cursor, UINT16_MAX, &HEAP, &error) &&
            transaction_begin(&transaction, state, &batch, &error) &&
            transaction_prepare(&transaction, &error) && transaction_commit(&transaction, &error));
    transaction_end(&transaction);
    item_list_free(&batch.items);
    buffer_free(&items);
}

static void add_findings_of(const struct sampler_state *state, unsigned char first_byte) {
    struct request request;
    struct query query = query_of(&request, first_byte);
    struct arena arena = {.allocator = &HEAP, .error = &request.error};
    struct shard shard = {0};
    REQUIRE(query_compile(&query, &arena) && query_resolve(&query, &state->spec, arena.error) &&
            draws_make(&shard.draws, state, 0, &query, NULL, &arena) &&
            draws_reduce(&shard.draws, &query, (riffle_workers){0}, &arena));
    struct offer offer = {.known = true, .spec = state->spec, .shards = &shard, .shard_count = 1};
    add_offer((char)first_byte, &offer, NULL);
    query_free(&query);
    arena_free(&arena);
    request_free(&request);
}

static void add_seeds_with_findings(void) {
    struct clock clock = clock_start(read_clock);
    struct state_env env = {.clock = &clock};
    struct spec spec = {RIFFLE_SLIDING, .size = 3, .window = 1000, .by = "level", .max_keys = 3};
    struct sampler_state state;
    state_init(&state, &env, &HEAP);
    REQUIRE(state_create(&state, &spec, riffle_seed_from(1), &(struct error){0}));
    push_items(&state, clock_now_ms(&clock) - 3000);
    push_items(&state, clock_now_ms(&clock));
    for (size_t i = 2; i < COUNT_OF(QUESTIONS); i++)
        add_findings_of(&state, (unsigned char)(i << FLAG_BITS));
    add_findings_of(&state, 3 << FLAG_BITS | PER_KEY);
    state_free(&state);
}

void fuzz_add_seeds(void) {
    add_seed(0, (struct spec){RIFFLE_SLIDING, .size = 20, .window = 50}, NULL);
    add_seed(ALLOW_PARTIAL, (struct spec){RIFFLE_INFINITE, .size = 20}, "topic");
    add_seed(PER_KEY, (struct spec){RIFFLE_FIXED, 20, 50, .by = "1", .max_keys = 3}, NULL);
    add_seed(0, (struct spec){RIFFLE_WEIGHTED, 20, 50, .weight = "/w"}, NULL);
    add_seed(1 << FLAG_BITS, (struct spec){RIFFLE_SLIDING, .size = 20, .window = 50}, NULL);
    add_seeds_with_findings();
    fuzz_seed(BYTES("{\"ok\":true}\n{\"ok\":false,\"message\":\"\\u00e9\",\"data\":\"AQ==\"}\n"));
}

static struct buffer reply_with(struct span data) {
    struct buffer line = {.allocator = &HEAP};
    buffer_add_text(&line, "{\"ok\":true,\"data\":\"");
    base64_write(&line, data);
    buffer_add_text(&line, "\"}\n");
    return line;
}

static void write_coverage(const void *coverage, const struct query *query, struct reply *reply) {
    coverage_write(coverage, query, reply);
}

static bool write_answer(struct plan *plan, const struct coverage *coverage,
                         const struct query *query, struct arena *arena) {
    plan_fill(plan);
    for (const struct draw *draw = plan->merged.list; draw < plan->merged.list + plan->merged.count;
         draw++)
        REQUIRE(draw->count <= query->depth &&
                (!draw->findings || draw->findings->items.count <= query_max_items(query)));
    struct clock clock = clock_start(read_clock);
    struct reply reply = {.body.allocator = &HEAP};
    struct answer answer = {query, &reply, arena, .clock = &clock, .names_sources = true};
    reply_begin(&reply, &(struct request){0});
    bool written =
        answer_write(&answer, &plan->merged, &(struct answer_appendix){write_coverage, coverage});
    struct span body = buffer_span(&reply.body);
    if (written && query->fields->output == OUTPUT_JSON)
        REQUIRE(json_is_valid(body) && !memchr(body.data, '\n', body.length - 1));
    buffer_free(&reply.body);
    return written;
}

static bool merge(struct query *query, struct span offer, struct span items, struct arena *arena) {
    struct member members[PEERS] = {{.name = "one"}, {.name = "two"}};
    for (size_t i = 0; i < PEERS; i++) {
        if (!message_read_offer(&members[i].offer, offer, arena))
            return false;
        members[i].offer.daemon_id = i;
    }
    struct coverage coverage;
    struct plan plan;
    if (!coverage_find(&coverage, members, PEERS, query, arena) ||
        !plan_make(&plan, &coverage, query, arena))
        return false;
    /* The first has all the partitions of a topic, so the second is asked for nothing. */
    for (size_t i = 0; query->depth > 0 && i < (coverage.model->topic ? 1 : PEERS); i++)
        if (!message_read_items(&members[i].offer, members[i].counts, items, arena))
            return false;
    return write_answer(&plan, &coverage, query, arena);
}

static void check_as_data(struct span input, const char *separator, struct arena *arena) {
    struct request request;
    struct query query = query_of(&request, (unsigned char)input.data[0]);
    REQUIRE(query_compile(&query, arena));
    size_t offset = (size_t)(separator - input.data);
    struct buffer offer = reply_with((struct span){input.data + 1, offset - 1});
    struct buffer items = reply_with(span_after(input, offset + strlen(SEPARATOR)));
    bool merged = merge(&query, buffer_span(&offer), buffer_span(&items), arena);
    REQUIRE(merged == (arena->error->code == ERROR_NONE));
    buffer_free(&offer);
    buffer_free(&items);
    query_free(&query);
    request_free(&request);
}

/* Input without the separator is taken as the reply lines themselves. */
void fuzz_check(struct span input) {
    struct error error = {0};
    struct arena arena = {.allocator = &CAPPED, .error = &error};
    const char *separator = memmem(input.data, input.length, SEPARATOR, strlen(SEPARATOR));
    if (separator && separator > input.data)
        check_as_data(input, separator, &arena);
    else if (!message_read_offer(&(struct offer){0}, input, &arena))
        REQUIRE(error.code != ERROR_NONE);
    arena_free(&arena);
    REQUIRE(capped_bytes() == 0);
}
