/* The listening sockets, and letting clients in through them up to max_connections. */
#ifndef DAEMON_NET_LISTENERS_H
#define DAEMON_NET_LISTENERS_H

#include "daemon/config/config.h"
#include "daemon/io/sockets.h"
#include "daemon/net/connection.h"
#include "daemon/net/receiver.h"

struct listeners {
    struct connections connections;
    struct datagram_space datagram_space;
    struct list all;
    size_t count;
    SSL_CTX *tls; /* its own; a reload may replace it */
    uint64_t descriptor_limit;
    struct error turned_away;
    uv_timer_t retry;
    bool started;
    bool paused;
    bool stopping;
};

/* Raises the descriptor limit as far as it goes. Of the service, it needs only the loop as yet. */
void listeners_init(struct listeners *listeners, struct service *service);

/*
 * Takes a socket that is listening already, before the first prepare. It serves as the endpoint
 * that has its address, or else, unless it takes datagrams, as one more of the server's.
 */
bool listeners_inherit(struct listeners *listeners, int fd, bool tls, struct error *error);

/*
 * Opens the sockets that the config adds, and checks that it allows all that would be open. Once
 * started, only the samplers' sockets change. Commit or abort before the loop runs again; after a
 * failure, abort.
 */
bool listeners_prepare(struct listeners *listeners, const struct config *config,
                       struct error *error);
void listeners_abort(struct listeners *listeners);

/* Lets clients in, closes the sockets that are no longer wanted, and takes `tls`. */
void listeners_commit(struct listeners *listeners, SSL_CTX *tls);

/*
 * Takes in the clients and datagrams that are waiting, stops listening and
 * drains every connection.
 */
void listeners_stop(struct listeners *listeners);

/* No connection may be left. The loop must run once more. */
void listeners_close(struct listeners *listeners);

#endif
