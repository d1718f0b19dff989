/* HTTP/1.1 framing, by llhttp. */
#ifndef PROTO_WIRE_HTTP_H
#define PROTO_WIRE_HTTP_H

#include "proto/wire/framer.h"

struct http;

/* Returns NULL if memory ran out. */
struct http *http_open(const struct request_limits *limits, const riffle_allocator *allocator);
void http_close(struct http *framer);

enum frame http_read(struct http *framer, struct span *input, struct request *request,
                     size_t *payload_length);

bool http_is_mid_request(const struct http *framer);

/* How many of the next bytes are certain to be payload. */
uint64_t http_payload_left(const struct http *framer);

#endif
