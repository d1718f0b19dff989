/*
 * HOST:PORT, [V6]:PORT, tls:HOST:PORT or unix:PATH; for syslog also
 * udp:HOST:PORT or unixgram:PATH.
 */
#ifndef PROTO_ADDRESS_H
#define PROTO_ADDRESS_H

#include "proto/error.h"

#define ADDRESS_DEFAULT "127.0.0.1:7433"

enum {
    ADDRESS_HOST_SIZE = 256,
    ADDRESS_PATH_SIZE = 108, /* of sun_path */
};

struct address {
    bool tls;
    bool datagram;
    char path[ADDRESS_PATH_SIZE]; /* empty for TCP and UDP */
    char host[ADDRESS_HOST_SIZE];
    char port[sizeof "65535"];
};

/* Only the second takes the addresses of datagram sockets. */
bool address_parse(const char *text, struct address *address, struct error *error);
bool address_parse_syslog(const char *text, struct address *address, struct error *error);

#endif
