/* Flags, names and keys, on top of core/codec.h. */
#ifndef DAEMON_CONTENTS_TEXT_CODEC_H
#define DAEMON_CONTENTS_TEXT_CODEC_H

#include "core/codec.h"

/* A u8 that is 0 or 1. */
static inline bool decode_flag(struct decoder *in) {
    uint8_t flag = decode_u8(in);
    return decoder_require(in, flag <= 1) && flag;
}

/* The length as a u32, then the bytes. */
static inline void encode_text(struct encoder *out, struct span text) {
    encode_u32(out, (uint32_t)text.length);
    encode_bytes(out, text.data, text.length);
}

static inline struct span decode_text(struct decoder *in) {
    return decode_bytes(in, decode_u32(in));
}

/* A flag, then the text unless it is NULL. */
static inline void encode_optional_text(struct encoder *out, const char *text) {
    encode_u8(out, text != NULL);
    if (text)
        encode_text(out, span_of(text));
}

#endif
