/* A blocking client connection. Any error, or a long silence, fails the row. */
#ifndef TESTS_BENCH_LOAD_WIRE_H
#define TESTS_BENCH_LOAD_WIRE_H

#include "core/base.h"

#include <netinet/in.h>
#include <sys/un.h>

struct address {
    union {
        struct sockaddr any;
        struct sockaddr_un local;
        struct sockaddr_in tcp;
    };
    socklen_t length;
};

struct wire {
    int socket;
    char *buffer;
    size_t start; /* of the bytes that are received and not yet returned */
    size_t end;
    size_t capacity;
};

struct address address_unix(const char *path);
struct address address_loopback(uint16_t port);

/* For a baseline's server. The first fills in the port that the system chose. */
int wire_listen(struct address *address);
struct wire wire_accept(int listener);

struct wire wire_connect(const struct address *address);
void wire_close(struct wire *wire);

void wire_send(struct wire *wire, struct span bytes);
void wire_send_format(struct wire *wire, const char *format, ...) PRINTF_LIKE(2);
void wire_end_sending(struct wire *wire);

/* Each returns bytes that are borrowed until the next read. A line includes its newline. */
struct span wire_read_line(struct wire *wire);
struct span wire_read_bytes(struct wire *wire, size_t length);
struct span wire_read_to_end(struct wire *wire);

void wire_skip(struct wire *wire, size_t length);

#endif
