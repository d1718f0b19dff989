#ifndef PROTO_INTAKE_OUTLET_H
#define PROTO_INTAKE_OUTLET_H

#include "proto/fault.h"

/* Where a decoder gets memory, and sends its output and its faults. All of it is borrowed. */
struct outlet {
    bool (*write)(void *context, struct span bytes); /* false once it has set the fault */
    void *context;
    const riffle_allocator *allocator;
    struct fault *fault;
};

#endif
