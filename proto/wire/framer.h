/* What the two protocols have in common: cutting bytes into heads and payloads. */
#ifndef PROTO_WIRE_FRAMER_H
#define PROTO_WIRE_FRAMER_H

#include "proto/request/request.h"

enum frame {
    FRAME_MORE,    /* the input is used up */
    FRAME_SLOW,    /* a head is here, but is too long to parse on the loop */
    FRAME_HEAD,    /* the request is filled in; if it has a payload, that comes next */
    FRAME_PAYLOAD, /* *payload_length bytes at the front of the input, for the caller to consume */
    FRAME_END,     /* of the payload */
    FRAME_LOST,    /* the request's error says why; nothing more can be read */
};

#endif
