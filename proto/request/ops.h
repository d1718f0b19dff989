#ifndef PROTO_REQUEST_OPS_H
#define PROTO_REQUEST_OPS_H

#include "proto/request/request.h"

struct op_info {
    const char *name;
    enum role role;
    uint64_t required; /* FIELD_BITs; op_takes() knows the optional ones too */
    const char *summary;
    const char *example;
};

extern const struct op_info OPS[OP_COUNT];

#endif
