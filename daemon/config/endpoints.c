#include "daemon/config/endpoints.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/un.h>

/* Whether only this machine can reach the address. */
static bool is_local(const struct sockaddr *address) {
    if (address->sa_family == AF_INET)
        return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 ==
               IN_LOOPBACKNET;
    if (address->sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
    return address->sa_family == AF_UNIX;
}

void endpoint_set_name(struct endpoint *endpoint) {
    const struct sockaddr *address = (const struct sockaddr *)&endpoint->address;
    if (address->sa_family == AF_UNIX) {
        (void)snprintf(endpoint->name, SOCKET_NAME_SIZE, "%s:%.*s",
                       endpoint->datagram ? "unixgram" : "unix", ADDRESS_PATH_SIZE,
                       ((const struct sockaddr_un *)address)->sun_path);
        return;
    }
    bool six = address->sa_family == AF_INET6;
    char host[64] = "?";
    char port[8] = "?";
    getnameinfo(address, six ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in), host,
                sizeof host, port, sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    (void)snprintf(endpoint->name, SOCKET_NAME_SIZE, six ? "%s[%s]:%s" : "%s%s:%s",
                   endpoint->datagram ? "udp:" : "", host, port);
}

bool endpoint_takes_any_port(const struct endpoint *endpoint) {
    return endpoint->address.ss_family != AF_UNIX &&
           strcmp(strrchr(endpoint->name, ':'), ":0") == 0;
}

bool endpoint_is_allowed(const struct endpoint *endpoint, const struct settings *settings,
                         struct error *error) {
    bool bare = endpoint_is_bare(endpoint);
    if (endpoint->tls && !settings->tls_cert)
        return error_set(error, ERROR_BAD_REQUEST, "tls:%s needs tls_cert and tls_key",
                         endpoint->name);
    if (is_local((const struct sockaddr *)&endpoint->address) || settings->allow_unauthenticated ||
        (settings->token_file && !bare))
        return true;
    const char *advice = endpoint->syslog ? "syslog carries no token, so "
                         : bare           ? "bare lines carry no token, so "
                                          : "set token_file, or ";
    return error_set(error, ERROR_FORBIDDEN,
                     "%s is beyond loopback, and would let in anyone who can reach it; %sset "
                     "allow_unauthenticated if that is what you want",
                     endpoint->name, advice);
}

/* TCP and UDP may share a port number, but a path can be only one socket. */
static bool clash(const struct endpoint *a, const struct endpoint *b) {
    if (a->address.ss_family == AF_UNIX && b->address.ss_family == AF_UNIX)
        return strcmp(strchr(a->name, ':'), strchr(b->name, ':')) == 0;
    return strcmp(a->name, b->name) == 0 && !endpoint_takes_any_port(a);
}

static bool add(struct endpoints *endpoints, struct endpoint endpoint, const void *address,
                socklen_t length, const struct settings *settings, struct error *error) {
    memcpy(&endpoint.address, address, length);
    endpoint.length = length;
    endpoint_set_name(&endpoint);
    if (!endpoint_is_allowed(&endpoint, settings, error))
        return false;
    for (size_t i = 0; i < endpoints->count; i++)
        if (clash(&endpoints->at[i], &endpoint) && !endpoint.is_default)
            return error_set(error, ERROR_BAD_REQUEST, "%s is in another %s already",
                             endpoints->at[i].name, endpoints->at[i].syslog ? "syslog" : "listen");
    struct endpoint *grown = realloc(endpoints->at, (endpoints->count + 1) * sizeof *grown);
    if (!grown)
        return error_no_memory(error);
    endpoints->at = grown;
    grown[endpoints->count++] = endpoint;
    return true;
}

static bool is_repeat(const struct addrinfo *first, const struct addrinfo *entry) {
    while (first->ai_addrlen != entry->ai_addrlen ||
           memcmp(first->ai_addr, entry->ai_addr, entry->ai_addrlen) != 0)
        first = first->ai_next;
    return first != entry;
}

bool endpoints_add(struct endpoints *endpoints, const char *text, const struct endpoint *model,
                   const struct settings *settings, struct error *error) {
    struct address parts;
    if (!(model->syslog ? address_parse_syslog : address_parse)(text, &parts, error))
        return false;
    struct endpoint endpoint = *model;
    endpoint.tls = parts.tls;
    endpoint.datagram = parts.datagram;
    if (parts.path[0] != '\0') {
        struct sockaddr_un address = {.sun_family = AF_UNIX};
        memcpy(address.sun_path, parts.path, sizeof parts.path);
        return add(endpoints, endpoint, &address, sizeof address, settings, error);
    }
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    int status = getaddrinfo(parts.host, parts.port, &hints, &found);
    if (status != 0)
        return error_set(error, ERROR_UNAVAILABLE, "cannot listen on %s: %s", text,
                         gai_strerror(status));
    bool added = true;
    for (const struct addrinfo *entry = found; entry && added; entry = entry->ai_next)
        added = is_repeat(found, entry) ||
                add(endpoints, endpoint, entry->ai_addr, entry->ai_addrlen, settings, error);
    freeaddrinfo(found);
    return added;
}

void endpoints_free(struct endpoints *endpoints) {
    free(endpoints->at);
    *endpoints = (struct endpoints){0};
}
