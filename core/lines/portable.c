/* Compares eight bytes at a time in an ordinary register. */
#include "core/lines/kernel.h"

static inline uint64_t load_little_endian(const char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

/* Sets bit i of the result if byte i of the word is 0. */
static inline uint64_t zero_bytes(uint64_t word) {
    const uint64_t low_bits = UINT64_C(0x7f7f7f7f7f7f7f7f);
    uint64_t high_bit_if_zero = ~(((word & low_bits) + low_bits) | word | low_bits);
    return high_bit_if_zero * UINT64_C(0x0002040810204081) >> 56;
}

static inline uint64_t portable_match(const char *chunk, char byte) {
    uint64_t repeated = UINT64_C(0x0101010101010101) * (uint8_t)byte;
    uint64_t matches = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < CHUNK; i += sizeof(uint64_t))
        matches |= zero_bytes(load_little_endian(chunk + i) ^ repeated) << i;
    return matches;
}

DEFINE_LINE_SCANNER(LINES_PORTABLE_SCANNER, portable, );
