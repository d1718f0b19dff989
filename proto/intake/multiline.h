/* Events of several lines. */
#ifndef PROTO_INTAKE_MULTILINE_H
#define PROTO_INTAKE_MULTILINE_H

#include "proto/field/pattern.h"

/* Compiles a `multiline` that is a pattern for first lines. */
struct pattern *multiline_compile(struct span source, const riffle_allocator *allocator,
                                  struct error *error);

#endif
