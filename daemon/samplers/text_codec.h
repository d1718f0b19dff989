/* Names and keys in a snapshot: the length as a u32, then the bytes. */
#ifndef DAEMON_SAMPLERS_TEXT_CODEC_H
#define DAEMON_SAMPLERS_TEXT_CODEC_H

#include "core/codec.h"

static inline void encode_text(struct encoder *out, struct span text) {
    encode_u32(out, (uint32_t)text.length);
    encode_bytes(out, text.data, text.length);
}

static inline struct span decode_text(struct decoder *in) {
    return decode_bytes(in, decode_u32(in));
}

#endif
