/* Listening sockets. */
#ifndef DAEMON_NET_SOCKETS_H
#define DAEMON_NET_SOCKETS_H

#include "daemon/config/settings.h"
#include "proto/address.h"

#include <sys/socket.h>
#include <sys/stat.h>

enum {
    SOCKET_NAME_SIZE = sizeof "unix:" + ADDRESS_PATH_SIZE
};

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

/* Whether only this machine can reach the address. */
bool socket_is_local(const struct sockaddr *address);

/* As `listen` takes it. */
void socket_name(const struct sockaddr *address, char name[SOCKET_NAME_SIZE]);

#endif
