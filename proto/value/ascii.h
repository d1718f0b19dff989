/* Classes of bytes, which unlike those of <ctype.h> do not depend on the locale. */
#ifndef PROTO_VALUE_ASCII_H
#define PROTO_VALUE_ASCII_H

#include "core/base.h"

static inline bool ascii_is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static inline bool ascii_is_upper(char byte) {
    return byte >= 'A' && byte <= 'Z';
}

static inline bool ascii_is_lower(char byte) {
    return byte >= 'a' && byte <= 'z';
}

static inline bool ascii_is_letter(char byte) {
    return ascii_is_lower(byte) || ascii_is_upper(byte);
}

/* NUL past the end. */
static inline char ascii_at(struct span text, size_t offset) {
    if (offset >= text.length)
        return '\0';
    return text.data[offset];
}

/* How many bytes in a row are of a class, from `offset` on. */
static inline size_t ascii_run(struct span text, size_t offset, bool (*is_of_class)(char)) {
    size_t end = offset;
    while (end < text.length && is_of_class(text.data[end]))
        end++;
    return end - offset;
}

#endif
