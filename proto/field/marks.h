/* Finds the bytes that give JSON its structure, 64 at a time, in portable code or with AVX2. */
#ifndef PROTO_FIELD_MARKS_H
#define PROTO_FIELD_MARKS_H

#include "proto/field/text_block.h"

enum {
    CURLY_BIT = '{' ^ '[' /* setting this bit turns [ into { and ] into } */
};

/* Masks in which bit i stands for byte i of a block. */
struct marks {
    uint64_t backslashes;
    uint64_t quotes;
    uint64_t brackets;
    uint64_t wanted; /* bytes equal to the one that the caller asked for */
};

/* Marks the 64 bytes from `at`, or those up to the end of `text` if there are fewer. */
typedef struct marks block_marker(struct span text, const char *at, char wanted);

static inline plain_block either_bracket(plain_block bytes, char curly_bit) {
    bytes |= (signed char)curly_bit;
    return equal_to(bytes, '{') | equal_to(bytes, '}');
}

static inline struct marks mark_portably(struct span text, const char *at, char wanted) {
    struct text_block block = text_block_load(text, at);
    return (struct marks){text_block_mask(&block, equal_to, '\\'),
                          text_block_mask(&block, equal_to, '"'),
                          text_block_mask(&block, either_bracket, CURLY_BIT),
                          text_block_mask(&block, equal_to, wanted)};
}

#ifdef __x86_64__
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2,bmi,bmi2")))

static inline bool can_mark_with_avx2(struct span text) {
    return text.length >= BLOCK_BYTES && __builtin_cpu_supports("avx2") &&
           __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
}

static inline __m256i AVX2 half_equal_to(__m256i half, char byte) {
    return _mm256_cmpeq_epi8(half, _mm256_set1_epi8(byte));
}

static inline __m256i AVX2 half_brackets(__m256i half) {
    half |= _mm256_set1_epi8(CURLY_BIT);
    return half_equal_to(half, '{') | half_equal_to(half, '}');
}

static inline uint64_t AVX2 halves_mask(__m256i low, __m256i high) {
    return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)_mm256_movemask_epi8(high) << 32;
}

static inline struct marks AVX2 mark_with_avx2(struct span text, const char *at, char wanted) {
    size_t overlap = BLOCK_BYTES - min_u64((size_t)(text.data + text.length - at), BLOCK_BYTES);
    __m256i low = _mm256_loadu_si256((const void *)(at - overlap));
    __m256i high = _mm256_loadu_si256((const void *)(at - overlap + sizeof low));
    return (struct marks){
        halves_mask(half_equal_to(low, '\\'), half_equal_to(high, '\\')) >> overlap,
        halves_mask(half_equal_to(low, '"'), half_equal_to(high, '"')) >> overlap,
        halves_mask(half_brackets(low), half_brackets(high)) >> overlap,
        halves_mask(half_equal_to(low, wanted), half_equal_to(high, wanted)) >> overlap};
}
#endif

#endif
