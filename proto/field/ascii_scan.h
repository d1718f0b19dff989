/* Small steps that the readers of log lines share. None depends on the locale. */
#ifndef PROTO_FIELD_ASCII_SCAN_H
#define PROTO_FIELD_ASCII_SCAN_H

#include "proto/field/text_block.h"
#include "proto/value/ascii.h"

/* Marks a function that fills a table, which threads can then read with no lock. */
#define BEFORE_MAIN __attribute__((constructor))

/* A space or a control character. */
static inline bool ascii_is_blank(char byte) {
    return (unsigned char)byte <= ' ';
}

static inline bool ascii_is_among(char byte, const char *set) {
    for (; *set != '\0'; set++)
        if (byte == *set)
            return true;
    return false;
}

static inline const char *ascii_end(struct span text) {
    return text.data + text.length;
}

static inline struct span ascii_between(const char *start, const char *end) {
    return (struct span){start, (size_t)(end - start)};
}

static inline const char *ascii_skip_digits(const char *at, const char *end) {
    while (at < end && ascii_is_digit(*at))
        at++;
    return at;
}

static inline const char *ascii_skip_blanks(const char *at, const char *end) {
    while (at < end && ascii_is_blank(*at))
        at++;
    return at;
}

static inline bool ascii_is_number(struct span text) {
    return text.length > 0 && ascii_skip_digits(text.data, ascii_end(text)) == ascii_end(text);
}

/* Larger numbers become UINT32_MAX. */
static inline uint32_t ascii_number(struct span digits) {
    uint64_t number = 0;
    for (size_t i = 0; i < digits.length; i++)
        number = min_u64(number * 10 + (uint64_t)(digits.data[i] - '0'), UINT32_MAX);
    return (uint32_t)number;
}

/* Whether `text` starts like `shape`, in which 0 stands for a digit and a for a letter. */
static inline bool ascii_has_shape(struct span text, const char *shape) {
    size_t length = strlen(shape);
    if (text.length < length)
        return false;
#pragma GCC unroll 16
    for (size_t i = 0; i < length; i++) {
        char byte = text.data[i];
        if (shape[i] == '0' ? !ascii_is_digit(byte)
                            : (shape[i] == 'a' ? !ascii_is_letter(byte) : byte != shape[i]))
            return false;
    }
    return true;
}

/* The first byte for which `test` holds, or `end`. It beats memchr() over a word or two. */
static ALWAYS_INLINE const char *ascii_find(const char *at, const char *end,
                                            plain_block (*test)(plain_block bytes, char argument),
                                            char argument) {
    plain_block bytes;
    for (; end - at >= PLAIN_BLOCK_BYTES; at += PLAIN_BLOCK_BYTES) {
        memcpy(&bytes, at, sizeof bytes);
        uint64_t hits = text_block_part_mask(test(bytes, argument));
        if (hits)
            return at + __builtin_ctzll(hits);
    }
    while (at < end && !test((plain_block){(signed char)*at}, argument)[0])
        at++;
    return at;
}

static inline const char *ascii_find_byte(const char *at, const char *end, char byte) {
    return ascii_find(at, end, equal_to, byte);
}

static inline plain_block from_nul_to(plain_block bytes, char highest) {
    return (plain_block)((bytes >= 0) & (bytes <= (signed char)highest));
}

static inline const char *ascii_find_blank(const char *at, const char *end) {
    return ascii_find(at, end, from_nul_to, ' ');
}

static inline plain_block quote_or_escape(plain_block bytes, char quote) {
    return equal_to(bytes, quote) | equal_to(bytes, '\\') | equal_to(bytes, '\n');
}

/* The first `quote` that no backslash escapes, or else the end of the line. */
static inline const char *ascii_find_quote(const char *at, const char *end, char quote) {
    while ((at = ascii_find(at, end, quote_or_escape, quote)) < end && *at == '\\')
        at += end - at > 1 && at[1] != '\n' ? 2 : 1;
    return at;
}

/* Takes the bytes up to the next blank off `text`, and also that blank. */
static inline struct span ascii_take_word(struct span *text) {
    struct span word = ascii_between(text->data, ascii_find_blank(text->data, ascii_end(*text)));
    *text = span_after(*text, min_u64(word.length + 1, text->length));
    return word;
}

static inline struct span ascii_first_line(struct span text) {
    const char *newline = memchr(text.data, '\n', text.length);
    return newline ? ascii_between(text.data, newline) : text;
}

#endif
