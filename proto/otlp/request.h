/* The readers of an ExportLogsServiceRequest. Each returns false once it has set the error. */
#ifndef PROTO_OTLP_REQUEST_H
#define PROTO_OTLP_REQUEST_H

#include "proto/otlp/writer.h"

bool otlp_read_protobuf(struct otlp_writer *writer, struct span body);
bool otlp_read_json(struct otlp_writer *writer, struct span body);

#endif
