/* Moves bytes between clients' sockets and their sessions, a bounded amount at a time. */
#ifndef DAEMON_NET_CONNECTION_H
#define DAEMON_NET_CONNECTION_H

#include "daemon/ops/service.h"

#include <openssl/ssl.h>

/* Not a power of two, as HTTP chunks are, or every read could end at a chunk's header. */
enum {
    SCRATCH_BYTES = 176 * 1024
};

/* All the connections of one loop. */
struct connections {
    struct service *service;
    void (*closed)(struct connections *connections); /* after each one has gone */
    struct list all;
    size_t count;
    size_t turned_away_count; /* of those */
    struct list ready;        /* those that have work to do whatever their sockets say */
    uv_idle_t ready_runner;
    uintptr_t last_reader; /* only for comparing: it may have gone */
    uint64_t shared_until_ms;
    char scratch[SCRATCH_BYTES];
};

/* A client that has just connected. */
struct arrival {
    int fd;
    SSL_CTX *tls;
    bool on_unix_socket;
    const char *request;             /* made on its behalf, if it sends bare lines; or NULL */
    const struct error *turned_away; /* its only reply, which must outlive it; or NULL */
};

void connections_init(struct connections *connections, struct service *service,
                      void (*closed)(struct connections *connections));

/* None may be left. The loop must run once more. */
void connections_close(struct connections *connections);

/* Takes the socket. */
void connection_open(struct connections *connections, const struct arrival *arrival);

/* Each connection acts on what has already arrived, replies, and closes. */
void connections_drain(struct connections *connections);

#endif
