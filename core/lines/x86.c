#include "core/lines/kernel.h"

#ifdef LINES_X86
#include <immintrin.h>

#define AVX512 __attribute__((target("avx512bw,bmi,popcnt")))
#define AVX2 __attribute__((target("avx2,bmi,popcnt")))

static inline uint64_t AVX512 avx512_match(const char *chunk, char byte) {
    return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(chunk), _mm512_set1_epi8(byte));
}

static inline uint64_t AVX2 avx2_match_half(const void *half, char byte) {
    __m256i equal = _mm256_cmpeq_epi8(_mm256_loadu_si256(half), _mm256_set1_epi8(byte));
    return (uint32_t)_mm256_movemask_epi8(equal);
}

static inline uint64_t AVX2 avx2_match(const char *chunk, char byte) {
    return avx2_match_half(chunk, byte) | avx2_match_half(chunk + CHUNK / 2, byte) << CHUNK / 2;
}

DEFINE_LINE_SCANNER(LINES_AVX512_SCANNER, avx512, AVX512);
DEFINE_LINE_SCANNER(LINES_AVX2_SCANNER, avx2, AVX2);
#endif
