#include "daemon/io/sockets.h"

#include <errno.h>
#include <grp.h>
#include <netinet/in.h>
#include <sys/un.h>
#include <unistd.h>

static int open_for(const struct endpoint *endpoint) {
    int type = endpoint->datagram ? SOCK_DGRAM : SOCK_STREAM;
    return socket(endpoint->address.ss_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

static const struct sockaddr *address_of(const struct endpoint *endpoint) {
    return (const struct sockaddr *)&endpoint->address;
}

static int give_up(int fd, const struct endpoint *endpoint, struct error *error) {
    int errnum = errno;
    const char *advice = endpoint->syslog
                             ? "; is riffled or another syslog daemon using it?"
                             : "; is riffled running already? --listen sets the address";
    if (fd >= 0)
        close(fd);
    error_set(error, ERROR_UNAVAILABLE, "cannot listen on %s: %s%s", endpoint->name,
              strerror(errnum), errnum == EADDRINUSE ? advice : "");
    return -1;
}

static bool switch_on(int fd, int level, int option) {
    int on = 1;
    return setsockopt(fd, level, option, &on, sizeof on) == 0;
}

/* With UDP, SO_REUSEADDR would let a second daemon take this one's datagrams. */
static int listen_ip(const struct endpoint *endpoint, struct error *error) {
    bool is_tcp = !endpoint->datagram;
    int fd = open_for(endpoint);
    if (fd < 0 || (is_tcp && !switch_on(fd, SOL_SOCKET, SO_REUSEADDR)) ||
        (endpoint->address.ss_family == AF_INET6 && !switch_on(fd, IPPROTO_IPV6, IPV6_V6ONLY)) ||
        bind(fd, address_of(endpoint), endpoint->length) != 0 ||
        (is_tcp && listen(fd, SOMAXCONN) != 0))
        return give_up(fd, endpoint, error);
    return fd;
}

/* A socket file is stale only if it refuses a connection. */
static bool clear_path(const struct endpoint *endpoint, const char *path, struct error *error) {
    struct stat status;
    if (lstat(path, &status) != 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return error_set(error, ERROR_UNAVAILABLE,
                         "cannot listen on %s: a file that is not a socket is in the way",
                         endpoint->name);
    int probe = open_for(endpoint);
    if (probe < 0)
        return true;
    if (connect(probe, address_of(endpoint), endpoint->length) != 0 && errno == ECONNREFUSED)
        unlink(path);
    close(probe);
    return true;
}

static bool find_group(const char *name, gid_t *id, struct error *error) {
    const struct group *group = name ? getgrnam(name) : NULL;
    *id = group ? group->gr_gid : (gid_t)-1;
    return group || !name ||
           error_set(error, ERROR_BAD_REQUEST, "socket_group: there is no group %s", name);
}

static int listen_unix(const struct endpoint *endpoint, const struct settings *settings,
                       struct socket_file *file, struct error *error) {
    const char *path = ((const struct sockaddr_un *)&endpoint->address)->sun_path;
    gid_t group;
    if (!find_group(settings->socket_group, &group, error) || !clear_path(endpoint, path, error))
        return -1;

    /* No one may get in under the first permissions. A stream socket is shut until listen(), and
     * a datagram socket's file starts with the mode that fchmod() gave it. */
    int fd = open_for(endpoint);
    if (fd < 0 || (endpoint->datagram && fchmod(fd, 0) != 0) ||
        bind(fd, address_of(endpoint), endpoint->length) != 0)
        return give_up(fd, endpoint, error);
    struct stat status;
    if (lstat(path, &status) != 0 || (settings->socket_group && chown(path, (uid_t)-1, group)) ||
        chmod(path, (mode_t)settings->socket_mode) != 0 ||
        (!endpoint->datagram && listen(fd, SOMAXCONN) != 0)) {
        give_up(fd, endpoint, error);
        unlink(path);
        return -1;
    }
    *file = (struct socket_file){.device = status.st_dev, .inode = status.st_ino};
    memcpy(file->path, path, sizeof file->path);
    return fd;
}

int socket_listen(const struct endpoint *endpoint, const struct settings *settings,
                  struct socket_file *file, struct error *error) {
    *file = (struct socket_file){0};
    return endpoint->address.ss_family == AF_UNIX ? listen_unix(endpoint, settings, file, error)
                                                  : listen_ip(endpoint, error);
}

int socket_option(int fd, int option) {
    int value = -1;
    getsockopt(fd, SOL_SOCKET, option, &value, &(socklen_t){sizeof value});
    return value;
}

bool socket_is_listening(int fd) {
    return socket_option(fd, SO_TYPE) == SOCK_STREAM && socket_option(fd, SO_ACCEPTCONN) == 1;
}

bool socket_takes_datagrams(int fd) {
    int family = socket_option(fd, SO_DOMAIN);
    return socket_option(fd, SO_TYPE) == SOCK_DGRAM &&
           (family == AF_INET || family == AF_INET6 || family == AF_UNIX);
}

void socket_file_remove(const struct socket_file *file) {
    struct stat status;
    if (file->path[0] != '\0' && lstat(file->path, &status) == 0 && status.st_dev == file->device &&
        status.st_ino == file->inode)
        unlink(file->path);
}
