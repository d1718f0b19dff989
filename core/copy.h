#ifndef CORE_COPY_H
#define CORE_COPY_H

#include "core/base.h"

enum {
    CACHE_LINE_BYTES = 64,
    PREFETCHED_BYTES = 4 * CACHE_LINE_BYTES, /* the processor prefetches further bytes by itself */
};

/*
 * Prefetches the start of an item. To avoid a branch on the length, it may ask for a short item's
 * last cache line several times.
 */
static inline void prefetch_item(riffle_item item) {
#pragma GCC unroll 5
    for (size_t at = 0; at <= PREFETCHED_BYTES; at += CACHE_LINE_BYTES)
        __builtin_prefetch((const char *)item.data + min_u64(at, item.length));
}

/* As memcpy(), but inline for 8 to 16 bytes. `from` may be NULL if `length` is 0. */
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
