/* Tests 64 bytes of text at once. The result is a mask in which bit i stands for byte i. */
#ifndef PROTO_FIELD_TEXT_BLOCK_H
#define PROTO_FIELD_TEXT_BLOCK_H

#include "proto/json/plain.h"

enum {
    BLOCK_BYTES = 64,
    BLOCK_PARTS = BLOCK_BYTES / PLAIN_BLOCK_BYTES,
};

struct text_block {
    plain_block parts[BLOCK_PARTS];
    /* Near the end of the text, the load starts this many bytes early so as not to read past it. */
    unsigned overlap;
};

/* The block that starts at `at`, which is inside `text`. Nothing outside `text` is read. */
static inline struct text_block text_block_load(struct span text, const char *at) {
    size_t left = (size_t)(text.data + text.length - at);
    char padded[BLOCK_BYTES];
    struct text_block block;
    block.overlap = left < BLOCK_BYTES ? (unsigned)(BLOCK_BYTES - left) : 0;
    const char *from = padded;
    if (text.length >= BLOCK_BYTES) {
        from = at - block.overlap;
    } else {
        memset(padded, 0, sizeof padded);
        memcpy(padded + block.overlap, at, left);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < BLOCK_PARTS; i++)
        memcpy(&block.parts[i], from + i * PLAIN_BLOCK_BYTES, PLAIN_BLOCK_BYTES);
    return block;
}

static inline plain_block equal_to(plain_block bytes, char byte) {
    return (plain_block)(bytes == (signed char)byte);
}

/* Turns a comparison's result, in which each byte is 0 or -1, into one bit for each byte. */
static inline uint64_t text_block_part_mask(plain_block hits) {
#ifdef __SSE2__
    return (unsigned)_mm_movemask_epi8((__m128i)hits);
#else
    static const plain_block BITS = {1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128};
    const uint64_t add_bytes = UINT64_C(0x0101010101010101);
    uint64_t halves[2];
    hits &= BITS;
    memcpy(halves, &hits, sizeof halves);
    return (halves[0] * add_bytes >> 56) | (halves[1] * add_bytes >> 56) << 8;
#endif
}

/* A mask of the bytes for which `test` holds. No bit is set past the end of the text. */
static inline uint64_t text_block_mask(const struct text_block *block,
                                       plain_block (*test)(plain_block bytes, char argument),
                                       char argument) {
    uint64_t mask = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < BLOCK_PARTS; i++)
        mask |= text_block_part_mask(test(block->parts[i], argument)) << (i * PLAIN_BLOCK_BYTES);
    return mask >> block->overlap;
}

#endif
