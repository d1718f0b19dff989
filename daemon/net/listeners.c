#include "daemon/net/listeners.h"

#include <errno.h>
#include <inttypes.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    OWN_DESCRIPTORS = 30, /* for the loop, snapshots and a reload */
    MAX_TURNED_AWAY = 8,  /* at a time; more wait in the kernel's queue */
    ACCEPTS_PER_TURN = 64,
    RETRY_MS = 100,
};

struct listener {
    struct listeners *owner;
    struct list link;
    struct receiver *receiver; /* it reads a datagram socket; any other has `poll` */
    uv_poll_t poll;
    int fd;
    struct socket_file file;
    struct endpoint endpoint;
    bool inherited;
    bool serving;                     /* false until its first commit */
    const struct endpoint *successor; /* between prepare and commit: what it is to be, or NULL */
};

static void on_client(uv_poll_t *poll, int status, int events);

static void set_paused(struct listeners *listeners, bool paused) {
    if (listeners->paused == paused)
        return;
    listeners->paused = paused;
    LIST_EACH(struct listener, listener, &listeners->all)
        if (!listener->receiver)
            uv_poll_start(&listener->poll, paused ? 0 : UV_READABLE, on_client);
}

static void on_retry(uv_timer_t *timer) {
    set_paused(CONTAINER_OF(timer, struct listeners, retry), false);
}

static void on_connection_closed(struct connections *connections) {
    set_paused(CONTAINER_OF(connections, struct listeners, connections), false);
}

static uint64_t connection_limit(const struct listeners *listeners) {
    uint64_t reserved = OWN_DESCRIPTORS + listeners->count + MAX_TURNED_AWAY;
    return min_u64(listeners->connections.service->settings.max_connections,
                   max_u64(listeners->descriptor_limit, reserved + 1) - reserved);
}

static const struct error *turn_away(struct listeners *listeners) {
    uint64_t limit = connection_limit(listeners);
    bool by_setting = limit == listeners->connections.service->settings.max_connections;
    listeners->turned_away.code = ERROR_NONE;
    error_set(&listeners->turned_away, ERROR_UNAVAILABLE,
              "there are max_connections (%" PRIu64 "%s) already; try again later", limit,
              by_setting ? "" : ", which is what the descriptor limit allows");
    log_limited(LOG_LEVEL_WARNING, "turning a client away: %s", listeners->turned_away.message);
    return &listeners->turned_away;
}

/* Keep-alive probes find the peers that vanished, since a quiet stream never times out. */
static void tune_tcp(int fd) {
    static const struct {
        int level;
        int option;
        int value;
    } OPTIONS[] = {{IPPROTO_TCP, TCP_NODELAY, 1},
                   {SOL_SOCKET, SO_KEEPALIVE, 1},
                   {IPPROTO_TCP, TCP_KEEPIDLE, 120}};
    for (size_t i = 0; i < COUNT_OF(OPTIONS); i++)
        setsockopt(fd, OPTIONS[i].level, OPTIONS[i].option, &OPTIONS[i].value, sizeof(int));
}

/* Returns whether there may be more to accept now. */
static bool accept_one(struct listener *listener) {
    struct listeners *owner = listener->owner;
    struct connections *connections = &owner->connections;
    bool full = connections->count - connections->turned_away_count >= connection_limit(owner);
    if (full && connections->turned_away_count >= MAX_TURNED_AWAY) {
        set_paused(owner, true);
        return false;
    }
    int fd = accept4(listener->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd < 0 && errno != EAGAIN && errno != ECONNABORTED && errno != EINTR) {
        log_limited(LOG_LEVEL_WARNING, "clients have to wait: accept: %s", strerror(errno));
        set_paused(owner, true);
        uv_timer_start(&owner->retry, on_retry, RETRY_MS, 0);
    }
    if (fd < 0)
        return false;
    const struct endpoint *endpoint = &listener->endpoint;
    bool on_unix_socket = endpoint->address.ss_family == AF_UNIX;
    if (!on_unix_socket)
        tune_tcp(fd);
    connection_open(
        connections,
        &(struct arrival){.fd = fd,
                          .tls = endpoint->tls ? owner->tls : NULL,
                          .on_unix_socket = on_unix_socket,
                          .request = endpoint_is_bare(endpoint) ? endpoint->request : NULL,
                          .turned_away = full ? turn_away(owner) : NULL});
    return true;
}

static void accept_some(struct listener *listener, unsigned most) {
    while (most > 0 && accept_one(listener))
        most--;
}

static void on_client(uv_poll_t *poll, int status, int events) {
    (void)status;
    (void)events;
    accept_some(CONTAINER_OF(poll, struct listener, poll), ACCEPTS_PER_TURN);
}

void listeners_init(struct listeners *listeners, struct service *service) {
    listeners->tls = NULL;
    listeners->started = listeners->paused = listeners->stopping = false;
    list_init(&listeners->all);
    listeners->count = 0;
    listeners->datagram_space =
        (struct datagram_space){.allocator = &service->memory.overhead.allocator};
    connections_init(&listeners->connections, service, on_connection_closed);
    uv_timer_init(service->loop, &listeners->retry);

    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 &&
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit.rlim_max, limit.rlim_max}) == 0)
        limit.rlim_cur = limit.rlim_max;
    listeners->descriptor_limit = limit.rlim_cur;
}

static void read_address(int fd, struct endpoint *endpoint) {
    endpoint->length = sizeof endpoint->address;
    getsockname(fd, (struct sockaddr *)&endpoint->address, &endpoint->length);
    endpoint_set_name(endpoint);
}

/* Takes the socket and its file, also if it fails. */
static struct listener *add(struct listeners *listeners, int fd, const struct socket_file *file,
                            const struct endpoint *endpoint, struct error *error) {
    struct listener *listener = malloc(sizeof *listener);
    int status = UV_ENOMEM;
    if (listener) {
        *listener =
            (struct listener){.owner = listeners, .fd = fd, .file = *file, .endpoint = *endpoint};
        struct service *service = listeners->connections.service;
        status = endpoint->datagram
                     ? receiver_open(&listener->receiver, fd, service, &listeners->datagram_space)
                     : uv_poll_init(service->loop, &listener->poll, fd);
    }
    if (status == 0) {
        list_append(&listeners->all, &listener->link);
        listeners->count++;
        return listener;
    }
    error_set(error, ERROR_UNAVAILABLE, "cannot listen on %s: %s", endpoint->name,
              uv_strerror(status));
    free(listener);
    close(fd);
    socket_file_remove(file);
    return NULL;
}

bool listeners_inherit(struct listeners *listeners, int fd, bool tls, struct error *error) {
    bool datagram = socket_takes_datagrams(fd);
    if (!datagram && !socket_is_listening(fd))
        return error_set(error, ERROR_BAD_REQUEST,
                         "inherited descriptor %d is not a listening stream socket; the socket "
                         "unit needs ListenStream= and Accept=no, or ListenDatagram= for syslog",
                         fd);
    struct endpoint endpoint = {.tls = tls && !datagram, .datagram = datagram};
    read_address(fd, &endpoint);
    struct listener *listener = add(listeners, fd, &(struct socket_file){0}, &endpoint, error);
    if (listener)
        listener->inherited = true;
    return listener != NULL;
}

static void on_closed(uv_handle_t *handle) {
    free(CONTAINER_OF(handle, struct listener, poll));
}

static void discard(struct listener *listener) {
    list_remove(&listener->link);
    listener->owner->count--;
    socket_file_remove(&listener->file);
    int fd = listener->fd;
    if (listener->receiver) {
        receiver_close(listener->receiver);
        free(listener);
    } else {
        uv_close((uv_handle_t *)&listener->poll, on_closed);
    }
    close(fd);
}

/*
 * Queued datagrams go in first. So do clients, unless the socket is inherited
 * and will stay open.
 */
static void retire(struct listener *listener) {
    if (listener->receiver && !listener->inherited)
        shutdown(listener->fd, SHUT_RD); /* from now on, a sender on a Unix socket gets an error */
    if (listener->receiver)
        receiver_drain(listener->receiver);
    else if (!listener->inherited)
        accept_some(listener, SOMAXCONN);
    discard(listener);
}

/* What it will be after the commit, or NULL if it will be closed. */
static const struct endpoint *future_of(const struct listener *listener) {
    if (listener->successor)
        return listener->successor;
    return endpoint_is_bare(&listener->endpoint) ? NULL : &listener->endpoint;
}

static bool can_become(const struct listener *listener, const struct endpoint *endpoint) {
    const struct endpoint *present = &listener->endpoint;
    if (listener->successor || strcmp(present->name, endpoint->name) != 0)
        return false;
    if (endpoint_takes_any_port(endpoint))
        return strcmp(present->sampler, endpoint->sampler) == 0 &&
               present->syslog == endpoint->syslog;
    return !listener->serving || endpoint_is_bare(present);
}

static bool provide(struct listeners *listeners, const struct endpoint *endpoint,
                    const struct settings *settings, struct error *error) {
    struct listener *chosen = NULL;
    LIST_EACH(struct listener, listener, &listeners->all) {
        const struct endpoint *future = future_of(listener);
        if (endpoint->is_default && future && !endpoint_is_bare(future))
            return true;
        if (!chosen && can_become(listener, endpoint))
            chosen = listener;
    }
    if (chosen && !chosen->serving && chosen->endpoint.tls && !endpoint->tls)
        return error_set(error, ERROR_BAD_REQUEST,
                         "the inherited socket %s is named tls, so its %s must start with tls:",
                         endpoint->name, endpoint->syslog ? "syslog" : "listen");
    if (!chosen) {
        struct socket_file file;
        int fd = socket_listen(endpoint, settings, &file, error);
        chosen = fd >= 0 ? add(listeners, fd, &file, endpoint, error) : NULL;
    }
    if (chosen)
        chosen->successor = endpoint;
    return chosen != NULL;
}

static bool may_stay(const struct endpoint *future, const struct settings *settings,
                     struct error *error) {
    if (future->datagram && !endpoint_is_bare(future))
        return error_set(
            error, ERROR_BAD_REQUEST,
            "the inherited socket %s feeds no sampler; put syslog = %s in a [sampler NAME] section",
            future->name, future->name);
    return endpoint_is_allowed(future, settings, error);
}

bool listeners_prepare(struct listeners *listeners, const struct config *config,
                       struct error *error) {
    const struct settings *for_sockets =
        listeners->started ? &listeners->connections.service->settings : &config->settings;
    for (size_t i = 0; i < config->endpoints.count; i++) {
        const struct endpoint *endpoint = &config->endpoints.at[i];
        if ((!listeners->started || endpoint_is_bare(endpoint)) &&
            !provide(listeners, endpoint, for_sockets, error))
            return false;
    }
    LIST_EACH(struct listener, listener, &listeners->all) {
        const struct endpoint *future = future_of(listener);
        if (future && !may_stay(future, &config->settings, error))
            return false;
    }
    return true;
}

void listeners_abort(struct listeners *listeners) {
    LIST_EACH(struct listener, listener, &listeners->all) {
        listener->successor = NULL;
        if (!listener->serving)
            discard(listener);
    }
}

static void announce(const struct listener *listener, const char *news) {
    struct endpoint bound = listener->endpoint;
    read_address(listener->fd, &bound);
    const char *purpose = bound.syslog ? " for syslog into " : " for bare lines into ";
    log_write(LOG_LEVEL_INFO, "%s %s%s%s%s", news, bound.tls ? "tls:" : "", bound.name,
              endpoint_is_bare(&bound) ? purpose : "", bound.sampler);
}

static void commit(struct listener *listener) {
    if (!future_of(listener)) {
        announce(listener, "closing");
        retire(listener);
        return;
    }
    bool is_news = !listener->serving;
    if (listener->successor) {
        is_news |= strcmp(listener->endpoint.sampler, listener->successor->sampler) != 0 ||
                   listener->endpoint.syslog != listener->successor->syslog;
        listener->endpoint = *listener->successor;
    }
    listener->successor = NULL;
    listener->serving = true;
    if (listener->receiver)
        receiver_feed(listener->receiver, listener->endpoint.sampler);
    else
        uv_poll_start(&listener->poll, listener->owner->paused ? 0 : UV_READABLE, on_client);
    if (is_news)
        announce(listener, "listening on");
}

void listeners_commit(struct listeners *listeners, SSL_CTX *tls) {
    LIST_EACH(struct listener, listener, &listeners->all)
        commit(listener);
    SSL_CTX_free(listeners->tls);
    listeners->tls = tls;
    listeners->started = true;
}

void listeners_stop(struct listeners *listeners) {
    listeners->stopping = true;
    LIST_EACH(struct listener, listener, &listeners->all)
        retire(listener);
    connections_drain(&listeners->connections);
}

void listeners_close(struct listeners *listeners) {
    LIST_EACH(struct listener, listener, &listeners->all)
        discard(listener);
    uv_close((uv_handle_t *)&listeners->retry, NULL);
    connections_close(&listeners->connections);
    datagram_space_free(&listeners->datagram_space);
    SSL_CTX_free(listeners->tls);
}
