#ifndef CORE_SLIDING_COPY_H
#define CORE_SLIDING_COPY_H

#include "core/base.h"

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
