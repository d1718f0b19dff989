#include "proto/intake/signature.h"

#define BYTES(literal) literal, sizeof(literal) - 1

/*
 * The first match wins. A ? stands for any digit, and a _ for any byte from 0x50 to 0x5f. None is a
 * plausible start for a line of text.
 */
static const struct signature SIGNATURES[] = {
    {BYTES("\xef\xbb\xbf"), SIGNATURE_BYTE_ORDER_MARK, "UTF-8"},
    {BYTES("\xff\xfe\0\0"), SIGNATURE_BYTE_ORDER_MARK, "UTF-32LE"},
    {BYTES("\0\0\xfe\xff"), SIGNATURE_BYTE_ORDER_MARK, "UTF-32BE"},
    {BYTES("\xff\xfe"), SIGNATURE_BYTE_ORDER_MARK, "UTF-16LE"},
    {BYTES("\xfe\xff"), SIGNATURE_BYTE_ORDER_MARK, "UTF-16BE"},
    {BYTES("\x1f\x8b\x08"), SIGNATURE_GZIP, "gzip"},
    {BYTES("\x28\xb5\x2f\xfd"), SIGNATURE_ZSTD, "zstd"},
    {BYTES("_*M\x18"), SIGNATURE_ZSTD, "zstd"}, /* a skippable frame, as pzstd writes first */
    {BYTES("\xfd\x37zXZ\0"), SIGNATURE_UNSUPPORTED, "xz"},
    {BYTES("BZh?1AY&SY"), SIGNATURE_UNSUPPORTED, "bzip2"},
    {BYTES("PK\x03\x04"), SIGNATURE_UNSUPPORTED, "zip"},
    {BYTES("\x04\x22\x4d\x18"), SIGNATURE_UNSUPPORTED, "lz4"},
    {BYTES("7z\xbc\xaf\x27\x1c"), SIGNATURE_UNSUPPORTED, "7z"},
};

static const struct signature PLAIN = {BYTES(""), SIGNATURE_NONE, NULL};

static bool byte_agrees(char wanted, char byte) {
    if (wanted == '?')
        return byte >= '0' && byte <= '9';
    return wanted == '_' ? (byte & 0xf0) == 0x50 : byte == wanted;
}

static bool agrees_so_far(const struct signature *signature, struct span start) {
    for (size_t i = 0; i < min_u64(signature->length, start.length); i++)
        if (!byte_agrees(signature->bytes[i], start.data[i]))
            return false;
    return true;
}

const struct signature *signature_find(struct span start, bool complete) {
    if (start.length == 0)
        return complete ? &PLAIN : NULL;
#pragma GCC unroll 16
    for (size_t i = 0; i < COUNT_OF(SIGNATURES); i++) {
        const struct signature *signature = &SIGNATURES[i];
        if (!byte_agrees(signature->bytes[0], start.data[0]) || !agrees_so_far(signature, start))
            continue;
        if (start.length >= signature->length)
            return signature;
        if (!complete)
            return NULL;
    }
    return &PLAIN;
}
