/* Makes a riffled that binds a free loopback port, whatever IPv4 address it is asked for. */
#include <netinet/in.h>

int __real_bind(int fd, const struct sockaddr *address, socklen_t length);

int __wrap_bind(int fd, const struct sockaddr *address, socklen_t length) {
    struct sockaddr_in loopback = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    if (address->sa_family == AF_INET)
        return __real_bind(fd, (const struct sockaddr *)&loopback, sizeof loopback);
    return __real_bind(fd, address, length);
}
