/* Reading many datagrams at a time, and the kernel's count of those that it had no room for. */
#ifndef DAEMON_NET_DATAGRAMS_H
#define DAEMON_NET_DATAGRAMS_H

#include "core/base.h"

enum {
    DATAGRAMS_PER_READ = 16
};

/* Where datagrams are read to; the sockets of one loop share it. Set the allocator to begin. */
struct datagram_space {
    const riffle_allocator *allocator;
    char *data;
    size_t size;
};

struct datagram {
    struct span item; /* in the space, without the NULs and line endings that close it */
    bool too_long;
    uint32_t drops; /* the socket's count when this one arrived; it wraps around */
};

struct datagrams {
    struct datagram at[DATAGRAMS_PER_READ];
    size_t count;
    size_t bytes;
    bool was_last; /* no more were waiting */
};

/* Asks for a large receive buffer and for drop counts. Returns the count to measure drops from. */
uint32_t datagrams_prepare(int fd, bool on_unix_socket);

/* Returns false if memory ran out. What it read lasts until the space is used again. */
bool datagrams_read(int fd, bool on_unix_socket, uint64_t max_item, struct datagram_space *space,
                    struct datagrams *read);

/* The socket's count as of now. */
uint32_t datagrams_drops(int fd);

/* At least as many datagrams as can be waiting. */
size_t datagrams_capacity(int fd);

void datagram_space_free(struct datagram_space *space);

#endif
