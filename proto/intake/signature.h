/* What the first bytes of a text payload say about the rest. */
#ifndef PROTO_INTAKE_SIGNATURE_H
#define PROTO_INTAKE_SIGNATURE_H

#include "core/base.h"

enum {
    SIGNATURE_MAX_LENGTH = 10
};

enum signature_kind {
    SIGNATURE_NONE,
    SIGNATURE_BYTE_ORDER_MARK, /* `name` is the charset */
    SIGNATURE_GZIP,
    SIGNATURE_ZSTD,
    SIGNATURE_UNSUPPORTED, /* `name` is the kind of file */
};

struct signature {
    char bytes[SIGNATURE_MAX_LENGTH + 1];
    uint8_t length;
    enum signature_kind kind;
    const char *name;
};

/*
 * Returns NULL if more bytes are needed to tell, which is never so once `start` holds a whole line
 * or SIGNATURE_MAX_LENGTH bytes, or is `complete`.
 */
const struct signature *signature_find(struct span start, bool complete);

#endif
