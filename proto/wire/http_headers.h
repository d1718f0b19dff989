#ifndef PROTO_WIRE_HTTP_HEADERS_H
#define PROTO_WIRE_HTTP_HEADERS_H

#include "proto/request/request.h"

/* Applies one header to a routed request. Fields in the query string win over headers. */
void http_header_apply(struct request *request, struct span name, struct span value);

/* Refuses the request if it lacks a header that it needs. */
void http_headers_end(struct request *request);

#endif
