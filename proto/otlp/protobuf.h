/*
 * Protobuf's wire format, read in place. protobuf-c needs generated code, and allocates a tree of
 * the whole request. nanopb can do without both, but reads each byte through a callback, and then
 * offers no more than this file does.
 */
#ifndef PROTO_OTLP_PROTOBUF_H
#define PROTO_OTLP_PROTOBUF_H

#include "core/base.h"

#include <endian.h>

/* One more than on the wire, so that the gaps in a table of a message's fields are UNKNOWN. */
enum protobuf_type {
    PROTOBUF_UNKNOWN,
    PROTOBUF_VARINT,
    PROTOBUF_FIXED64,
    PROTOBUF_BYTES,
    PROTOBUF_FIXED32 = 6,
};

enum {
    PROTOBUF_TYPE_BITS = 3
};

struct protobuf_field {
    uint64_t number;
    enum protobuf_type type;
    uint64_t integer; /* of a VARINT or FIXED64 */
    struct span bytes;
};

static ALWAYS_INLINE bool protobuf_take_varint(struct span *rest, uint64_t *value) {
    if (__builtin_expect(rest->length > 0 && (signed char)rest->data[0] >= 0, 1)) {
        *value = (unsigned char)rest->data[0];
        *rest = span_after(*rest, 1);
        return true;
    }
    *value = 0;
    for (unsigned shift = 0; shift < 64 && rest->length > 0; shift += 7) {
        uint64_t byte = (unsigned char)rest->data[0];
        *rest = span_after(*rest, 1);
        *value |= (byte & 0x7F) << shift;
        if (byte < 0x80)
            return true;
    }
    return false;
}

static ALWAYS_INLINE bool protobuf_take_bytes(struct span *rest, uint64_t length,
                                              struct span *bytes) {
    if (length > rest->length)
        return false;
    *bytes = (struct span){rest->data, length};
    *rest = span_after(*rest, length);
    return true;
}

/* Takes the first field off a message. Returns false if that is malformed, or cut short. */
static ALWAYS_INLINE bool protobuf_take_field(struct span *rest, struct protobuf_field *field) {
    uint64_t tag;
    if (!protobuf_take_varint(rest, &tag) || tag >> PROTOBUF_TYPE_BITS == 0)
        return false;
    *field = (struct protobuf_field){.number = tag >> PROTOBUF_TYPE_BITS,
                                     .type = (enum protobuf_type)((tag & 7) + 1)};
    if (field->type == PROTOBUF_BYTES)
        return protobuf_take_varint(rest, &field->integer) &&
               protobuf_take_bytes(rest, field->integer, &field->bytes);
    if (field->type == PROTOBUF_VARINT)
        return protobuf_take_varint(rest, &field->integer);
    if (field->type == PROTOBUF_FIXED32)
        return protobuf_take_bytes(rest, sizeof(uint32_t), &field->bytes);
    if (field->type != PROTOBUF_FIXED64 ||
        !protobuf_take_bytes(rest, sizeof(uint64_t), &field->bytes))
        return false;
    memcpy(&field->integer, field->bytes.data, sizeof(uint64_t));
    field->integer = le64toh(field->integer);
    return true;
}

#endif
