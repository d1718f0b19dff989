#include "tests/system/fleet/stand_in.h"

#include <errno.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/un.h>

static int bind_to(const struct sockaddr *address, socklen_t length) {
    int descriptor = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    REQUIRE(descriptor >= 0 && bind(descriptor, address, length) == 0, "cannot bind: %s",
            strerror(errno));
    return descriptor;
}

int stand_in_listen(const char *path) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    memcpy(address.sun_path, path, strnlen(path, sizeof address.sun_path - 1));
    int listener = bind_to((struct sockaddr *)&address, sizeof address);
    REQUIRE(listen(listener, SOMAXCONN) == 0, "cannot listen: %s", strerror(errno));
    return listener;
}

static bool is_called(int listener, int patience_ms) {
    return poll(&(struct pollfd){.fd = listener, .events = POLLIN}, 1, patience_ms) > 0;
}

struct client *stand_in_accept(int listener) {
    REQUIRE(is_called(listener, PATIENCE_MS), "nobody called the stand-in");
    struct client *caller = scratch_alloc(sizeof *caller);
    *caller = (struct client){.socket = accept4(listener, NULL, NULL, SOCK_CLOEXEC),
                              .input = scratch_buffer()};
    REQUIRE(caller->socket >= 0, "cannot accept: %s", strerror(errno));
    struct timeval patience = {.tv_sec = PATIENCE_MS / 1000};
    setsockopt(caller->socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    return caller;
}

bool stand_in_has_caller(int listener) {
    return is_called(listener, 0);
}

const char *stand_in_relay(struct client *caller, struct client *daemon) {
    const char *request = receive(caller);
    client_send(daemon, span_of(text("%s\n", request)));
    client_send(caller, span_of(text("%s\n", receive(daemon))));
    return request;
}

const char *stand_in_closed_port(void) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t length = sizeof address;
    int descriptor = bind_to((struct sockaddr *)&address, length);
    ck_assert_int_eq(getsockname(descriptor, (struct sockaddr *)&address, &length), 0);
    return text("127.0.0.1:%u", ntohs(address.sin_port));
}
