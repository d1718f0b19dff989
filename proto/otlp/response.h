/* The replies of OTLP/HTTP, in the encoding of the request. Each replaces the reply's body. */
#ifndef PROTO_OTLP_RESPONSE_H
#define PROTO_OTLP_RESPONSE_H

#include "proto/reply/reply.h"

/* An ExportLogsServiceResponse. It is a partial success if there is `too_long` or a warning. */
void otlp_reply_success(struct reply *reply, const struct request *request, const char *warning);

/* A google.rpc.Status, with the request's error. */
void otlp_reply_failure(struct reply *reply, const struct request *request);

#endif
