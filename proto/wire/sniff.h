#ifndef PROTO_WIRE_SNIFF_H
#define PROTO_WIRE_SNIFF_H

#include "proto/error.h"

enum protocol {
    PROTOCOL_UNDECIDED,
    PROTOCOL_JSON_LINES,
    PROTOCOL_HTTP,
    PROTOCOL_FOREIGN, /* the error says what it looks like */
};

/* Decides from a connection's first bytes: by the eighth, and by the first newline. */
enum protocol sniff_protocol(struct span start, struct error *error);

/* Whether those bytes are a browser's request rather than lines of a log. */
bool sniff_browser(struct span start);

/* Whether this is the error that sniff_protocol() sets for HTTP/2. */
bool sniff_refused_http_2(const struct error *error);

#endif
