#include "proto/value/quantity.h"

#include "proto/number.h"
#include "proto/value/ascii.h"

#include <math.h>

enum {
    MAX_QUANTITY_LENGTH = 64,
    EXPONENT_SIZE = 4,
};

/* The two ways to write µs are the micro sign and the Greek letter. */
static const struct quantity_unit {
    const char *name;
    double size;
    enum dimension dimension;
    char exponent[EXPONENT_SIZE]; /* the size again, if it is a power of ten */
} UNITS[] = {
    {"ms", 1e-3, DIMENSION_TIME, "e-3"},      {"s", 1, DIMENSION_TIME, ""},
    {"\u00b5s", 1e-6, DIMENSION_TIME, "e-6"}, {"\u03bcs", 1e-6, DIMENSION_TIME, "e-6"},
    {"us", 1e-6, DIMENSION_TIME, "e-6"},      {"ns", 1e-9, DIMENSION_TIME, "e-9"},
    {"sec", 1, DIMENSION_TIME, ""},           {"m", 60, DIMENSION_TIME, ""},
    {"min", 60, DIMENSION_TIME, ""},          {"h", 3600, DIMENSION_TIME, ""},
    {"d", 86400, DIMENSION_TIME, ""},         {"B", 1, DIMENSION_SIZE, ""},
    {"bytes", 1, DIMENSION_SIZE, ""},         {"kB", 1e3, DIMENSION_SIZE, "e3"},
    {"KB", 1e3, DIMENSION_SIZE, "e3"},        {"MB", 1e6, DIMENSION_SIZE, "e6"},
    {"GB", 1e9, DIMENSION_SIZE, "e9"},        {"TB", 1e12, DIMENSION_SIZE, "e12"},
    {"K", 0x1p10, DIMENSION_SIZE, ""},        {"KiB", 0x1p10, DIMENSION_SIZE, ""},
    {"M", 0x1p20, DIMENSION_SIZE, ""},        {"MiB", 0x1p20, DIMENSION_SIZE, ""},
    {"G", 0x1p30, DIMENSION_SIZE, ""},        {"GiB", 0x1p30, DIMENSION_SIZE, ""},
    {"T", 0x1p40, DIMENSION_SIZE, ""},        {"TiB", 0x1p40, DIMENSION_SIZE, ""},
};

static bool is_of_number(char byte) {
    return ascii_is_digit(byte) || byte == '.';
}

static bool is_of_unit(char byte) {
    return ascii_is_letter(byte) || (unsigned char)byte >= 0x80;
}

static size_t exponent_length(struct span text) {
    if ((ascii_at(text, 0) | ' ') != 'e')
        return 0;
    size_t start = ascii_at(text, 1) == '-' || ascii_at(text, 1) == '+' ? 2 : 1;
    return start + ascii_run(text, start, ascii_is_digit);
}

static const struct quantity_unit *take_unit(struct span *text) {
    size_t start = ascii_at(*text, 0) == ' ';
    struct span name = {text->data + start, ascii_run(*text, start, is_of_unit)};
    *text = span_after(*text, start + name.length);
    for (const struct quantity_unit *unit = UNITS; unit < UNITS + COUNT_OF(UNITS); unit++)
        if (span_is_word(name, unit->name))
            return unit;
    return NULL;
}

/* Takes a number and its unit. 12.5ms is read as 12.5e-3, so that it is rounded only once. */
static const struct quantity_unit *take_part(struct span *text, double *value) {
    struct span number = {text->data, ascii_run(*text, 0, is_of_number)};
    if (number.length == 0)
        return NULL;
    size_t own_exponent = exponent_length(span_after(*text, number.length));
    number.length += own_exponent;
    *text = span_after(*text, number.length);
    const struct quantity_unit *unit = take_unit(text);
    if (!unit)
        return NULL;
    char scaled[MAX_QUANTITY_LENGTH + EXPONENT_SIZE];
    memcpy(scaled, number.data, number.length);
    memcpy(scaled + number.length, unit->exponent, EXPONENT_SIZE);
    bool is_scaled = own_exponent == 0 && unit->exponent[0] != '\0';
    if (!decimal_read(is_scaled ? span_of(scaled) : number, value))
        return NULL;
    *value *= is_scaled ? 1 : unit->size;
    return unit;
}

/* A time may have several parts, each in a smaller unit than the last. */
static bool read_parts(struct span text, struct quantity *sum) {
    const struct quantity_unit *unit = take_part(&text, &sum->value);
    if (!unit)
        return false;
    sum->dimension = unit->dimension;
    while (text.length > 0 && sum->dimension == DIMENSION_TIME) {
        text = span_after(text, text.data[0] == ' ');
        double value = 0;
        const struct quantity_unit *next = take_part(&text, &value);
        if (!next || next->dimension != DIMENSION_TIME || next->size >= unit->size)
            return false;
        sum->value += value;
        unit = next;
    }
    return text.length == 0 && isfinite(sum->value);
}

bool quantity_read(struct span text, struct quantity *quantity) {
    struct quantity read = {0};
    if (!decimal_read(text, &read.value)) {
        if (text.length == 0 || text.length > MAX_QUANTITY_LENGTH)
            return false;
        bool is_negative = text.data[0] == '-';
        if (!read_parts(span_after(text, is_negative || text.data[0] == '+'), &read))
            return false;
        read.value = is_negative ? -read.value : read.value;
    }
    *quantity = read;
    return true;
}

const char *dimension_unit(enum dimension dimension) {
    static const char *const NAMES[DIMENSION_COUNT] = {NULL, "seconds", "bytes"};
    return NAMES[dimension];
}
