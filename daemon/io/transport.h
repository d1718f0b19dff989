/* A non-blocking socket, plain or under TLS. */
#ifndef DAEMON_IO_TRANSPORT_H
#define DAEMON_IO_TRANSPORT_H

#include <openssl/ssl.h>
#include <stdbool.h>
#include <sys/uio.h>

enum io {
    IO_MOVED,   /* some bytes */
    IO_BLOCKED, /* try again at the event that the transport names */
    IO_ENDED,   /* the other side ended its output cleanly */
    IO_BROKEN,
};

enum hangup {
    HANGUP_NONE,
    HANGUP_HALF, /* the other side will send no more; over TCP, it may also have closed */
    HANGUP_FULL,
};

struct transport {
    int fd;
    SSL *tls;
    int read_event; /* UV_READABLE or UV_WRITABLE: TLS may need either, for both */
    int write_event;
    const char *problem; /* static text, once it is broken */
    bool was_reset; /* remembered, since after a write has reported it, a read sees a clean end */
};

/* Takes the socket, also if it fails. `context` is NULL for a plain one. */
bool transport_open(struct transport *transport, int fd, SSL_CTX *context);
void transport_close(struct transport *transport);

/* The first piece must not be empty. */
enum io transport_read(struct transport *transport, const struct iovec *pieces, int count,
                       size_t *moved);
enum io transport_write(struct transport *transport, const struct iovec *pieces, int count,
                        size_t *moved);

void transport_end_output(struct transport *transport);

bool transport_is_handshaking(const struct transport *transport);

/* It reads nothing, so it also works while input is waiting. */
enum hangup transport_hangup(const struct transport *transport);

/* An upper bound on the bytes that have arrived and are not read yet. */
size_t transport_arrived(const struct transport *transport);

#endif
