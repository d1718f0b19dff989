#ifndef PROTO_WIRE_HTTP_ROUTES_H
#define PROTO_WIRE_HTTP_ROUTES_H

#include "proto/request/request.h"

/* Sets the op and fields, or the error, from a request line. It decodes `url` in place. */
void http_route(struct request *request, const char *method, char *url, size_t length);

#endif
