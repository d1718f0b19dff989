/* The addresses to listen on, resolved, and the rule on who may be let in through them. */
#ifndef DAEMON_CONFIG_ENDPOINTS_H
#define DAEMON_CONFIG_ENDPOINTS_H

#include "daemon/config/settings.h"
#include "proto/address.h"

#include <sys/socket.h>

enum {
    SOCKET_NAME_SIZE = sizeof "unixgram:" + ADDRESS_PATH_SIZE,
    ENDPOINT_REQUEST_SIZE = 384
};

struct endpoint {
    struct sockaddr_storage address;
    socklen_t length;
    char name[SOCKET_NAME_SIZE];
    bool tls;
    bool datagram;
    bool syslog;
    bool is_default; /* wanted only if clients have no other way in */
    char sampler[NAME_MAX_LENGTH +
                 1]; /* if not empty, clients send bare lines or syslog into this */
    char request[ENDPOINT_REQUEST_SIZE]; /* and this is the `stream` line to make for them */
};

/* Zero it to begin. */
struct endpoints {
    struct endpoint *at;
    size_t count;
};

/* Writes its `name`: its address as the config has it, but without tls:. */
void endpoint_set_name(struct endpoint *endpoint);

/* Adds a copy of `model` for each address that `text` resolves to. It may wait for DNS. */
bool endpoints_add(struct endpoints *endpoints, const char *text, const struct endpoint *model,
                   const struct settings *settings, struct error *error);
void endpoints_free(struct endpoints *endpoints);

static inline bool endpoint_is_bare(const struct endpoint *endpoint) {
    return endpoint->sampler[0] != '\0';
}

/* Whether its port is 0, which leaves the choice to the kernel. */
bool endpoint_takes_any_port(const struct endpoint *endpoint);

/* Beyond loopback it needs tokens or allow_unauthenticated, and under TLS a certificate. */
bool endpoint_is_allowed(const struct endpoint *endpoint, const struct settings *settings,
                         struct error *error);

#endif
