#include "daemon/io/sockets.h"

#include <errno.h>
#include <grp.h>
#include <netinet/in.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    SOCKET_TYPE = SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC
};

static int give_up(int fd, const struct sockaddr *address, struct error *error) {
    int errnum = errno;
    char name[SOCKET_NAME_SIZE];
    socket_name(address, name);
    if (fd >= 0)
        close(fd);
    error_set(error, ERROR_UNAVAILABLE, "cannot listen on %s: %s%s", name, strerror(errnum),
              errnum == EADDRINUSE ? "; is riffled running already? --listen sets the address"
                                   : "");
    return -1;
}

static bool switch_on(int fd, int level, int option) {
    int on = 1;
    return setsockopt(fd, level, option, &on, sizeof on) == 0;
}

static int listen_tcp(const struct sockaddr *address, socklen_t length, struct error *error) {
    int fd = socket(address->sa_family, SOCKET_TYPE, 0);
    if (fd < 0 || !switch_on(fd, SOL_SOCKET, SO_REUSEADDR) ||
        (address->sa_family == AF_INET6 && !switch_on(fd, IPPROTO_IPV6, IPV6_V6ONLY)) ||
        bind(fd, address, length) != 0 || listen(fd, SOMAXCONN) != 0)
        return give_up(fd, address, error);
    return fd;
}

/* A socket file is stale only if it refuses a connection. */
static bool clear_path(const struct sockaddr_un *address, struct error *error) {
    struct stat status;
    if (lstat(address->sun_path, &status) != 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return error_set(error, ERROR_UNAVAILABLE,
                         "cannot listen on unix:%s: a file that is not a socket is in the way",
                         address->sun_path);
    int probe = socket(AF_UNIX, SOCKET_TYPE, 0);
    if (probe < 0)
        return true;
    if (connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
        errno == ECONNREFUSED)
        unlink(address->sun_path);
    close(probe);
    return true;
}

static bool find_group(const char *name, gid_t *id, struct error *error) {
    const struct group *group = name ? getgrnam(name) : NULL;
    *id = group ? group->gr_gid : (gid_t)-1;
    return group || !name ||
           error_set(error, ERROR_BAD_REQUEST, "socket_group: there is no group %s", name);
}

static int listen_unix(const struct sockaddr *address, const struct settings *settings,
                       struct socket_file *file, struct error *error) {
    const struct sockaddr_un *local = (const struct sockaddr_un *)address;
    const char *path = local->sun_path;
    gid_t group;
    if (!find_group(settings->socket_group, &group, error) || !clear_path(local, error))
        return -1;
    int fd = socket(AF_UNIX, SOCKET_TYPE, 0);
    if (fd < 0 || bind(fd, address, sizeof *local) != 0)
        return give_up(fd, address, error);

    /* No one can connect before listen(), so no one gets in under the first permissions. */
    struct stat status;
    if (lstat(path, &status) != 0 || (settings->socket_group && chown(path, (uid_t)-1, group)) ||
        chmod(path, (mode_t)settings->socket_mode) != 0 || listen(fd, SOMAXCONN) != 0) {
        give_up(fd, address, error);
        unlink(path);
        return -1;
    }
    *file = (struct socket_file){.device = status.st_dev, .inode = status.st_ino};
    memcpy(file->path, path, sizeof file->path);
    return fd;
}

int socket_listen(const struct sockaddr *address, socklen_t length, const struct settings *settings,
                  struct socket_file *file, struct error *error) {
    *file = (struct socket_file){0};
    return address->sa_family == AF_UNIX ? listen_unix(address, settings, file, error)
                                         : listen_tcp(address, length, error);
}

static int option_of(int fd, int option) {
    int value = -1;
    getsockopt(fd, SOL_SOCKET, option, &value, &(socklen_t){sizeof value});
    return value;
}

bool socket_is_listening(int fd) {
    return option_of(fd, SO_TYPE) == SOCK_STREAM && option_of(fd, SO_ACCEPTCONN) == 1;
}

void socket_file_remove(const struct socket_file *file) {
    struct stat status;
    if (file->path[0] != '\0' && lstat(file->path, &status) == 0 && status.st_dev == file->device &&
        status.st_ino == file->inode)
        unlink(file->path);
}
