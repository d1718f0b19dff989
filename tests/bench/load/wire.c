#include "tests/bench/load/wire.h"

#include "tests/bench/harness/measure.h"
#include "tests/bench/harness/text.h"

#include <netinet/tcp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

enum {
    SILENCE_SECONDS = 30,
    FIRST_CAPACITY = 32 * 1024,
    SERVER_CAPACITY = 256 * 1024,
};

struct address address_unix(const char *path) {
    struct address address = {.local.sun_family = AF_UNIX, .length = sizeof address.local};
    text_format(address.local.sun_path, sizeof address.local.sun_path, "%s", path);
    return address;
}

struct address address_loopback(uint16_t port) {
    return (struct address){.tcp = {.sin_family = AF_INET,
                                    .sin_port = htons(port),
                                    .sin_addr.s_addr = htonl(INADDR_LOOPBACK)},
                            .length = sizeof(struct sockaddr_in)};
}

int wire_listen(struct address *address) {
    int listener = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener < 0 || bind(listener, &address->any, address->length) != 0 ||
        listen(listener, 1) != 0 || getsockname(listener, &address->any, &address->length) != 0)
        fail_errno("listen");
    return listener;
}

static struct wire wire_of(int descriptor, size_t capacity) {
    return (struct wire){
        .socket = descriptor, .buffer = resize_array(NULL, capacity, 1), .capacity = capacity};
}

struct wire wire_accept(int listener) {
    int descriptor = accept(listener, NULL, NULL);
    if (descriptor < 0)
        fail_errno("accept");
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return wire_of(descriptor, SERVER_CAPACITY);
}

struct wire wire_connect(const struct address *address) {
    int descriptor = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        fail_errno("socket");
    struct timeval silence = {.tv_sec = SILENCE_SECONDS};
    setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &silence, sizeof silence);
    setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &silence, sizeof silence);
    if (address->any.sa_family == AF_INET)
        setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (connect(descriptor, &address->any, address->length) != 0)
        fail_errno("connect");
    return wire_of(descriptor, FIRST_CAPACITY);
}

void wire_close(struct wire *wire) {
    close(wire->socket);
    free(wire->buffer);
}

void wire_send(struct wire *wire, struct span bytes) {
    while (bytes.length > 0) {
        ssize_t sent = send(wire->socket, bytes.data, bytes.length, MSG_NOSIGNAL);
        if (sent < 0)
            fail_errno("send");
        bytes = span_after(bytes, (size_t)sent);
    }
}

void wire_send_format(struct wire *wire, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    if (vasprintf(&text, format, arguments) < 0)
        fail("no memory for a request");
    va_end(arguments);
    wire_send(wire, span_of(text));
    free(text);
}

void wire_end_sending(struct wire *wire) {
    if (shutdown(wire->socket, SHUT_WR) != 0)
        fail_errno("shutdown");
}

/* Returns false at the end of the input. */
static bool receive(struct wire *wire) {
    wire->end -= wire->start;
    memmove(wire->buffer, wire->buffer + wire->start, wire->end);
    wire->start = 0;
    if (wire->end == wire->capacity) {
        wire->capacity *= 2;
        wire->buffer = resize_array(wire->buffer, wire->capacity, 1);
    }
    ssize_t received = recv(wire->socket, wire->buffer + wire->end, wire->capacity - wire->end, 0);
    if (received < 0)
        fail_errno("wait for a reply");
    wire->end += (size_t)received;
    return received > 0;
}

static void receive_more(struct wire *wire) {
    if (!receive(wire))
        fail("the server closed the connection before its reply was complete");
}

struct span wire_read_bytes(struct wire *wire, size_t length) {
    while (wire->end - wire->start < length)
        receive_more(wire);
    wire->start += length;
    return (struct span){wire->buffer + wire->start - length, length};
}

void wire_skip(struct wire *wire, size_t length) {
    while (wire->end - wire->start < length) {
        length -= wire->end - wire->start;
        wire->start = wire->end;
        receive_more(wire);
    }
    wire->start += length;
}

struct span wire_read_line(struct wire *wire) {
    for (;; receive_more(wire)) {
        const char *line = wire->buffer + wire->start;
        const char *newline = memchr(line, '\n', wire->end - wire->start);
        if (newline)
            return wire_read_bytes(wire, (size_t)(newline + 1 - line));
    }
}

struct span wire_read_to_end(struct wire *wire) {
    while (receive(wire))
        continue;
    return wire_read_bytes(wire, wire->end - wire->start);
}
