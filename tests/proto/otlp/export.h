/* Random requests for logs, each in both encodings, and in any of the ways that those allow. */
#ifndef TESTS_PROTO_OTLP_EXPORT_H
#define TESTS_PROTO_OTLP_EXPORT_H

#include "proto/buffer.h"

struct export {
    struct buffer protobuf;
    struct buffer json;
    uint64_t records;
};

struct export export_random(uint64_t seed);
void export_free(struct export *export);

/* Adds a protobuf field that holds bytes or a message. */
void export_add_bytes(struct buffer *out, unsigned number, struct span bytes);

#endif
