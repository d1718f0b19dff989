#include "tests/system/fleet/shards.h"

struct node node_start(const char *name, const char *flags) {
    struct riffled *daemon =
        riffled_launch("riffled --listen unix:%s --listen 127.0.0.1:0 --workers 2 %s", name, flags);
    return (struct node){daemon, client_open(daemon->local, JSON_LINES), text("unix:%s", name)};
}

struct node node_start_with(const char *name, const char *flags, uint64_t count) {
    struct node node = node_start(name, flags);
    node_push(node, numbered_lines(1, count));
    return node;
}

void trio_start(struct node nodes[TRIO]) {
    for (int i = 0; i < TRIO; i++)
        nodes[i] = node_start(text("%c", 'a' + i),
                              "--peer unix:a --peer unix:b --peer unix:c --peer-timeout 30s");
}

void trio_create(const struct node nodes[TRIO], const char *settings) {
    for (int i = 0; i < TRIO; i++)
        EXPECT_OK(ask(nodes[i].client, "{'op':'create','name':'s','seed':%d,%s}", i + 1, settings));
}

void node_push(struct node node, struct span lines) {
    EXPECT_OK(ask_with(node.client, lines, "{'op':'push','name':'s'}"));
}
