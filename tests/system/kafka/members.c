#include "tests/system/kafka/members.h"

#include <stdlib.h>

const char *section(const char *name, const struct topic *topic, const char *keys) {
    return text("[sampler %s]\n%s%s\n", name, cluster_keys(topic, name), keys);
}

struct member member_start(const char *name, const char *config) {
    file_write(text("%s.conf", name), span_of(config));
    struct riffled *daemon = riffled_launch(
        "riffled --listen unix:%s.sock --config %s.conf --state-dir %s", name, name, name);
    return (struct member){name, daemon, client_open(daemon->local, JSON_LINES)};
}

void member_reload(struct member member, const char *config) {
    size_t before = text_count(riffled_log(member.daemon), "reloaded the config");
    file_write(text("%s.conf", member.name), span_of(config));
    process_signal(member.daemon->process, SIGHUP);
    WAIT_UNTIL(text_count(riffled_log(member.daemon), "reloaded the config") > before);
}

static bool has_all(const char *reply, const struct topic *topic) {
    if (!answer_find(reply, "shards") || answer_find(reply, "catching_up"))
        return false;
    ck_assert_uint_eq(answer_values(reply, "shards").count, PARTITIONS);
    for (int i = 0; i < PARTITIONS; i++)
        if (answer_count(reply, text("shards/%d/next_offset", i)) != topic->ends[i])
            return false;
    return true;
}

/* A rebalance can come at any time, so the answer that is judged is the one that was awaited. */
static const char *await_answer(struct member member, const char *sampler,
                                const struct topic *topic, const char *q) {
    cluster_flush();
    for (uint64_t deadline_ms = clock_ms() + 2 * PATIENCE_MS;; pause_ms(40)) {
        const char *reply =
            ask(member.client, "{'op':'sample','name':'%s','scope':'fleet','q':%s}", sampler, q);
        if (has_all(reply, topic))
            return reply;
        REQUIRE(clock_ms() < deadline_ms, "%s never had all: %s", sampler, reply);
    }
}

const char *await_all(struct member member, const char *sampler, const struct topic *topic) {
    return await_answer(member, sampler, topic, "1");
}

void expect_exactly(struct member member, const char *sampler, const struct topic *topic,
                    uint64_t window) {
    await_all(member, sampler, topic);
    const char *reply = await_answer(member, sampler, topic, AMPLE);
    uint64_t population = 0;
    bool *found[PARTITIONS];
    for (int i = 0; i < PARTITIONS; i++) {
        population += min_u64(window, topic->ends[i]);
        found[i] = scratch_alloc(topic->ends[i] + 1);
    }
    EXPECT(reply, "{'population':%" PRIu64 ",'gap':null,'partial':null}", population);
    struct values items = answer_values(reply, "items");
    struct values sources = answer_values(reply, "sources");
    ck_assert_uint_eq(items.count, population);
    for (size_t i = 0; i < items.count; i++) {
        char *rest = NULL;
        uint64_t partition = strtoull(items.at[i] + 1, &rest, 10);
        uint64_t offset = strtoull(rest, &rest, 10);
        REQUIRE(strcmp(rest, "\"") == 0 && partition < PARTITIONS &&
                    offset < topic->ends[partition] && topic->ends[partition] - offset <= window,
                "%s is not in the window", items.at[i]);
        REQUIRE(!found[partition][offset], "%s came twice", items.at[i]);
        REQUIRE(strtoull(strrchr(sources.at[i], '/') + 1, NULL, 10) == partition,
                "%s is not from %s", items.at[i], sources.at[i]);
        found[partition][offset] = true;
    }
}

const char *info_of(struct member member, const char *sampler) {
    return ask(member.client, "{'op':'info','name':'%s'}", sampler);
}

const char *metrics_of(struct member member) {
    struct client *client = client_open(member.daemon->local, HTTP);
    const char *metrics = ask_http(client, "GET /metrics", BYTES(""));
    client_close(client);
    return metrics;
}
