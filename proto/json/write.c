#include "proto/json/write.h"

#include "proto/json/plain.h"
#include "proto/json/utf8.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void write_escape(struct buffer *out, unsigned char byte) {
    static const char LETTERS[128] = {
        ['"'] = '"',  ['\\'] = '\\', ['\b'] = 'b', ['\f'] = 'f',
        ['\n'] = 'n', ['\r'] = 'r',  ['\t'] = 't',
    };
    static const char HEX[] = "0123456789abcdef";
    if (LETTERS[byte])
        buffer_add(out, (char[]){'\\', LETTERS[byte]}, 2);
    else
        buffer_add(out, (char[]){'\\', 'u', '0', '0', HEX[byte >> 4], HEX[byte & 15]}, 6);
}

/* The first byte that must be escaped or replaced, or `end`. */
static const char *skip_verbatim(const char *at, const char *end) {
    at = json_skip_plain(at, end);
    while (at < end && (signed char)*at < 0) {
        struct utf8_sequence sequence = utf8_read(at, end);
        if (!sequence.valid)
            break;
        at += sequence.length;
        if (at < end && json_is_plain(*at))
            at = json_skip_plain(at, end);
    }
    return at;
}

bool json_write_string(struct buffer *out, struct span text) {
    bool exact = true;
    buffer_add(out, "\"", 1);
    while (text.length > 0) {
        const char *end = text.data + text.length;
        const char *stop = skip_verbatim(text.data, end);
        size_t used = (size_t)(stop - text.data);
        buffer_add(out, text.data, used);
        if (stop == end)
            break;
        if ((signed char)*stop < 0) {
            utf8_write(out, UTF8_REPLACEMENT);
            used += utf8_read(stop, end).length;
            exact = false;
        } else {
            write_escape(out, (unsigned char)*stop);
            used++;
        }
        text = span_after(text, used);
    }
    buffer_add(out, "\"", 1);
    return exact;
}

/*
 * Steele and White's method: write digits until what is left is within half the gap to the next
 * double. `rest` and `margin` are in units of 2^-bits, so each step is exact.
 */
static void write_fraction(struct buffer *out, uint128 rest, int bits) {
    char digits[32] = ".";
    size_t length = 1;
    uint128 one = (uint128)1 << bits;
    for (uint128 margin = 1; rest >= margin && one - rest >= margin; margin *= 10) {
        rest *= 10;
        digits[length++] = (char)('0' + (int)(rest >> bits));
        rest &= one - 1;
    }
    if (2 * rest > one || (2 * rest == one && digits[length - 1] % 2 == 1))
        digits[length - 1]++;
    buffer_add(out, digits, length);
}

static void write_with_printf(struct buffer *out, double number) {
    char text[32];
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtod(text, NULL) == number)
            break;
    }
    buffer_add_text(out, text);
}

/* Where %g would use no exponent, this writes the same text, many times faster. */
void json_write_double(struct buffer *out, double number) {
    double size = fabs(number);
    if (size >= 1e15 || (size < 1e-4 && size > 0)) {
        write_with_printf(out, number);
        return;
    }
    int exponent;
    uint128 halves = (uint64_t)(frexp(size, &exponent) * 0x1p54);
    int bits = DBL_MANT_DIG + 1 - exponent;
    uint128 fraction = halves & (((uint128)1 << bits) - 1);
    if (signbit(number))
        buffer_add_text(out, "-");
    buffer_add_u64(out, (uint64_t)size);
    if (fraction > 0)
        write_fraction(out, fraction, bits);
}

/* The position after the valid string that opens at `at`. */
static const char *skip_valid_string(const char *at, const char *end) {
    at = json_skip_plain(at + 1, end);
    while (at < end && *at != '"')
        at = json_skip_plain(at + (*at == '\\' && at + 1 < end ? 2 : 1), end);
    return at < end ? at + 1 : end;
}

void json_write_compact(struct buffer *out, struct span value) {
    const char *end = value.data + value.length;
    for (const char *at = value.data; at < end;) {
        const char *run = at;
        while (at < end && !json_is_space(*at))
            at = *at == '"' ? skip_valid_string(at, end) : at + 1;
        buffer_add(out, run, (size_t)(at - run));
        while (at < end && json_is_space(*at))
            at++;
    }
}

static void encode_group(char *digits, const unsigned char *bytes) {
    static const char ALPHABET[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint32_t bits = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
    digits[0] = ALPHABET[bits >> 18];
    digits[1] = ALPHABET[bits >> 12 & 63];
    digits[2] = ALPHABET[bits >> 6 & 63];
    digits[3] = ALPHABET[bits & 63];
}

void base64_write(struct buffer *out, struct span bytes) {
    size_t length = (bytes.length + 2) / 3 * 4;
    char *digits = buffer_reserve(out, length);
    if (!digits)
        return;
    out->length += length;
    for (; bytes.length >= 3; bytes = span_after(bytes, 3), digits += 4)
        encode_group(digits, (const unsigned char *)bytes.data);
    if (bytes.length > 0) {
        unsigned char last[3] = {0};
        memcpy(last, bytes.data, bytes.length);
        encode_group(digits, last);
        memset(digits + bytes.length + 1, '=', 3 - bytes.length);
    }
}

void json_write_time(struct buffer *out, uint64_t time_ms) {
    static const uint64_t END_OF_9999_MS = UINT64_C(253402300799999);
    time_ms = min_u64(time_ms, END_OF_9999_MS);
    time_t seconds = (time_t)(time_ms / 1000);
    struct tm utc;
    char text[32] = "";
    (void)strftime(text, sizeof text, "%FT%T", gmtime_r(&seconds, &utc));
    buffer_add_format(out, "\"%s.%03uZ\"", text, (unsigned)(time_ms % 1000));
}
