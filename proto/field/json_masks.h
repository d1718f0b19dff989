/*
 * JSON is searched 64 bytes at a time, with masks that have one bit for each byte. A byte is inside
 * a string if an odd number of unescaped quotes come before it (Langdale and Lemire, "Parsing
 * gigabytes of JSON per second", 2019).
 */
#ifndef PROTO_FIELD_JSON_MASKS_H
#define PROTO_FIELD_JSON_MASKS_H

#include "proto/field/marks.h"

/* What a block needs to know about the end of the previous one. Each member is 0 or 1. */
struct string_state {
    uint64_t escaped;   /* it ended with a backslash that escapes this block's first byte */
    uint64_t in_string; /* it ended inside a string */
    uint64_t opened;    /* it ended with an opening quote */
};

struct json_masks {
    uint64_t in_string;    /* from an opening quote to the byte before the closing one */
    uint64_t after_opener; /* the byte after each opening quote */
    uint64_t brackets;     /* outside strings */
};

static inline uint64_t lowest_bit(uint64_t mask) {
    return mask & (0 - mask);
}

static inline uint64_t last_bit(uint64_t mask) {
    return mask >> (BLOCK_BYTES - 1);
}

/*
 * Returns the bytes that a backslash escapes, by simdjson's method. In a run of backslashes, the
 * first, third and so on each escape the next byte. The subtraction borrows along each run, which
 * handles runs that start at odd and at even positions alike. It leaves in `codes` the backslashes
 * that escape, and also the byte after each run of odd length.
 */
static inline uint64_t escaped_bytes(uint64_t backslashes, struct string_state *carry) {
    const uint64_t odd_places = UINT64_C(0xAAAAAAAAAAAAAAAA);
    uint64_t runs = backslashes & ~carry->escaped;
    uint64_t codes = ((runs << 1 | odd_places) - runs) ^ odd_places;
    uint64_t escaped = codes ^ (backslashes | carry->escaped);
    carry->escaped = last_bit(codes & backslashes);
    return escaped;
}

/* Bit i of the result is the XOR of bits 0 to i. */
static inline uint64_t running_parity(uint64_t mask) {
#pragma GCC unroll 6
    for (unsigned shift = 1; shift < BLOCK_BYTES; shift *= 2)
        mask ^= mask << shift;
    return mask;
}

static ALWAYS_INLINE struct json_masks json_masks_of(struct marks marks,
                                                     struct string_state *carry) {
    struct json_masks found;
    uint64_t quotes = marks.quotes & ~escaped_bytes(marks.backslashes, carry);
    found.in_string = running_parity(quotes) ^ (0 - carry->in_string);
    found.after_opener = (quotes & found.in_string) << 1 | carry->opened;
    found.brackets = marks.brackets & ~found.in_string;
    carry->in_string = last_bit(found.in_string);
    carry->opened = last_bit(quotes & found.in_string);
    return found;
}

static inline int64_t depth_change(char bracket) {
    return bracket == '{' || bracket == '[' ? 1 : -1;
}

#endif
