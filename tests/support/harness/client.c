#include "tests/support/harness/client.h"

#include "proto/address.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdatomic.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    READ_BYTES = 4096
};

static _Atomic(struct client *) clients;

static int connect_to(const struct sockaddr *peer, socklen_t length) {
    int descriptor = socket(peer->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    REQUIRE(descriptor >= 0, "cannot make a socket: %s", strerror(errno));
    struct timeval patience = {.tv_sec = PATIENCE_MS / 1000};
    setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (connect(descriptor, peer, length) == 0)
        return descriptor;
    close(descriptor);
    return -1;
}

static int connect_address(const struct address *address) {
    if (address->path[0]) {
        struct sockaddr_un peer = {.sun_family = AF_UNIX};
        memcpy(peer.sun_path, address->path, sizeof peer.sun_path);
        return connect_to((struct sockaddr *)&peer, sizeof peer);
    }
    struct addrinfo hints = {.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
    struct addrinfo *peer;
    REQUIRE(getaddrinfo(address->host, address->port, &hints, &peer) == 0, "%s is not numeric",
            address->host);
    int descriptor = connect_to(peer->ai_addr, peer->ai_addrlen);
    freeaddrinfo(peer);
    return descriptor;
}

struct client *client_try_open(const char *address, enum dialect dialect) {
    struct address parsed;
    struct error error = {0};
    REQUIRE(address && address_parse(address, &parsed, &error), "no address: %s", error.message);
    int descriptor = connect_address(&parsed);
    if (descriptor < 0)
        return NULL;
    struct client *client = scratch_alloc(sizeof *client);
    *client = (struct client){
        .socket = descriptor, .dialect = dialect, .headers = "", .input = scratch_buffer()};
    client->next = atomic_exchange(&clients, client);
    return client;
}

struct client *client_open(const char *address, enum dialect dialect) {
    struct client *client = client_try_open(address, dialect);
    REQUIRE(client, "cannot connect to %s: %s", address, strerror(errno));
    return client;
}

static bool becomes_ready(const struct client *client, short event, int patience_ms) {
    return poll(&(struct pollfd){.fd = client->socket, .events = event}, 1, patience_ms) > 0;
}

size_t client_offer(struct client *client, struct span bytes, int patience_ms) {
    size_t sent = 0;
    while (sent < bytes.length) {
        ssize_t length = send(client->socket, bytes.data + sent, bytes.length - sent,
                              MSG_NOSIGNAL | MSG_DONTWAIT);
        if (length >= 0)
            sent += (size_t)length;
        else if (errno != EAGAIN || !becomes_ready(client, POLLOUT, patience_ms))
            break;
    }
    return sent;
}

void client_send(struct client *client, struct span bytes) {
    size_t sent = client_offer(client, bytes, PATIENCE_MS);
    REQUIRE(sent == bytes.length, "sent only %zu of %zu bytes: %s", sent, bytes.length,
            strerror(errno));
}

static struct span unread(const struct client *client) {
    return span_after(buffer_span(&client->input), client->consumed);
}

/* Returns false at the end of the connection. */
static bool read_more(struct client *client) {
    struct buffer *input = &client->input;
    if (client->consumed > 0) {
        memmove(input->data, unread(client).data, unread(client).length);
        input->length -= client->consumed;
        client->consumed = 0;
    }
    char *space = buffer_reserve(input, READ_BYTES);
    ssize_t length;
    do
        length = recv(client->socket, space, input->capacity - input->length, 0);
    while (length < 0 && errno == EINTR);
    REQUIRE(length >= 0 || errno == ECONNRESET, "nothing came (%s) after: %.*s", strerror(errno),
            SPAN_ARGS(unread(client)));
    input->length += length > 0 ? (size_t)length : 0;
    return length > 0;
}

const char *client_read_exactly(struct client *client, size_t length) {
    while (unread(client).length < length)
        if (!read_more(client))
            return NULL;
    const char *bytes = text_of((struct span){unread(client).data, length});
    client->consumed += length;
    return bytes;
}

const char *client_read_until(struct client *client, const char *delimiter) {
    size_t width = strlen(delimiter);
    size_t searched = 0;
    do {
        struct span rest = span_after(unread(client), searched);
        const char *found = memmem(rest.data, rest.length, delimiter, width);
        if (found) {
            const char *bytes = client_read_exactly(client, (size_t)(found - unread(client).data));
            client->consumed += width;
            return bytes;
        }
        searched += rest.length - min_u64(rest.length, width);
    } while (read_more(client));
    return NULL;
}

struct span client_read_rest(struct client *client) {
    while (read_more(client))
        continue;
    size_t length = unread(client).length;
    return (struct span){client_read_exactly(client, length), length};
}

bool client_has_input(const struct client *client) {
    return unread(client).length > 0 || becomes_ready(client, POLLIN, 0);
}

void client_half_close(struct client *client) {
    shutdown(client->socket, SHUT_WR);
}

void client_close(struct client *client) {
    if (client->socket >= 0)
        close(client->socket);
    client->socket = -1;
}

void client_reset(struct client *client) {
    struct linger at_once = {.l_onoff = 1};
    setsockopt(client->socket, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    client_close(client);
}

void client_close_all(void) {
    for (struct client *client = atomic_exchange(&clients, NULL); client; client = client->next)
        client_close(client);
}
