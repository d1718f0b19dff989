#ifndef PROTO_INTAKE_SINK_H
#define PROTO_INTAKE_SINK_H

#include "proto/error.h"

/* Where a decoder gets memory, and sends its output and its errors. All of it is borrowed. */
struct sink {
    bool (*write)(void *context, struct span bytes); /* false once it has set the error */
    void *context;
    const riffle_allocator *allocator;
    struct error *error;
};

#endif
