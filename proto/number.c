/*
 * scan_decimal() finds the parts of a number. They are then converted either to the nearest double
 * or, with a unit, to an exact whole number.
 */
#include "proto/number.h"

#include <ctype.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum {
    U64_SAFE_DIGITS = 19,
    DECISIVE_DIGITS = 768, /* the most digits that a value halfway between two doubles can have */
    EXPONENT_TEXT_SIZE = 24,
};

/* Exponents stop growing here. No item has enough digits to bring such a number back in range. */
static const int64_t EXPONENT_CEILING = INT64_C(1) << 40;

/* The value is the digits, read as one whole number without the point, times 10^exponent. */
struct decimal {
    struct span digits; /* with the point, if there is one */
    size_t digit_count;
    uint64_t whole; /* that whole number, if it has at most U64_SAFE_DIGITS */
    int64_t exponent;
};

struct unit {
    const char *name;
    uint64_t factor;
};

static const struct unit SIZE_UNITS[] = {
    {"", 1},
    {"B", 1},
    {"K", 1ULL << 10},
    {"KiB", 1ULL << 10},
    {"kB", 1000},
    {"M", 1ULL << 20},
    {"MiB", 1ULL << 20},
    {"MB", 1000000},
    {"G", 1ULL << 30},
    {"GiB", 1ULL << 30},
    {"GB", 1000000000},
    {"T", 1ULL << 40},
    {"TiB", 1ULL << 40},
    {"TB", 1000000000000},
    {NULL, 0},
};

static const struct unit TIME_UNITS[] = {
    {"ms", 1},      {"s", 1000},     {"m", 60000},     {"min", 60000},
    {"h", 3600000}, {"d", 86400000}, {"w", 604800000}, {NULL, 0},
};

static inline bool at_digit(const char *at, const char *end) {
    return at < end && *at >= '0' && *at <= '9';
}

static inline const char *skip_sign(const char *at, const char *end) {
    return at + (at < end && (*at == '-' || *at == '+'));
}

static inline const char *scan_digits(const char *at, const char *end, struct decimal *decimal) {
    for (; at_digit(at, end); at++, decimal->digit_count++)
        decimal->whole = decimal->whole * 10 + (uint64_t)(*at - '0');
    return at;
}

/* Returns `start` if no exponent, such as e-3, is there. */
static inline const char *scan_exponent(const char *start, const char *end,
                                        struct decimal *decimal) {
    if (start == end || (*start != 'e' && *start != 'E'))
        return start;
    const char *digits = skip_sign(start + 1, end);
    const char *at = digits;
    int64_t exponent = 0;
    for (; at_digit(at, end); at++)
        if (exponent < EXPONENT_CEILING)
            exponent = exponent * 10 + (*at - '0');
    decimal->exponent += digits[-1] == '-' ? -exponent : exponent;
    return at > digits ? at : start;
}

/* Scans a number without a sign, such as 12, 1.5e3, .5 or 5. Returns where it ends, or NULL. */
static ALWAYS_INLINE const char *scan_decimal(const char *start, const char *end,
                                              struct decimal *decimal) {
    *decimal = (struct decimal){0};
    const char *at = scan_digits(start, end, decimal);
    if (at < end && *at == '.') {
        const char *fraction = at + 1;
        at = scan_digits(fraction, end, decimal);
        decimal->exponent = fraction - at;
    }
    decimal->digits = (struct span){start, (size_t)(at - start)};
    return decimal->digit_count > 0 ? scan_exponent(at, end, decimal) : NULL;
}

/*
 * Gives strtod() the number without a decimal point, so that the locale cannot matter. Digits past
 * the decisive ones can only break a tie in rounding, so one digit stands for them all.
 */
static double to_double_slowly(struct span digits, int64_t exponent) {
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

/*
 * Usually both the whole number and the power of ten are exact as doubles. One multiplication or
 * division then rounds correctly (Clinger, 1990).
 */
static inline double to_double(const struct decimal *decimal) {
    static const double POWERS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    uint64_t power = (uint64_t)llabs(decimal->exponent);
    if (FLT_EVAL_METHOD != 0 || decimal->digit_count > U64_SAFE_DIGITS ||
        decimal->whole > UINT64_C(1) << DBL_MANT_DIG || power >= COUNT_OF(POWERS))
        return to_double_slowly(decimal->digits, decimal->exponent);
    double whole = (double)(int64_t)decimal->whole;
    return decimal->exponent < 0 ? whole / POWERS[power] : whole * POWERS[power];
}

bool decimal_read(struct span text, double *number) {
    if (text.length == 0)
        return false;
    const char *end = text.data + text.length;
    struct decimal decimal;
    if (scan_decimal(skip_sign(text.data, end), end, &decimal) != end)
        return false;
    double magnitude = to_double(&decimal);
    if (isinf(magnitude))
        return false;
    *number = text.data[0] == '-' ? -magnitude : magnitude;
    return true;
}

/* Removes a number from the start of `text`. Here a point needs a digit on each side. */
static bool take_decimal(struct span *text, struct decimal *decimal) {
    if (text->length == 0)
        return false;
    const char *after = scan_decimal(text->data, text->data + text->length, decimal);
    if (!after || text->data[0] == '.' || text->data[decimal->digits.length - 1] == '.')
        return false;
    *text = span_after(*text, (size_t)(after - text->data));
    return true;
}

/* Digits that do not fit must be zeros, and are added to the exponent instead. */
static bool read_exactly(struct span digits, uint128 *value, int64_t *exponent) {
    *value = 0;
    for (size_t i = 0; i < digits.length; i++) {
        char digit = digits.data[i];
        if (digit == '.')
            continue;
        if (*value <= UINT64_MAX)
            *value = *value * 10 + (unsigned)(digit - '0');
        else if (digit == '0')
            ++*exponent;
        else
            return false;
    }
    return true;
}

/*
 * The number times `factor`. Fails on overflow. A fraction in the result is an error if the factor
 * is 1, as for 1.5 bytes, and is otherwise dropped, as for 0.1K.
 */
static bool to_u64(struct decimal decimal, uint64_t factor, uint64_t *result) {
    uint128 value;
    if (!read_exactly(decimal.digits, &value, &decimal.exponent))
        return false;
    value *= factor;
    for (; decimal.exponent < 0 && value > 0; decimal.exponent++) {
        if (factor == 1 && value % 10 != 0)
            return false;
        value /= 10;
    }
    for (; decimal.exponent > 0 && value > 0 && value <= UINT64_MAX; decimal.exponent--)
        value *= 10;
    if (value > UINT64_MAX)
        return false;
    *result = (uint64_t)value;
    return true;
}

static void skip_spaces(struct span *text) {
    while (span_starts_with(*text, " "))
        *text = span_after(*text, 1);
}

static bool take_quantity(struct span *text, const struct unit *units, uint64_t *result) {
    struct decimal number;
    if (!take_decimal(text, &number))
        return false;
    skip_spaces(text);
    size_t length = 0;
    while (length < text->length && isalpha((unsigned char)text->data[length]))
        length++;
    for (const struct unit *unit = units; unit->name; unit++) {
        if (strlen(unit->name) == length && strncasecmp(unit->name, text->data, length) == 0) {
            *text = span_after(*text, length);
            skip_spaces(text);
            return to_u64(number, unit->factor, result);
        }
    }
    return false;
}

bool number_read_count(struct span text, uint64_t *count) {
    struct decimal number;
    return take_decimal(&text, &number) && text.length == 0 && to_u64(number, 1, count);
}

bool number_read_size(struct span text, uint64_t *bytes) {
    uint64_t size = 0;
    if (!take_quantity(&text, SIZE_UNITS, &size) || text.length > 0)
        return false;
    *bytes = size;
    return true;
}

bool number_read_duration(struct span text, uint64_t *duration_ms) {
    uint64_t total = 0;
    do {
        uint64_t part = 0;
        if (!take_quantity(&text, TIME_UNITS, &part) || part > UINT64_MAX - total)
            return false;
        total += part;
    } while (text.length > 0);
    *duration_ms = total;
    return true;
}
