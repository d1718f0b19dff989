/* The listening sockets, and letting clients in through them up to max_connections. */
#ifndef DAEMON_NET_LISTENERS_H
#define DAEMON_NET_LISTENERS_H

#include "daemon/net/connection.h"

struct listeners {
    struct connections connections;
    struct list all;
    SSL_CTX *tls; /* its own; a reload may replace it */
    uint64_t descriptor_limit;
    struct fault turned_away;
    uv_timer_t retry;
    bool paused;
    bool stopping;
};

/* Raises the descriptor limit as far as it goes. */
void listeners_init(struct listeners *listeners, struct service *service);

/*
 * Listens on all that the address resolves to. A `request`, which is copied, is made on behalf of
 * each client, so that the client need only send bare lines.
 */
bool listeners_add(struct listeners *listeners, const char *address, const char *request,
                   struct fault *fault);

/* Takes a socket that is listening already, also if it fails. */
bool listeners_adopt(struct listeners *listeners, int fd, bool tls, const char *request,
                     struct fault *fault);

/* Lets in those who are waiting, stops listening and drains every connection. */
void listeners_stop(struct listeners *listeners);

/* No connection may be left. The loop must run once more. */
void listeners_close(struct listeners *listeners);

#endif
