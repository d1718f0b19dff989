/*
 * A number of up to 15 digits, times a power of ten up to 10^22, takes one operation on two exact
 * doubles, which rounds correctly (Clinger, 1990). The rest go to strtod(), written without a
 * decimal point so that the locale cannot matter.
 */
#include "proto/field/decimal.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    U64_SAFE_DIGITS = 19,
    DECISIVE_DIGITS = 768, /* no point halfway between doubles has more */
    EXPONENT_TEXT_SIZE = 24,
};

/* Far outside the range of a double, whatever digits an item can hold. */
static const int64_t EXPONENT_CEILING = INT64_C(1) << 40;

/* The digits as one whole number, times 10^exponent. */
struct decimal {
    struct span digits; /* there may be a point among them */
    size_t digit_count;
    uint64_t whole; /* wraps if there are too many digits */
    int64_t exponent;
};

static inline bool at_digit(const char *at, const char *end) {
    return at < end && *at >= '0' && *at <= '9';
}

static inline const char *skip_sign(const char *at, const char *end) {
    return at + (at < end && (*at == '-' || *at == '+'));
}

static inline const char *read_digits(const char *at, const char *end, struct decimal *decimal) {
    for (; at_digit(at, end); at++, decimal->digit_count++)
        decimal->whole = decimal->whole * 10 + (uint64_t)(*at - '0');
    return at;
}

static bool read_exponent(const char *at, const char *end, struct decimal *decimal) {
    if (*at != 'e' && *at != 'E')
        return false;
    const char *digits = skip_sign(at + 1, end);
    int64_t exponent = 0;
    for (at = digits; at_digit(at, end); at++)
        if (exponent < EXPONENT_CEILING)
            exponent = exponent * 10 + (*at - '0');
    decimal->exponent += digits[-1] == '-' ? -exponent : exponent;
    return at > digits && at == end;
}

static inline bool parse(const char *start, const char *end, struct decimal *decimal) {
    const char *at = read_digits(start, end, decimal);
    if (at < end && *at == '.') {
        const char *fraction = at + 1;
        at = read_digits(fraction, end, decimal);
        decimal->exponent = fraction - at;
    }
    decimal->digits = (struct span){start, (size_t)(at - start)};
    return decimal->digit_count > 0 && (at == end || read_exponent(at, end, decimal));
}

/* Digits past the decisive ones only break ties, so one more stands for them all. */
static double convert_slowly(struct span digits, int64_t exponent) {
    char text[DECISIVE_DIGITS + 1 + EXPONENT_TEXT_SIZE];
    size_t length = 0;
    for (size_t i = 0; i < digits.length; i++) {
        char digit = digits.data[i];
        if (digit == '.' || (digit == '0' && length == 0))
            continue;
        if (length <= DECISIVE_DIGITS) {
            text[length++] = digit;
            continue;
        }
        exponent++;
        if (digit != '0')
            text[DECISIVE_DIGITS] = digit;
    }
    (void)snprintf(text + length, EXPONENT_TEXT_SIZE, "e%" PRId64, exponent);
    return length > 0 ? strtod(text, NULL) : 0;
}

static inline double convert(const struct decimal *decimal) {
    static const double POWERS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    uint64_t power = (uint64_t)llabs(decimal->exponent);
    if (FLT_EVAL_METHOD != 0 || decimal->digit_count > U64_SAFE_DIGITS ||
        decimal->whole > UINT64_C(1) << DBL_MANT_DIG || power >= COUNT_OF(POWERS))
        return convert_slowly(decimal->digits, decimal->exponent);
    double whole = (double)(int64_t)decimal->whole;
    return decimal->exponent < 0 ? whole / POWERS[power] : whole * POWERS[power];
}

bool decimal_read(struct span text, double *number) {
    if (text.length == 0)
        return false;
    const char *end = text.data + text.length;
    struct decimal decimal = {0};
    if (!parse(skip_sign(text.data, end), end, &decimal))
        return false;
    double magnitude = convert(&decimal);
    if (isinf(magnitude))
        return false;
    *number = text.data[0] == '-' ? -magnitude : magnitude;
    return true;
}
