#include "daemon/fleet/link.h"

#include "daemon/net/transport.h"
#include "proto/address.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <openssl/x509v3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    READ_BYTES = 16 * 1024,
    BYTES_PER_TURN = 256 * 1024,
};

/* One attempt to connect. It outlives its use until libuv has closed the handle. */
struct attempt {
    uv_poll_t poll;
    struct transport transport;
    struct link *link;
    bool connected;
};

struct link {
    struct link_config config;
    struct address address;
    uv_getaddrinfo_t lookup;
    bool looking_up;
    bool closed;
    struct addrinfo *found;
    struct addrinfo *untried;
    struct attempt *attempt;

    struct buffer requests;
    size_t sent;
    struct buffer replies;
    size_t replies_due; /* 0 between exchanges */
    char problem[200];
};

static void on_attempt_closed(uv_handle_t *poll) {
    struct attempt *attempt = CONTAINER_OF(poll, struct attempt, poll);
    if (attempt->connected)
        transport_end_output(&attempt->transport);
    transport_close(&attempt->transport);
    free(attempt);
}

static void end_attempt(struct link *link) {
    if (link->attempt)
        uv_close((uv_handle_t *)&link->attempt->poll, on_attempt_closed);
    link->attempt = NULL;
}

static void fail(struct link *link, const char *what, const char *why) {
    (void)snprintf(link->problem, sizeof link->problem, "%s%s%s", what, why ? ": " : "",
                   why ? why : "");
    end_attempt(link);
    link->replies_due = 0;
    link->config.done(link->config.context);
}

static size_t count_lines(struct span text) {
    size_t count = 0;
    for (const char *newline; (newline = memchr(text.data, '\n', text.length)); count++)
        text = span_after(text, (size_t)(newline - text.data) + 1);
    return count;
}

static enum io send_requests(struct link *link) {
    enum io outcome = IO_MOVED;
    while (outcome == IO_MOVED && link->sent < link->requests.length) {
        struct iovec rest = {link->requests.data + link->sent, link->requests.length - link->sent};
        size_t length = 0;
        outcome = transport_write(&link->attempt->transport, &rest, 1, &length);
        link->sent += outcome == IO_MOVED ? length : 0;
    }
    return outcome;
}

/* A read takes a whole TLS record, so nothing is left where no event would announce it. */
static enum io receive_replies(struct link *link) {
    struct buffer *replies = &link->replies;
    enum io outcome = IO_MOVED;
    for (size_t limit = replies->length + BYTES_PER_TURN;
         outcome == IO_MOVED && link->replies_due > 0 && replies->length < limit;) {
        struct iovec room = {buffer_reserve(replies, READ_BYTES), READ_BYTES};
        size_t length = 0;
        outcome = room.iov_base ? transport_read(&link->attempt->transport, &room, 1, &length)
                                : IO_BLOCKED;
        if (outcome == IO_MOVED) {
            replies->length += length;
            link->replies_due -=
                min_u64(link->replies_due, count_lines((struct span){room.iov_base, length}));
        }
    }
    return outcome;
}

static void on_poll(uv_poll_t *poll, int status, int events);

static const char *breakage(const struct transport *transport) {
    long verdict = transport->tls ? SSL_get_verify_result(transport->tls) : X509_V_OK;
    return verdict != X509_V_OK ? X509_verify_cert_error_string(verdict) : transport->problem;
}

/* A daemon that turns a connection away answers only its first request. */
static bool has_said_why(const struct link *link) {
    struct span replies = buffer_span(&link->replies);
    return span_starts_with(replies, "{\"ok\":false") && count_lines(replies) > 0;
}

static void converse(struct link *link) {
    struct attempt *attempt = link->attempt;
    enum io outcome = send_requests(link);
    bool sending = outcome != IO_MOVED;
    if (!sending)
        outcome = receive_replies(link);
    bool hung_up = outcome == IO_ENDED || outcome == IO_BROKEN;
    if (link->replies.failed || link->replies.length > link->config.max_reply) {
        fail(link, "its reply is too large for max_reply or max_memory", NULL);
    } else if (link->replies_due == 0 || (hung_up && has_said_why(link))) {
        link->replies_due = 0;
        uv_poll_stop(&attempt->poll);
        link->config.done(link->config.context);
    } else if (hung_up) {
        fail(link, "the connection ended", breakage(&attempt->transport));
    } else {
        uv_poll_start(&attempt->poll,
                      sending ? attempt->transport.write_event : attempt->transport.read_event,
                      on_poll);
    }
}

static bool expect_host(SSL *tls, char *host) {
    return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(tls), host) ||
           (SSL_set1_host(tls, host) && SSL_set_tlsext_host_name(tls, host));
}

/* Returns 0 or an errno. */
static int start_attempt(struct link *link, const struct sockaddr *address, socklen_t length) {
    int fd = socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return errno;
    if (address->sa_family != AF_UNIX)
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    struct transport transport;
    if (!transport_open(&transport, fd, link->config.tls))
        return ENOMEM;
    int errnum = connect(fd, address, length) == 0 || errno == EINPROGRESS ? 0 : errno;
    struct attempt *attempt = errnum == 0 ? malloc(sizeof *attempt) : NULL;
    if (attempt && (!transport.tls || expect_host(transport.tls, link->address.host))) {
        *attempt = (struct attempt){.transport = transport, .link = link};
        if (uv_poll_init(link->config.loop, &attempt->poll, fd) == 0) {
            link->attempt = attempt;
            return -uv_poll_start(&attempt->poll, UV_WRITABLE, on_poll);
        }
    }
    free(attempt);
    transport_close(&transport);
    return errnum != 0 ? errnum : ENOMEM;
}

static void try_next_address(struct link *link, int errnum) {
    end_attempt(link);
    while (errnum != 0 && link->untried) {
        struct addrinfo *next = link->untried;
        link->untried = next->ai_next;
        errnum = start_attempt(link, next->ai_addr, next->ai_addrlen);
    }
    if (errnum != 0)
        fail(link, "cannot connect", strerror(errnum));
}

static void on_poll(uv_poll_t *poll, int status, int events) {
    (void)status; /* the socket tells more */
    (void)events;
    struct attempt *attempt = CONTAINER_OF(poll, struct attempt, poll);
    int errnum = 0;
    if (!attempt->connected)
        getsockopt(attempt->transport.fd, SOL_SOCKET, SO_ERROR, &errnum,
                   &(socklen_t){sizeof errnum});
    attempt->connected = errnum == 0;
    if (attempt->connected)
        converse(attempt->link);
    else
        try_next_address(attempt->link, errnum);
}

static void free_link(struct link *link) {
    if (link->found)
        uv_freeaddrinfo(link->found);
    SSL_CTX_free(link->config.tls);
    free(link);
}

static void on_lookup(uv_getaddrinfo_t *lookup, int status, struct addrinfo *found) {
    struct link *link = CONTAINER_OF(lookup, struct link, lookup);
    link->looking_up = false;
    link->untried = link->found = found;
    if (link->closed)
        free_link(link);
    else if (link->replies_due > 0 && status != 0)
        fail(link, "cannot look up its name", uv_strerror(status));
    else if (link->replies_due > 0)
        try_next_address(link, EADDRNOTAVAIL);
}

static void start_connecting(struct link *link) {
    const struct address *address = &link->address;
    if (address->path[0] != '\0') {
        struct sockaddr_un path = {.sun_family = AF_UNIX};
        memcpy(path.sun_path, address->path, sizeof path.sun_path);
        int errnum = start_attempt(link, (struct sockaddr *)&path, sizeof path);
        if (errnum != 0)
            fail(link, "cannot connect", strerror(errnum));
        return;
    }
    /* Only a name has to wait for a thread. */
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICHOST};
    struct addrinfo *found = NULL;
    if (getaddrinfo(address->host, address->port, &hints, &found) == 0) {
        on_lookup(&link->lookup, 0, found);
        return;
    }
    hints.ai_flags = 0;
    link->looking_up = true;
    int status = uv_getaddrinfo(link->config.loop, &link->lookup, on_lookup, address->host,
                                address->port, &hints);
    if (status != 0)
        on_lookup(&link->lookup, status, NULL);
}

struct link *link_create(const char *address, const struct link_config *config) {
    struct link *link = calloc(1, sizeof *link);
    if (!link)
        return NULL;
    address_parse(address, &link->address, &(struct error){0});
    link->config = *config;
    link->config.tls = link->address.tls && SSL_CTX_up_ref(config->tls) ? config->tls : NULL;
    link->requests.allocator = link->replies.allocator = config->allocator;
    return link;
}

void link_exchange(struct link *link, struct buffer *requests) {
    buffer_free(&link->requests);
    link->requests = *requests;
    link->sent = link->replies.length = 0;
    link->replies_due = count_lines(buffer_span(requests));
    if (requests->failed)
        fail(link, "there is no memory to ask it", NULL);
    else if (link->attempt)
        converse(link);
    else
        start_connecting(link);
}

void link_time_out(struct link *link) {
    if (link->replies_due > 0)
        fail(link, "it did not answer within peer_timeout", NULL);
}

const char *link_problem(const struct link *link) {
    return link->problem[0] != '\0' ? link->problem : NULL;
}

struct span link_replies(const struct link *link) {
    return buffer_span(&link->replies);
}

void link_close(struct link *link) {
    end_attempt(link);
    buffer_free(&link->requests);
    buffer_free(&link->replies);
    link->closed = true;
    if (link->looking_up)
        uv_cancel((uv_req_t *)&link->lookup);
    else
        free_link(link);
}
