#ifndef PROTO_REPLY_HTTP_HEAD_H
#define PROTO_REPLY_HTTP_HEAD_H

#include "proto/reply/reply.h"

#define HTTP_CONTINUE "HTTP/1.1 100 Continue\r\n\r\n"

/* Writes the status line and headers. Only the caution may quote what a client sent. */
void http_write_head(struct buffer *out, const struct request *request, const struct reply *reply);

#endif
