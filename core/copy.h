#ifndef CORE_COPY_H
#define CORE_COPY_H

#include "core/base.h"

enum {
    CACHE_LINE_BYTES = 64,
    PREFETCHED_BYTES = 4 * CACHE_LINE_BYTES, /* past these, the processor sees the pattern */
};

/* It has no branch on the length, so the last line may be asked for several times. */
static inline void prefetch_item(riffle_item item) {
#pragma GCC unroll 5
    for (size_t at = 0; at <= PREFETCHED_BYTES; at += CACHE_LINE_BYTES)
        __builtin_prefetch((const char *)item.data + min_u64(at, item.length));
}

/* memcpy, without the call for a record of one or two words. `from` may be NULL if empty. */
static inline void copy_bytes(char *to, const char *from, size_t length) {
    const size_t word = sizeof(uint64_t);
    if (length >= word && length <= 2 * word) {
        memcpy(to, from, word);
        memcpy(to + length - word, from + length - word, word);
    } else if (length > 0) {
        memcpy(to, from, length);
    }
}

#endif
