/* A connection to a peer, for one inquiry. For the loop only. */
#ifndef DAEMON_FLEET_LINK_H
#define DAEMON_FLEET_LINK_H

#include "proto/buffer.h"

#include <openssl/ssl.h>
#include <uv.h>

struct link_config {
    uv_loop_t *loop;
    const riffle_allocator *allocator;
    SSL_CTX *tls; /* for a tls: address */
    uint64_t max_reply;
    void (*done)(void *context); /* when an exchange ends, well or not; perhaps at once */
    void *context;
};

struct link;

/* The address must be valid. It connects at the first exchange. Returns NULL for want of memory. */
struct link *link_create(const char *address, const struct link_config *config);

/* It calls `done` no more, and frees itself when it can. */
void link_close(struct link *link);

/* Takes request lines, and waits for as many in reply. It must have no problem. */
void link_exchange(struct link *link, struct buffer *requests);

/* Fails an exchange that is under way, if one is. */
void link_time_out(struct link *link);

/* Between exchanges these do not change, and any thread may call them. */
const char *link_problem(const struct link *link); /* or NULL */
struct span link_replies(const struct link *link);

#endif
