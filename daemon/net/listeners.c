#include "daemon/net/listeners.h"

#include "daemon/net/sockets.h"

#include <errno.h>
#include <inttypes.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    OWN_DESCRIPTORS = 32, /* for the loop, the listeners and snapshots */
    MAX_TURNED_AWAY = 8,  /* at a time; more wait in the kernel's queue */
    ACCEPTS_PER_TURN = 64,
    RETRY_MS = 100,
};

struct listener {
    struct listeners *owner;
    struct list link;
    uv_poll_t poll;
    int fd;
    bool tls;
    bool on_unix_socket;
    struct socket_file file;
    char request[]; /* empty if clients make their own */
};

static struct listener *listener_of(struct list *link) {
    return CONTAINER_OF(link, struct listener, link);
}

static void on_client(uv_poll_t *poll, int status, int events);

static void set_paused(struct listeners *listeners, bool paused) {
    if (listeners->paused == paused)
        return;
    listeners->paused = paused;
    for (struct list *link = listeners->all.next; link != &listeners->all; link = link->next)
        uv_poll_start(&listener_of(link)->poll, paused ? 0 : UV_READABLE, on_client);
}

static void on_retry(uv_timer_t *timer) {
    set_paused(CONTAINER_OF(timer, struct listeners, retry), false);
}

static void on_connection_closed(struct connections *connections) {
    set_paused(CONTAINER_OF(connections, struct listeners, connections), false);
}

static uint64_t connection_limit(const struct listeners *listeners) {
    uint64_t reserved = OWN_DESCRIPTORS + MAX_TURNED_AWAY;
    return min_u64(listeners->connections.service->settings.max_connections,
                   max_u64(listeners->descriptor_limit, reserved + 1) - reserved);
}

static const struct fault *turn_away(struct listeners *listeners) {
    uint64_t limit = connection_limit(listeners);
    bool by_setting = limit == listeners->connections.service->settings.max_connections;
    listeners->turned_away.code = FAULT_NONE;
    fault_set(&listeners->turned_away, FAULT_UNAVAILABLE,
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
    if (!listener->on_unix_socket)
        tune_tcp(fd);
    connection_open(connections,
                    &(struct arrival){.fd = fd,
                                      .tls = listener->tls ? owner->tls : NULL,
                                      .on_unix_socket = listener->on_unix_socket,
                                      .request = listener->request[0] ? listener->request : NULL,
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
    listeners->paused = listeners->stopping = false;
    list_init(&listeners->all);
    connections_init(&listeners->connections, service, on_connection_closed);
    uv_timer_init(service->loop, &listeners->retry);

    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 &&
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit.rlim_max, limit.rlim_max}) == 0)
        limit.rlim_cur = limit.rlim_max;
    listeners->descriptor_limit = limit.rlim_cur;
}

static bool is_allowed(const struct listeners *listeners, const struct sockaddr *address, bool tls,
                       bool bare, struct fault *fault) {
    const struct settings *settings = &listeners->connections.service->settings;
    char name[SOCKET_NAME_SIZE];
    socket_name(address, name);
    if (tls && !listeners->tls)
        return fault_set(fault, FAULT_BAD_REQUEST, "tls:%s needs tls_cert and tls_key", name);
    if (socket_is_local(address) || settings->allow_unauthenticated ||
        (settings->token_file && !bare))
        return true;
    return fault_set(fault, FAULT_FORBIDDEN,
                     "%s is beyond loopback, and would let in anyone who can reach it; %sset "
                     "allow_unauthenticated if that is what you want",
                     name, bare ? "bare lines carry no token, so " : "set token_file, or ");
}

static bool start(struct listeners *listeners, int fd, bool tls, const char *request,
                  const struct socket_file *file, struct fault *fault) {
    struct span text = span_of(request ? request : "");
    struct listener *listener = malloc(sizeof *listener + text.length + 1);
    struct sockaddr_storage address = {0};
    if (listener)
        *listener = (struct listener){.owner = listeners, .fd = fd, .tls = tls, .file = *file};
    if (!listener || getsockname(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address}) ||
        uv_poll_init(listeners->connections.service->loop, &listener->poll, fd) != 0) {
        fault_set(fault, FAULT_UNAVAILABLE, "cannot listen: %s", strerror(errno));
        free(listener);
        close(fd);
        socket_file_remove(file);
        return false;
    }
    listener->on_unix_socket = address.ss_family == AF_UNIX;
    memcpy(listener->request, text.data, text.length + 1);
    list_append(&listeners->all, &listener->link);
    uv_poll_start(&listener->poll, listeners->paused ? 0 : UV_READABLE, on_client);

    char name[SOCKET_NAME_SIZE];
    socket_name((struct sockaddr *)&address, name);
    log_write(LOG_LEVEL_INFO, "listening on %s%s%s", tls ? "tls:" : "", name,
              request ? " for bare lines" : "");
    return true;
}

static bool is_repeat(const struct addrinfo *first, const struct addrinfo *entry) {
    while (first->ai_addrlen != entry->ai_addrlen ||
           memcmp(first->ai_addr, entry->ai_addr, entry->ai_addrlen) != 0)
        first = first->ai_next;
    return first != entry;
}

static bool add_tcp(struct listeners *listeners, const char *text, const struct address *address,
                    const char *request, struct fault *fault) {
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    int error = getaddrinfo(address->host, address->port, &hints, &found);
    if (error != 0)
        return fault_set(fault, FAULT_UNAVAILABLE, "cannot listen on %s: %s", text,
                         gai_strerror(error));
    bool added = true;
    for (struct addrinfo *entry = found; entry && added; entry = entry->ai_next) {
        if (is_repeat(found, entry))
            continue;
        int fd = is_allowed(listeners, entry->ai_addr, address->tls, request != NULL, fault)
                     ? socket_listen_tcp(entry->ai_addr, entry->ai_addrlen, text, fault)
                     : -1;
        added =
            fd >= 0 && start(listeners, fd, address->tls, request, &(struct socket_file){0}, fault);
    }
    freeaddrinfo(found);
    return added;
}

bool listeners_add(struct listeners *listeners, const char *address, const char *request,
                   struct fault *fault) {
    struct address parts;
    if (!address_parse(address, &parts, fault))
        return false;
    if (parts.path[0] == '\0')
        return add_tcp(listeners, address, &parts, request, fault);
    struct socket_file file;
    int fd =
        socket_listen_unix(parts.path, &listeners->connections.service->settings, &file, fault);
    return fd >= 0 && start(listeners, fd, false, request, &file, fault);
}

bool listeners_adopt(struct listeners *listeners, int fd, bool tls, const char *request,
                     struct fault *fault) {
    struct sockaddr_storage address = {0};
    if (getsockname(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address}) != 0)
        fault_set(fault, FAULT_BAD_REQUEST, "inherited descriptor %d: %s", fd, strerror(errno));
    else if (is_allowed(listeners, (struct sockaddr *)&address, tls, request != NULL, fault))
        return start(listeners, fd, tls, request, &(struct socket_file){0}, fault);
    close(fd);
    return false;
}

static void on_closed(uv_handle_t *handle) {
    free(CONTAINER_OF(handle, struct listener, poll));
}

static void close_all(struct listeners *listeners) {
    while (!list_is_empty(&listeners->all)) {
        struct listener *listener = listener_of(list_pop(&listeners->all));
        uv_close((uv_handle_t *)&listener->poll, on_closed);
        socket_file_remove(&listener->file);
        close(listener->fd);
    }
}

void listeners_stop(struct listeners *listeners) {
    listeners->stopping = true;
    for (struct list *link = listeners->all.next; link != &listeners->all; link = link->next)
        accept_some(listener_of(link), SOMAXCONN);
    close_all(listeners);
    connections_drain(&listeners->connections);
}

void listeners_close(struct listeners *listeners) {
    close_all(listeners);
    uv_close((uv_handle_t *)&listeners->retry, NULL);
    connections_close(&listeners->connections);
    SSL_CTX_free(listeners->tls);
}
