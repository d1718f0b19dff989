#include "daemon/fleet/peer_link.h"

#include "daemon/io/transport.h"
#include "proto/address.h"
#include "proto/tls.h"

#include <errno.h>
#include <netinet/tcp.h>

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
    struct peer_link *link;
    bool connected;
};

struct peer_link {
    struct peer_link_config config;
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

static void end_attempt(struct peer_link *link) {
    if (link->attempt)
        uv_close((uv_handle_t *)&link->attempt->poll, on_attempt_closed);
    link->attempt = NULL;
}

static void fail(struct peer_link *link, const char *what, const char *why) {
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

static enum io send_requests(struct peer_link *link) {
    enum io outcome = IO_MOVED;
    while (outcome == IO_MOVED && link->sent < link->requests.length) {
        struct iovec rest = {link->requests.data + link->sent, link->requests.length - link->sent};
        size_t length = 0;
        outcome = transport_write(&link->attempt->transport, &rest, 1, &length);
        link->sent += outcome == IO_MOVED ? length : 0;
    }
    return outcome;
}

/* A read has room for a whole TLS record, so OpenSSL holds back no bytes that poll would miss. */
static enum io receive_replies(struct peer_link *link) {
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

/* A daemon that refuses a connection sends one error and closes, however many requests it got. */
static bool has_said_why(const struct peer_link *link) {
    struct span replies = buffer_span(&link->replies);
    return span_starts_with(replies, "{\"ok\":false") && count_lines(replies) > 0;
}

static void converse(struct peer_link *link) {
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
        fail(link, "the connection ended", attempt->transport.problem);
    } else {
        uv_poll_start(&attempt->poll,
                      sending ? attempt->transport.write_event : attempt->transport.read_event,
                      on_poll);
    }
}

/* Returns 0 or an errno. */
static int start_attempt(struct peer_link *link, const struct sockaddr *address, socklen_t length) {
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
    if (attempt && (!transport.tls || tls_expect_host(transport.tls, link->address.host))) {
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

static void try_next_address(struct peer_link *link, int errnum) {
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
    (void)status; /* SO_ERROR, or the next read, gives the cause */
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

static void free_link(struct peer_link *link) {
    if (link->found)
        uv_freeaddrinfo(link->found);
    SSL_CTX_free(link->config.tls);
    free(link);
}

static void on_lookup(uv_getaddrinfo_t *lookup, int status, struct addrinfo *found) {
    struct peer_link *link = CONTAINER_OF(lookup, struct peer_link, lookup);
    link->looking_up = false;
    link->untried = link->found = found;
    if (link->closed)
        free_link(link);
    else if (link->replies_due > 0 && status != 0)
        fail(link, "cannot look up its name", uv_strerror(status));
    else if (link->replies_due > 0)
        try_next_address(link, EADDRNOTAVAIL);
}

static void start_connecting(struct peer_link *link) {
    const struct address *address = &link->address;
    if (address->path[0] != '\0') {
        struct sockaddr_un path = {.sun_family = AF_UNIX};
        memcpy(path.sun_path, address->path, sizeof path.sun_path);
        int errnum = start_attempt(link, (struct sockaddr *)&path, sizeof path);
        if (errnum != 0)
            fail(link, "cannot connect", strerror(errnum));
        return;
    }
    /* A numeric address needs no lookup, and so none of libuv's threads. */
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

struct peer_link *peer_link_create(const char *address, const struct peer_link_config *config) {
    struct peer_link *link = calloc(1, sizeof *link);
    if (!link)
        return NULL;
    address_parse(address, &link->address, &(struct error){0});
    link->config = *config;
    link->config.tls = link->address.tls && SSL_CTX_up_ref(config->tls) ? config->tls : NULL;
    link->requests.allocator = link->replies.allocator = config->allocator;
    return link;
}

void peer_link_exchange(struct peer_link *link, struct buffer *requests) {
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

void peer_link_time_out(struct peer_link *link) {
    if (link->replies_due > 0)
        fail(link, "it did not answer within peer_timeout", NULL);
}

const char *peer_link_problem(const struct peer_link *link) {
    return link->problem[0] != '\0' ? link->problem : NULL;
}

struct span peer_link_replies(const struct peer_link *link) {
    return buffer_span(&link->replies);
}

void peer_link_close(struct peer_link *link) {
    end_attempt(link);
    buffer_free(&link->requests);
    buffer_free(&link->replies);
    link->closed = true;
    if (link->looking_up)
        uv_cancel((uv_req_t *)&link->lookup);
    else
        free_link(link);
}
