/* A connection to a peer, for one fleet query. For the loop only. */
#ifndef DAEMON_FLEET_PEER_LINK_H
#define DAEMON_FLEET_PEER_LINK_H

#include "proto/buffer.h"

#include <openssl/ssl.h>
#include <uv.h>

struct peer_link_config {
    uv_loop_t *loop;
    const riffle_allocator *allocator;
    SSL_CTX *tls; /* for a tls: address */
    uint64_t max_reply;
    void (*done)(void *context); /* when an exchange ends, well or not; perhaps at once */
    void *context;
};

struct peer_link;

/* The address must be valid. It connects at the first exchange. Returns NULL for want of memory. */
struct peer_link *peer_link_create(const char *address, const struct peer_link_config *config);

/* It calls `done` no more, and frees itself when it can. */
void peer_link_close(struct peer_link *link);

/* Takes request lines, and waits for as many in reply. It must have no problem. */
void peer_link_exchange(struct peer_link *link, struct buffer *requests);

/* Fails an exchange that is under way, if one is. */
void peer_link_time_out(struct peer_link *link);

/* Between exchanges these do not change, and any thread may call them. */
const char *peer_link_problem(const struct peer_link *link); /* or NULL */
struct span peer_link_replies(const struct peer_link *link);

#endif
