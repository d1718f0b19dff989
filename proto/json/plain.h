/*
 * The inner loop of reading and writing JSON strings. A byte is plain if it is ASCII and needs no
 * escape. We test 16 bytes at a time, which every x86-64 and aarch64 processor can do, so there is
 * no need to detect the processor's features.
 */
#ifndef PROTO_JSON_PLAIN_H
#define PROTO_JSON_PLAIN_H

#include "core/base.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum {
    PLAIN_BLOCK_BYTES = 16
};

/* Signed, so that one comparison finds both control bytes and bytes that are not ASCII. */
typedef signed char plain_block __attribute__((vector_size(PLAIN_BLOCK_BYTES)));

static inline bool json_is_space(char byte) {
    return __builtin_expect(byte <= ' ', 0) &&
           (byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t');
}

static inline bool json_is_plain(char byte) {
    return (signed char)byte >= ' ' && byte != '"' && byte != '\\';
}

/* Whether any of the 16 bytes from `at` is not plain. If so, sets *found to the first of them. */
static inline bool plain_block_stops(const char *at, const char **found) {
    plain_block bytes;
    memcpy(&bytes, at, sizeof bytes);
    plain_block stops = (plain_block)((bytes < ' ') | (bytes == '"') | (bytes == '\\'));
#ifdef __SSE2__
    unsigned mask = (unsigned)_mm_movemask_epi8((__m128i)stops);
    if (!mask)
        return false;
    *found = at + __builtin_ctz(mask);
#else
    uint64_t halves[2];
    memcpy(halves, &stops, sizeof halves);
    if (!(halves[0] | halves[1]))
        return false;
    size_t half = !halves[0];
    int bit = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? __builtin_ctzll(halves[half])
                                                        : __builtin_clzll(halves[half]);
    *found = at + 8 * half + bit / 8;
#endif
    return true;
}

#ifdef __SSE2__
/*
 * Skips plain bytes and escaped quotes inside a string, 64 bytes at a time. It stops at any other
 * byte, or when fewer than 64 are left. `at` must not be in the middle of an escape, and the result
 * never is.
 */
static inline const char *json_skip_simple_text(const char *at, const char *end) {
    for (const int length = 4 * PLAIN_BLOCK_BYTES; end - at >= length;) {
        uint64_t quotes = 0;
        uint64_t slashes = 0;
        uint64_t others = 0;
#pragma GCC unroll 4
        for (int i = 0; i < length; i += PLAIN_BLOCK_BYTES) {
            plain_block bytes;
            memcpy(&bytes, at + i, sizeof bytes);
            quotes |= (uint64_t)_mm_movemask_epi8((__m128i)(bytes == '"')) << i;
            slashes |= (uint64_t)_mm_movemask_epi8((__m128i)(bytes == '\\')) << i;
            others |= (uint64_t)_mm_movemask_epi8((__m128i)(bytes < ' ')) << i;
        }
        uint64_t stops = others | (quotes & ~(slashes << 1)) | (slashes & ~(quotes >> 1));
        if (stops)
            return at + __builtin_ctzll(stops);
        at += length;
    }
    return at;
}
#else
static inline const char *json_skip_simple_text(const char *at, const char *end) {
    (void)end;
    return at;
}
#endif

/* The first byte that is not plain, or `end`. Nothing outside [at, end) is read. */
static inline const char *json_skip_plain(const char *at, const char *end) {
    if (end - at < PLAIN_BLOCK_BYTES) {
        while (at < end && json_is_plain(*at))
            at++;
        return at;
    }
    const char *found = end;
    const char *last_block = end - PLAIN_BLOCK_BYTES;
    for (; at < last_block; at += PLAIN_BLOCK_BYTES)
        if (plain_block_stops(at, &found))
            return found;
    /* The last block may overlap the previous one. That is harmless, as those bytes were plain. */
    return plain_block_stops(last_block, &found) ? found : end;
}

#endif
