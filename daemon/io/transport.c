#include "daemon/io/transport.h"

#include "proto/tls.h"

#include <errno.h>
#include <openssl/err.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <uv.h>

bool transport_open(struct transport *transport, int fd, SSL_CTX *context) {
    *transport =
        (struct transport){.fd = fd, .read_event = UV_READABLE, .write_event = UV_WRITABLE};
    if (!context)
        return true;
    transport->tls = SSL_new(context);
    if (!transport->tls || !SSL_set_fd(transport->tls, fd)) {
        transport_close(transport);
        return false;
    }
    SSL_set_mode(transport->tls, SSL_MODE_ENABLE_PARTIAL_WRITE |
                                     SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER |
                                     SSL_MODE_RELEASE_BUFFERS);
    if (SSL_is_server(transport->tls))
        SSL_set_accept_state(transport->tls);
    else
        SSL_set_connect_state(transport->tls);
    return true;
}

void transport_close(struct transport *transport) {
    SSL_free(transport->tls);
    close(transport->fd);
}

static enum io plain_outcome(struct transport *transport, ssize_t result, size_t *moved) {
    *moved = result > 0 ? (size_t)result : 0;
    if (result > 0)
        return IO_MOVED;
    if (result == 0)
        return transport->was_reset ? IO_BROKEN : IO_ENDED;
    if (errno == EAGAIN || errno == EINTR)
        return IO_BLOCKED;
    transport->was_reset |= errno == ECONNRESET;
    transport->problem = uv_strerror(-errno);
    return IO_BROKEN;
}

static enum io tls_outcome(struct transport *transport, int result, int *event) {
    switch (SSL_get_error(transport->tls, result)) {
    case SSL_ERROR_NONE:
        return IO_MOVED;
    case SSL_ERROR_WANT_READ:
        *event = UV_READABLE;
        return IO_BLOCKED;
    case SSL_ERROR_WANT_WRITE:
        *event = UV_WRITABLE;
        return IO_BLOCKED;
    case SSL_ERROR_ZERO_RETURN:
        return IO_ENDED;
    case SSL_ERROR_SYSCALL:
        transport->problem = uv_strerror(errno != 0 ? -errno : UV_EOF);
        return IO_BROKEN;
    default:
        transport->problem = tls_problem(transport->tls);
        return IO_BROKEN;
    }
}

enum io transport_read(struct transport *transport, const struct iovec *pieces, int count,
                       size_t *moved) {
    if (transport->tls) {
        ERR_clear_error();
        transport->read_event = UV_READABLE;
        int result = SSL_read_ex(transport->tls, pieces->iov_base, pieces->iov_len, moved);
        return tls_outcome(transport, result, &transport->read_event);
    }
    ssize_t result = count == 1 ? recv(transport->fd, pieces->iov_base, pieces->iov_len, 0)
                                : readv(transport->fd, pieces, count);
    return plain_outcome(transport, result, moved);
}

enum io transport_write(struct transport *transport, const struct iovec *pieces, int count,
                        size_t *moved) {
    if (transport->tls) {
        ERR_clear_error();
        transport->write_event = UV_WRITABLE;
        int result = SSL_write_ex(transport->tls, pieces->iov_base, pieces->iov_len, moved);
        return tls_outcome(transport, result, &transport->write_event);
    }
    ssize_t result = count == 1 ? send(transport->fd, pieces->iov_base, pieces->iov_len, 0)
                                : writev(transport->fd, pieces, count);
    return plain_outcome(transport, result, moved);
}

void transport_end_output(struct transport *transport) {
    if (transport->tls && !transport->problem)
        SSL_shutdown(transport->tls);
    shutdown(transport->fd, SHUT_WR);
}

bool transport_is_handshaking(const struct transport *transport) {
    return transport->tls && !SSL_is_init_finished(transport->tls);
}

enum hangup transport_hangup(const struct transport *transport) {
    struct pollfd watched = {.fd = transport->fd, .events = POLLRDHUP};
    if (poll(&watched, 1, 0) <= 0)
        return HANGUP_NONE;
    return watched.revents & (POLLHUP | POLLERR) ? HANGUP_FULL : HANGUP_HALF;
}

size_t transport_arrived(const struct transport *transport) {
    int queued = 0;
    if (ioctl(transport->fd, FIONREAD, &queued) != 0)
        queued = 0;
    return (size_t)queued + (transport->tls ? SSL3_RT_MAX_PLAIN_LENGTH : 0);
}
