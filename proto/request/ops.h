#ifndef PROTO_REQUEST_OPS_H
#define PROTO_REQUEST_OPS_H

#include "proto/request/request.h"

struct op_info {
    const char *name;
    enum role role;
    uint64_t required; /* FIELD_BITs */
    uint64_t optional;
    const char *summary;
    const char *example;
};

extern const struct op_info OPS[OP_COUNT];

#endif
