#include "cli/net/link.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <poll.h>
#include <sys/sendfile.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    RECEIVE_BYTES = 256 * 1024,
    UNIX_SEND_BUFFER_BYTES = 1024 * 1024,
    PROBE_AFTER_S = 30,
    PROBE_EVERY_S = 10,
    PROBE_COUNT = 6,
};

static const char CLOSED[] = "the connection was closed";

static bool fail(struct link *link, const char *problem) {
    link->problem = problem;
    return false;
}

static bool wait_for(struct link *link, short events) {
    struct pollfd watch = {.fd = link->socket, .events = events};
    int ready = 0;
    while ((ready = poll(&watch, 1, link->timed_out ? 0 : link->timeout_ms)) < 0)
        if (errno != EINTR)
            return fail(link, strerror(errno));
    link->timed_out |= ready == 0;
    return ready > 0 || fail(link, "it was silent for all of --timeout");
}

/* After a call that moved nothing: waits until it is worth making again, or returns false. */
static bool may_retry(struct link *link, ssize_t result, short events) {
    if (!link->tls && result < 0 && errno == EAGAIN)
        return wait_for(link, events);
    if (!link->tls)
        return fail(link, result == 0 ? CLOSED : strerror(errno));
    switch (SSL_get_error(link->tls, (int)result)) {
    case SSL_ERROR_WANT_READ:
        return wait_for(link, POLLIN);
    case SSL_ERROR_WANT_WRITE:
        return wait_for(link, POLLOUT);
    case SSL_ERROR_SSL: /* an alert is the daemon's verdict, as on the client's certificate */
        link->is_hopeless = ERR_GET_REASON(ERR_peek_error()) >= SSL_AD_REASON_OFFSET &&
                            ERR_GET_LIB(ERR_peek_error()) == ERR_LIB_SSL &&
                            !ERR_COMMON_ERROR(ERR_peek_error());
        return fail(link, tls_problem(link->tls));
    default:
        return fail(link, CLOSED);
    }
}

static void set_option(const struct link *link, int level, int name, int value) {
    (void)setsockopt(link->socket, level, name, &value, sizeof value);
}

static void tune(const struct link *link, int family) {
    if (family == AF_UNIX) {
        set_option(link, SOL_SOCKET, SO_SNDBUF, UNIX_SEND_BUFFER_BYTES);
        return;
    }
    set_option(link, IPPROTO_TCP, TCP_NODELAY, 1);
    /* Only probes can tell a quiet stream that the daemon's host has gone. */
    set_option(link, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(link, IPPROTO_TCP, TCP_KEEPIDLE, PROBE_AFTER_S);
    set_option(link, IPPROTO_TCP, TCP_KEEPINTVL, PROBE_EVERY_S);
    set_option(link, IPPROTO_TCP, TCP_KEEPCNT, PROBE_COUNT);
}

/* Returns 0 or an errno. It blocks, since a Unix socket with a full backlog cannot be polled. */
static int connect_to(struct link *link, const struct sockaddr *target, socklen_t size) {
    link->socket = socket(target->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (link->socket < 0)
        return errno;
    struct timeval limit = {link->timeout_ms / 1000, link->timeout_ms % 1000 * 1000L};
    if (link->timeout_ms > 0)
        (void)setsockopt(link->socket, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
    tune(link, target->sa_family);
    if (connect(link->socket, target, size) == 0 && fcntl(link->socket, F_SETFL, O_NONBLOCK) == 0)
        return 0;
    int error = errno == EINPROGRESS || errno == EAGAIN ? ETIMEDOUT : errno;
    close(link->socket);
    link->socket = -1;
    return error;
}

static bool reach(struct link *link, const struct address *address, const char *server,
                  struct error *failure) {
    int error = 0;
    if (address->path[0]) {
        struct sockaddr_un target = {.sun_family = AF_UNIX};
        memcpy(target.sun_path, address->path, sizeof target.sun_path);
        error = connect_to(link, (const struct sockaddr *)&target, sizeof target);
    } else {
        struct addrinfo *found = NULL;
        error = getaddrinfo(address->host, address->port,
                            &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
        if (error != 0)
            return error_set(failure, ERROR_UNAVAILABLE, "cannot find the host %s: %s",
                             address->host, gai_strerror(error));
        for (const struct addrinfo *next = found; next && link->socket < 0; next = next->ai_next)
            error = connect_to(link, next->ai_addr, next->ai_addrlen);
        freeaddrinfo(found);
    }
    if (error == ECONNREFUSED || error == ENOENT)
        return error_set(failure, ERROR_UNAVAILABLE,
                         "no daemon is running at %s; start riffled, or give its address "
                         "with --server or RIFFLE_SERVER",
                         server);
    return error == 0 || error_set(failure, ERROR_UNAVAILABLE, "cannot connect to %s: %s", server,
                                   strerror(error));
}

static bool shake_hands(struct link *link, const char *server, struct error *failure) {
    SSL_set_fd(link->tls, link->socket);
    ERR_clear_error();
    for (int result; (result = SSL_connect(link->tls)) != 1;) {
        if (may_retry(link, result, 0))
            continue;
        bool distrusted = SSL_get_verify_result(link->tls) != X509_V_OK;
        link->is_hopeless = distrusted;
        return error_set(
            failure, ERROR_UNAVAILABLE, "no TLS with %s: %s; %s", server, link->problem,
            distrusted ? "check the host's name, and --tls-ca" : "is that a tls: listener?");
    }
    return true;
}

static SSL_CTX *open_context(const struct options *options, struct error *failure) {
    const char *const *values = options->values;
    const char *key = values[OPTION_TLS_KEY] ? values[OPTION_TLS_KEY] : values[OPTION_TLS_CERT];
    struct tls_config config = {.cert = {"the certificate in", values[OPTION_TLS_CERT]},
                                .key = {"the key in", key},
                                .authorities = {"the authorities in", values[OPTION_TLS_CA]},
                                .may_prompt = true};
    SSL_CTX *context = tls_client_context(&config, failure);
    if (context)
        SSL_CTX_set_options(context, SSL_OP_IGNORE_UNEXPECTED_EOF); /* replies give their length */
    return context;
}

bool link_open(struct link *link, const struct options *options, struct error *failure) {
    int timeout_ms = (int)min_u64(options->timeout_ms, INT_MAX);
    *link = (struct link){.socket = -1, .timeout_ms = timeout_ms > 0 ? timeout_ms : -1};
    return !options->address.tls || (link->context = open_context(options, failure)) != NULL;
}

static void disconnect(struct link *link) {
    SSL_free(link->tls);
    if (link->socket >= 0)
        close(link->socket);
    *link = (struct link){.socket = -1, .context = link->context, .timeout_ms = link->timeout_ms};
}

bool link_connect(struct link *link, const struct options *options, struct error *failure) {
    disconnect(link);
    const char *server = options->values[OPTION_SERVER];
    const char *host = options->address.host;
    link->tls = link->context ? SSL_new(link->context) : NULL;
    link->is_hopeless = link->context && !(link->tls && tls_expect_host(link->tls, host));
    if (link->is_hopeless)
        return error_set(failure, ERROR_BAD_REQUEST, "cannot use TLS with %s: %s", host,
                         tls_problem(NULL));
    return reach(link, &options->address, server, failure) &&
           (!link->tls || shake_hands(link, server, failure));
}

void link_close(struct link *link) {
    disconnect(link);
    SSL_CTX_free(link->context);
}

bool link_send(struct link *link, struct span bytes) {
    while (bytes.length > 0) {
        ssize_t sent = link->tls ? SSL_write(link->tls, bytes.data, (int)bytes.length)
                                 : send(link->socket, bytes.data, bytes.length, 0);
        if (sent > 0)
            bytes = span_after(bytes, (size_t)sent);
        else if (!may_retry(link, sent, POLLOUT))
            return false;
    }
    return true;
}

ssize_t link_send_from(struct link *link, int input, bool is_pipe, size_t length) {
    while (!link->tls) {
        ssize_t sent = is_pipe ? splice(input, NULL, link->socket, NULL, length, 0)
                               : sendfile(link->socket, input, NULL, length);
        if (sent >= 0 || errno != EAGAIN)
            return sent > 0 ? sent : 0;
        if (!wait_for(link, POLLOUT))
            return -1;
    }
    return 0;
}

void link_end_output(struct link *link) {
    while (link->tls && SSL_shutdown(link->tls) < 0)
        if (!may_retry(link, -1, POLLOUT))
            break;
    shutdown(link->socket, SHUT_WR);
}

bool link_receive(struct link *link, struct buffer *input) {
    char *room = buffer_reserve(input, RECEIVE_BYTES);
    for (;;) {
        ssize_t length = link->tls ? SSL_read(link->tls, room, RECEIVE_BYTES)
                                   : recv(link->socket, room, RECEIVE_BYTES, 0);
        if (length > 0) {
            input->length += (size_t)length;
            return true;
        }
        if (!may_retry(link, length, POLLIN))
            return false;
    }
}

bool link_has_input(struct link *link) {
    char byte = 0;
    return !link->tls ||
           SSL_get_error(link->tls, SSL_peek(link->tls, &byte, 1)) != SSL_ERROR_WANT_READ;
}
