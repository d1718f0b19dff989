#include "proto/address.h"

#include "proto/number.h"

#include <stdio.h>

static bool parse_path(const char *text, const char *prefix, struct address *address,
                       struct error *error) {
    const char *path = text + strlen(prefix);
    size_t length = strlen(path);
    if (length == 0)
        return error_set(error, ERROR_BAD_REQUEST, "%s needs a path after it", prefix);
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

/* `forms` lists what the text could have been, for the error. */
static bool parse_host_and_port(const char *text, const char *prefix, const char *forms,
                                struct address *address, struct error *error) {
    const char *start = text + strlen(prefix);
    const char *colon = strrchr(start, ':');
    if (!colon || !parse_host((struct span){start, (size_t)(colon - start)}, address))
        return error_set(error, ERROR_BAD_REQUEST, "\"%s\" is not %s", text, forms);
    uint64_t port = 0;
    if (!number_read_count(span_of(colon + 1), &port) || port > UINT16_MAX)
        return error_set(error, ERROR_BAD_REQUEST, "the port in \"%s\" must be from 0 to 65535",
                         text);
    (void)snprintf(address->port, sizeof address->port, "%u", (uint16_t)port);
    return true;
}

static bool parse_stream(const char *text, const char *forms, struct address *address,
                         struct error *error) {
    *address = (struct address){.tls = span_starts_with(span_of(text), "tls:")};
    if (span_starts_with(span_of(text), "unix:"))
        return parse_path(text, "unix:", address, error);
    return parse_host_and_port(text, address->tls ? "tls:" : "", forms, address, error);
}

static bool has_datagram_prefix(struct span text) {
    return span_starts_with(text, "udp:") || span_starts_with(text, "unixgram:");
}

bool address_parse(const char *text, struct address *address, struct error *error) {
    static const char FORMS[] = "HOST:PORT, [V6]:PORT, tls:HOST:PORT or unix:PATH";
    if (!has_datagram_prefix(span_of(text)))
        return parse_stream(text, FORMS, address, error);
    /* In udp:7433, udp is the name of a host. */
    return parse_stream(text, FORMS, address, &(struct error){0}) ||
           error_set(error, ERROR_BAD_REQUEST,
                     "\"%s\" is a datagram socket, which only the syslog key of a sampler's "
                     "section takes; here an address is %s",
                     text, FORMS);
}

bool address_parse_syslog(const char *text, struct address *address, struct error *error) {
    static const char FORMS[] = "udp:HOST:PORT, HOST:PORT for TCP, tls:HOST:PORT, unixgram:PATH or "
                                "unix:PATH";
    if (!has_datagram_prefix(span_of(text)))
        return parse_stream(text, FORMS, address, error);
    *address = (struct address){.datagram = true};
    return span_starts_with(span_of(text), "udp:")
               ? parse_host_and_port(text, "udp:", FORMS, address, error)
               : parse_path(text, "unixgram:", address, error);
}
