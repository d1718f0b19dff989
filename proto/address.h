/* HOST:PORT, [V6]:PORT, tls:HOST:PORT or unix:PATH. */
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
    char path[ADDRESS_PATH_SIZE]; /* empty for TCP */
    char host[ADDRESS_HOST_SIZE];
    char port[sizeof "65535"];
};

bool address_parse(const char *text, struct address *address, struct error *error);

#endif
