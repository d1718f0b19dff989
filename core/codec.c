#include "core/codec.h"

#include <limits.h>

static void send(struct encoder *out, const void *data, size_t length) {
    if (!out->failed && length > 0)
        out->failed = !out->sink(out->context, data, length);
}

bool encoder_flush(struct encoder *out) {
    send(out, out->buffer, out->used);
    out->used = 0;
    return !out->failed;
}

void encode_bytes(struct encoder *out, const void *data, size_t length) {
    if (length > sizeof out->buffer - out->used)
        encoder_flush(out);
    if (length > sizeof out->buffer) {
        send(out, data, length);
    } else if (length > 0) {
        memcpy(out->buffer + out->used, data, length);
        out->used += length;
    }
}

static void encode_number(struct encoder *out, uint64_t value, size_t width) {
    unsigned char bytes[sizeof value];
    for (size_t i = 0; i < width; i++)
        bytes[i] = (unsigned char)(value >> (CHAR_BIT * i));
    encode_bytes(out, bytes, width);
}

void encode_u8(struct encoder *out, uint8_t value) {
    encode_number(out, value, sizeof value);
}

void encode_u32(struct encoder *out, uint32_t value) {
    encode_number(out, value, sizeof value);
}

void encode_u64(struct encoder *out, uint64_t value) {
    encode_number(out, value, sizeof value);
}

void encode_item(struct encoder *out, riffle_item item) {
    encode_u32(out, item.length);
    encode_u8(out, item.tag);
    encode_bytes(out, item.data, item.length);
}

bool decoder_require(struct decoder *in, bool valid) {
    in->failed |= !valid;
    return !in->failed;
}

struct span decode_bytes(struct decoder *in, uint64_t length) {
    if (!decoder_require(in, length <= in->rest.length) || length == 0)
        return span_of("");
    struct span bytes = {in->rest.data, (size_t)length};
    in->rest = span_after(in->rest, bytes.length);
    return bytes;
}

static uint64_t decode_number(struct decoder *in, size_t width) {
    struct span bytes = decode_bytes(in, width);
    uint64_t value = 0;
    for (size_t i = 0; i < bytes.length; i++)
        value |= (uint64_t)(unsigned char)bytes.data[i] << (CHAR_BIT * i);
    return value;
}

uint8_t decode_u8(struct decoder *in) {
    return (uint8_t)decode_number(in, sizeof(uint8_t));
}

uint32_t decode_u32(struct decoder *in) {
    return (uint32_t)decode_number(in, sizeof(uint32_t));
}

uint64_t decode_u64(struct decoder *in) {
    return decode_number(in, sizeof(uint64_t));
}

riffle_item decode_item(struct decoder *in) {
    uint32_t length = decode_u32(in);
    uint8_t tag = decode_u8(in);
    struct span bytes = decode_bytes(in, length);
    return (riffle_item){bytes.data, (uint32_t)bytes.length, tag};
}

uint64_t decode_count(struct decoder *in, size_t min_bytes) {
    uint64_t count = decode_u64(in);
    return decoder_require(in, count <= in->rest.length / min_bytes) ? count : 0;
}
