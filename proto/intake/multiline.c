#include "proto/intake/multiline.h"

struct pattern *multiline_compile(struct span source, const riffle_allocator *allocator,
                                  struct error *error) {
    return pattern_compile(source, allocator, error);
}
