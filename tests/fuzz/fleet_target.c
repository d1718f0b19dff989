/*
 * What a peer may send. The input is a byte of flags, the data of an offer, a separator, and the
 * data of its items. Two peers send that; whatever merges must give a valid reply of at most q.
 */
#include "daemon/fleet/messages.h"
#include "daemon/fleet/plan.h"
#include "proto/item.h"
#include "proto/json/write.h"
#include "proto/reply/picks.h"
#include "tests/fuzz/loaded.h"
#include "tests/fuzz/target.h"

#include <openssl/evp.h>

#define SEPARATOR "<items>"

const unsigned FUZZ_QUICK_RUNS = 40000;

enum {
    PER_KEY = 1,
    REPLACE = 2,
    ALLOW_PARTIAL = 4,
    PEERS = 2,
};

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
    struct buffer seed = {.allocator = &HEAP};
    struct reply reply = {.body.allocator = &HEAP};
    buffer_add(&seed, &flags, 1);
    message_add_offer(&reply, &offer);
    add_data_of(&seed, &reply);
    buffer_add_text(&seed, SEPARATOR);
    message_add_items(&reply, &offer, (size_t[]){2, 2});
    add_data_of(&seed, &reply);
    fuzz_seed(buffer_span(&seed));
    buffer_free(&seed);
}

void fuzz_add_seeds(void) {
    add_seed(0, (struct spec){RIFFLE_SLIDING, .size = 20, .window = 50}, NULL);
    add_seed(ALLOW_PARTIAL, (struct spec){RIFFLE_INFINITE, .size = 20}, "topic");
    add_seed(PER_KEY, (struct spec){RIFFLE_FIXED, 20, 50, .by = "1", .max_keys = 3}, NULL);
    add_seed(0, (struct spec){RIFFLE_WEIGHTED, 20, 50, .weight = "/w"}, NULL);
    fuzz_seed(BYTES("{\"ok\":true}\n{\"ok\":false,\"message\":\"\\u00e9\",\"data\":\"AQ==\"}\n"));
}

static struct buffer reply_with(struct span data) {
    struct buffer line = {.allocator = &HEAP};
    buffer_add_text(&line, "{\"ok\":true,\"data\":\"");
    base64_write(&line, data);
    buffer_add_text(&line, "\"}\n");
    return line;
}

static void require_valid_answer(struct plan *plan, const struct coverage *coverage,
                                 const struct query *query) {
    plan_fill(plan);
    for (size_t i = 0; i < plan->merged.count; i++) {
        const struct draw *draw = &plan->merged.list[i];
        struct reply reply = {.body.allocator = &HEAP};
        REQUIRE(draw->count <= query->q);
        reply_begin(&reply, &(struct request){0});
        reply_add_picks(&reply, draw->picks, draw->count, NULL);
        coverage_write(coverage, query, &reply);
        reply_end(&reply);
        REQUIRE(json_is_valid(buffer_span(&reply.body)));
        buffer_free(&reply.body);
    }
}

static bool merge(const struct query_fields *fields, struct span offer, struct span items,
                  struct arena *arena) {
    struct member members[PEERS] = {{.name = "one"}, {.name = "two"}};
    for (size_t i = 0; i < PEERS; i++) {
        if (!message_read_offer(&members[i].offer, offer, arena))
            return false;
        members[i].offer.daemon_id = i;
    }
    struct query query = {OP_SAMPLE, "name", fields, .max_reply = UINT64_MAX};
    struct coverage coverage;
    struct plan plan;
    if (!coverage_find(&coverage, members, PEERS, &query, arena) ||
        !plan_make(&plan, &coverage, &query, arena))
        return false;
    /* The first has all the partitions of a topic, so the second is asked for nothing. */
    for (size_t i = 0; i < (coverage.model->topic ? 1 : PEERS); i++)
        if (!message_read_items(&members[i].offer, members[i].counts, items, arena))
            return false;
    require_valid_answer(&plan, &coverage, &query);
    return true;
}

static void check_as_data(struct span input, const char *separator, struct arena *arena) {
    struct query_fields fields = {.scope = SCOPE_FLEET,
                                  .per_key = input.data[0] & PER_KEY,
                                  .replace = input.data[0] & REPLACE,
                                  .allow_partial = input.data[0] & ALLOW_PARTIAL};
    size_t offset = (size_t)(separator - input.data);
    struct buffer offer = reply_with((struct span){input.data + 1, offset - 1});
    struct buffer items = reply_with(span_after(input, offset + strlen(SEPARATOR)));
    bool merged = merge(&fields, buffer_span(&offer), buffer_span(&items), arena);
    REQUIRE(merged == (arena->error->code == ERROR_NONE));
    buffer_free(&offer);
    buffer_free(&items);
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
