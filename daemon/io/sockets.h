/* Listening sockets. */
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
int socket_listen(const struct sockaddr *address, socklen_t length, const struct settings *settings,
                  struct socket_file *file, struct error *error);

/* Whether the descriptor is a stream socket that takes connections. */
bool socket_is_listening(int fd);

void socket_file_remove(const struct socket_file *file);

#endif
