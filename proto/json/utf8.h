/* UTF-8 as RFC 3629 defines it: no overlong forms, no surrogates, nothing above U+10FFFF. */
#ifndef PROTO_JSON_UTF8_H
#define PROTO_JSON_UTF8_H

#include "proto/buffer.h"

enum {
    UTF8_REPLACEMENT = 0xFFFD,
};

/*
 * One character or, if not `valid`, the bytes that one U+FFFD should replace: as many as could have
 * begun a character, and at least one.
 */
struct utf8_sequence {
    unsigned length;
    bool valid;
};

/* `at` is before `end`, on a byte that is not ASCII. */
static inline struct utf8_sequence utf8_read(const char *at, const char *end) {
    unsigned lead = (unsigned char)*at;
    if (lead < 0xC2 || lead > 0xF4)
        return (struct utf8_sequence){1, false};

    unsigned length = 2U + (lead >= 0xE0) + (lead >= 0xF0);
    unsigned low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    unsigned high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    for (unsigned i = 1; i < length; i++) {
        if (at + i == end || (unsigned char)at[i] < low || (unsigned char)at[i] > high)
            return (struct utf8_sequence){i, false};
        low = 0x80;
        high = 0xBF;
    }
    return (struct utf8_sequence){length, true};
}

static inline bool utf8_is_valid(struct span text) {
    struct utf8_sequence next = {0, true};
    for (; text.length > 0 && next.valid; text = span_after(text, next.length))
        next = (unsigned char)text.data[0] < 0x80 ? (struct utf8_sequence){1, true}
                                                  : utf8_read(text.data, text.data + text.length);
    return next.valid;
}

static inline void utf8_write(struct buffer *out, uint32_t code_point) {
    static const unsigned char LEADS[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned char bytes[sizeof LEADS];
    unsigned last = 0U + (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
    for (unsigned i = last; i > 0; i--, code_point >>= 6)
        bytes[i] = (unsigned char)(0x80 | (code_point & 0x3F));
    bytes[0] = (unsigned char)(LEADS[last] | code_point);
    buffer_add(out, bytes, last + 1);
}

#endif
