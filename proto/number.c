#include "proto/number.h"

#include <ctype.h>
#include <strings.h>

enum {
    EXPONENT_LIMIT = 100000
};

/* digits * 10^exponent */
struct decimal {
    uint128 digits;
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

static bool digit_at(struct span text, size_t index) {
    return index < text.length && text.data[index] >= '0' && text.data[index] <= '9';
}

static bool take_digits(struct span *text, struct decimal *number, bool fraction) {
    if (!digit_at(*text, 0))
        return false;
    for (; digit_at(*text, 0); *text = span_after(*text, 1)) {
        unsigned digit = (unsigned)(text->data[0] - '0');
        if (number->digits <= UINT64_MAX)
            number->digits = number->digits * 10 + digit;
        else if (digit == 0)
            number->exponent++;
        else
            return false;
        number->exponent -= fraction;
    }
    return true;
}

static void take_exponent(struct span *text, struct decimal *number) {
    if (text->length < 2 || (text->data[0] != 'e' && text->data[0] != 'E'))
        return;
    bool negative = text->data[1] == '-';
    size_t at = negative || text->data[1] == '+' ? 2 : 1;
    if (!digit_at(*text, at))
        return;
    int64_t exponent = 0;
    for (; digit_at(*text, at); at++)
        if (exponent < EXPONENT_LIMIT)
            exponent = exponent * 10 + (text->data[at] - '0');
    number->exponent += negative ? -exponent : exponent;
    *text = span_after(*text, at);
}

static bool take_decimal(struct span *text, struct decimal *number) {
    *number = (struct decimal){0};
    if (!take_digits(text, number, false))
        return false;
    if (span_starts_with(*text, ".")) {
        *text = span_after(*text, 1);
        if (!take_digits(text, number, true))
            return false;
    }
    take_exponent(text, number);
    return true;
}

/* Fails on overflow. A fraction fails too if `whole`, and is otherwise dropped. */
static bool scale(struct decimal number, uint64_t factor, bool whole, uint64_t *result) {
    uint128 value = number.digits * factor;
    for (; number.exponent < 0 && value > 0; number.exponent++) {
        if (whole && value % 10 != 0)
            return false;
        value /= 10;
    }
    for (; number.exponent > 0 && value > 0 && value <= UINT64_MAX; number.exponent--)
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
            return scale(number, unit->factor, unit->factor == 1, result);
        }
    }
    return false;
}

bool number_read_count(struct span text, uint64_t *count) {
    struct decimal number;
    return take_decimal(&text, &number) && text.length == 0 && scale(number, 1, true, count);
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
