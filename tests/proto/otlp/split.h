/* Runs otlp_split(), and checks the promises that hold for any body. */
#ifndef TESTS_PROTO_OTLP_SPLIT_H
#define TESTS_PROTO_OTLP_SPLIT_H

#include "proto/intake/intake.h"
#include "tests/proto/support/basics.h"

struct split_setup {
    enum payload_format format;
    uint64_t max_item; /* these two are the defaults if left at 0 */
    unsigned max_depth;
    size_t fail_at; /* the allocation that fails, counting from 1 */
};

struct split {
    struct buffer items; /* each followed by a bar; the caller frees it */
    uint64_t count;
    uint64_t too_long;
    size_t allocations;
    struct error error;
};

struct split split(struct split_setup setup, struct span body);

#endif
