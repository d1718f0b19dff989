/* Daemons that each hold a shard of the sampler "s". */
#ifndef TESTS_SYSTEM_FLEET_SHARDS_H
#define TESTS_SYSTEM_FLEET_SHARDS_H

#include "tests/support/harness/harness.h"

/* How requests begin. */
#define FLEET_SAMPLE "{'op':'sample','name':'s','scope':'fleet'"
#define FLEET_ESTIMATE "{'op':'estimate','name':'s','scope':'fleet'"

enum {
    TRIO = 3
};

struct node {
    struct riffled *daemon;
    struct client *client;
    const char *address;
};

/* It listens on its address, unix:NAME, and on a free port. */
struct node node_start(const char *name, const char *flags);

/* The same, with `count` numbered lines in "s". */
struct node node_start_with(const char *name, const char *flags, uint64_t count);

/* Starts a, b and c, each with all three as its peers. */
void trio_start(struct node nodes[TRIO]);

/* Creates "s" on each, with these members of a request, and seeds that differ. */
void trio_create(const struct node nodes[TRIO], const char *settings);

void node_push(struct node node, struct span lines);

#endif
