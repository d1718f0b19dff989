/*
 * Little-endian encoding and decoding. An encoder or decoder that has failed stays failed, so a
 * caller can make a series of calls and check once at the end.
 */
#ifndef CORE_CODEC_H
#define CORE_CODEC_H

#include "core/base.h"

enum {
    ENCODER_BUFFER_BYTES = 4096,
    ENCODED_ITEM_MIN_BYTES = 5,
};

/* Set `sink` and `context`, and zero the rest. */
struct encoder {
    riffle_sink *sink;
    void *context;
    bool failed; /* the sink refused, and is not called again */
    size_t used;
    unsigned char buffer[ENCODER_BUFFER_BYTES];
};

void encode_u8(struct encoder *out, uint8_t value);
void encode_u32(struct encoder *out, uint32_t value);
void encode_u64(struct encoder *out, uint64_t value);
void encode_bytes(struct encoder *out, const void *data, size_t length);

/* The length as a u32, the tag as a u8, then the bytes. */
void encode_item(struct encoder *out, riffle_item item);

/* Hands what is buffered to the sink. Returns whether the sink has taken everything so far. */
bool encoder_flush(struct encoder *out);

/* Set `rest` to the borrowed input. After a failure, every call gives zeros or nothing. */
struct decoder {
    struct span rest;
    bool failed;
};

uint8_t decode_u8(struct decoder *in);
uint32_t decode_u32(struct decoder *in);
uint64_t decode_u64(struct decoder *in);

/* The results of these two point into the input. */
struct span decode_bytes(struct decoder *in, uint64_t length);
riffle_item decode_item(struct decoder *in);

/*
 * Reads a u64 count of things that take at least `min_bytes` each. Fails if the rest of the input
 * is too short to hold them.
 */
uint64_t decode_count(struct decoder *in, size_t min_bytes);

/* Marks the decoder as failed unless `valid`. Returns false if it has failed, now or earlier. */
bool decoder_require(struct decoder *in, bool valid);

/* A u8 that is 0 or 1. */
static inline bool decode_flag(struct decoder *in) {
    uint8_t flag = decode_u8(in);
    return decoder_require(in, flag <= 1) && flag;
}

static inline void encode_double(struct encoder *out, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    encode_u64(out, bits);
}

/* Fails unless it is finite. */
static inline double decode_double(struct decoder *in) {
    uint64_t bits = decode_u64(in);
    double value;
    memcpy(&value, &bits, sizeof value);
    return decoder_require(in, __builtin_isfinite(value)) ? value : 0;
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
