#include "proto/address.h"

#include "proto/number.h"

#include <stdio.h>

static bool parse_path(const char *path, struct address *address, struct error *error) {
    size_t length = strlen(path);
    if (length == 0)
        return error_set(error, ERROR_BAD_REQUEST, "unix: needs a path after it");
    if (length >= sizeof address->path)
        return error_set(error, ERROR_BAD_REQUEST,
                         "the socket's path is too long: %zu bytes, where the system allows %zu",
                         length, sizeof address->path - 1);
    memcpy(address->path, path, length + 1);
    return true;
}

static bool parse_host(struct span host, struct address *address) {
    if (span_starts_with(host, "[") && host.data[host.length - 1] == ']')
        host = (struct span){host.data + 1, host.length - 2};
    else if (memchr(host.data, ':', host.length))
        return false;
    if (host.length == 0 || host.length >= sizeof address->host)
        return false;
    memcpy(address->host, host.data, host.length);
    return true;
}

bool address_parse(const char *text, struct address *address, struct error *error) {
    *address = (struct address){.tls = span_starts_with(span_of(text), "tls:")};
    if (span_starts_with(span_of(text), "unix:"))
        return parse_path(text + strlen("unix:"), address, error);

    const char *start = address->tls ? text + strlen("tls:") : text;
    const char *colon = strrchr(start, ':');
    if (!colon || !parse_host((struct span){start, (size_t)(colon - start)}, address))
        return error_set(error, ERROR_BAD_REQUEST,
                         "\"%s\" is not HOST:PORT, [V6]:PORT, tls:HOST:PORT or unix:PATH", text);
    uint64_t port = 0;
    if (!number_read_count(span_of(colon + 1), &port) || port > UINT16_MAX)
        return error_set(error, ERROR_BAD_REQUEST, "the port in \"%s\" must be from 0 to 65535",
                         text);
    (void)snprintf(address->port, sizeof address->port, "%u", (uint16_t)port);
    return true;
}
