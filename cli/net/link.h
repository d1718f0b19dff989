/* The connection to the daemon. A call waits, but only for so long while nothing moves. */
#ifndef CLI_NET_LINK_H
#define CLI_NET_LINK_H

#include "cli/options.h"
#include "proto/tls.h"

#include <sys/types.h>

struct link {
    int socket;
    SSL_CTX *context;
    SSL *tls;
    int timeout_ms;      /* negative for none */
    bool timed_out;      /* which is final for this connection */
    bool is_hopeless;    /* another connection would fail in the same way */
    const char *problem; /* why the last call failed */
};

/* Reads the certificates, but does not connect. Close the link either way. */
bool link_open(struct link *link, const struct options *options, struct error *failure);

/* Ends any earlier connection first. */
bool link_connect(struct link *link, const struct options *options, struct error *failure);
void link_close(struct link *link);

bool link_send(struct link *link, struct span bytes);

/*
 * Sends up to `length` bytes of a file or pipe without copying them. Returns how many, or -1 if the
 * link failed. 0 means that it cannot be done, and that reading `input` will do it or tell why not.
 */
ssize_t link_send_from(struct link *link, int input, bool is_pipe, size_t length);

void link_end_output(struct link *link);

/* Adds at least one byte. The end of the connection is a failure. */
bool link_receive(struct link *link, struct buffer *input);

/* For a socket that polls readable: whether that is more than TLS's own traffic. */
bool link_has_input(struct link *link);

#endif
