/* Sockets that take connections or datagrams. */
#ifndef DAEMON_IO_SOCKETS_H
#define DAEMON_IO_SOCKETS_H

#include "daemon/config/endpoints.h"

#include <sys/stat.h>

/* A Unix socket's file, known by its inode, so that a successor's is never removed. */
struct socket_file {
    char path[ADDRESS_PATH_SIZE];
    dev_t device;
    ino_t inode;
};

/* Returns a non-blocking socket, or -1 with the error set. */
int socket_listen(const struct endpoint *endpoint, const struct settings *settings,
                  struct socket_file *file, struct error *error);

/* Whether the descriptor is a stream socket that takes connections. */
bool socket_is_listening(int fd);
bool socket_takes_datagrams(int fd);

/* An integer option of SOL_SOCKET, or -1. */
int socket_option(int fd, int option);

void socket_file_remove(const struct socket_file *file);

#endif
