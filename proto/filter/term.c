#include "proto/filter/term.h"

#include "proto/field/ascii_scan.h"
#include "proto/filter/glob.h"

bool term_is_status_class(struct span text) {
    return text.length == strlen("5xx") && ascii_is_among(text.data[0], "12345") &&
           ascii_is_among(text.data[1], "xX") && ascii_is_among(text.data[2], "xX");
}

static bool has_byte(struct span text, char byte) {
    return memchr(text.data, byte, text.length) != NULL;
}

static bool is_of_number(char byte) {
    return ascii_is_digit(byte) || byte == '.';
}

static bool is_of_unit(char byte) {
    return ascii_is_letter(byte) || is_of_number(byte) || ascii_is_among(byte, "%_");
}

/* As in 10k, 90% and 1m30. */
static bool has_unknown_unit(struct span value) {
    size_t digits = ascii_run(value, 0, is_of_number);
    return digits > 0 && digits < value.length &&
           digits + ascii_run(value, digits, is_of_unit) == value.length;
}

/* Comparing bytes is the last resort: by those, "error" is below "warn", and 9 is above 10k. */
static const char *interpret_order(struct term *term) {
    if (term->selector->kind == SELECTOR_TIME)
        return "@time is the stamp as it is written; for a range of time, give since and until";
    if (quantity_read(term->value, &term->number))
        term->kind = TERM_NUMBER;
    else if (term->is_quoted)
        return NULL;
    else if ((term->level = level_of_word(term->value)) != LEVEL_NONE)
        term->kind = TERM_LEVEL;
    else if (term_is_status_class(term->value))
        return "a class goes with = or !=; or write a number, as in status>=500";
    else if (has_unknown_unit(term->value))
        return "this unit is not known; write one such as ms, s, m, h, kB, MB or MiB, or quote the "
               "value to compare it as text";
    else if (ascii_has_shape(term->value, "00:00") || ascii_has_shape(term->value, "0:00"))
        return "for a range of time, give since and until; or quote the value to compare it as "
               "text";
    return NULL;
}

static const char *interpret_level(struct term *term) {
    term->kind = TERM_LEVEL;
    term->level = level_of_word(term->value);
    return term->level == LEVEL_NONE ? "@level is one of trace, debug, info, warn, error and fatal"
                                     : NULL;
}

const char *term_interpret(struct term *term) {
    bool has_star = has_byte(term->value, '*');
    if (term->kind == TERM_GLOB && (has_star || has_byte(term->value, '?')))
        return NULL;
    if (has_star && !term->is_quoted)
        return "* is a wildcard only after a colon, as in host:web-* or not host:web-*; for a real "
               "*, quote the value";
    if (term->selector->kind == SELECTOR_LEVEL)
        return interpret_level(term);
    if (term_asks_order(term))
        return interpret_order(term);
    if (!term->is_quoted && term_is_status_class(term->value))
        term->kind = TERM_STATUS_CLASS;
    else if (!term->is_quoted && term->kind == TERM_TEXT &&
             quantity_read(term->value, &term->number))
        term->kind = TERM_NUMBER;
    return NULL;
}

static enum relation relation_of(double a, double b) {
    return a < b ? RELATION_LESS : a > b ? RELATION_GREATER : RELATION_EQUAL;
}

static enum relation compare_bytes(struct span a, struct span b) {
    int order = memcmp(a.data, b.data, min_u64(a.length, b.length));
    return order != 0 ? relation_of(order, 0) : relation_of((double)a.length, (double)b.length);
}

static bool is_zero(char byte) {
    return byte == '0';
}

/*
 * The digits of a number such as -012 or 12.0, from the first that is not 0.
 * Otherwise NULL data.
 */
static struct span whole_digits(struct span number) {
    size_t start = ascii_is_among(number.data[0], "+-");
    start += ascii_run(number, start, is_zero);
    struct span digits = {number.data + start, ascii_run(number, start, ascii_is_digit)};
    size_t end = start + digits.length;
    if (ascii_at(number, end) == '.')
        end += 1 + ascii_run(number, end + 1, is_zero);
    return end == number.length ? digits : (struct span){0};
}

/* For two numbers that round to one double, as long ids do. */
static enum relation break_tie(struct span a, struct span b, bool is_negative) {
    struct span first = whole_digits(is_negative ? b : a);
    struct span second = whole_digits(is_negative ? a : b);
    if (!first.data || !second.data)
        return RELATION_EQUAL;
    return first.length == second.length ? compare_bytes(first, second)
                                         : relation_of((double)first.length, (double)second.length);
}

static enum relation compare_number(const struct term *term, struct span field) {
    struct quantity number;
    if (!quantity_read(field, &number))
        return RELATION_OTHER;
    if (!quantity_fits(number, term->number.dimension) &&
        !quantity_fits(term->number, number.dimension))
        return RELATION_NONE;
    enum relation relation = relation_of(number.value, term->number.value);
    return relation == RELATION_EQUAL ? break_tie(field, term->value, number.value < 0) : relation;
}

static enum relation compare_level(const struct term *term, struct span field) {
    enum item_level level = level_of_word(field);
    return level == LEVEL_NONE ? RELATION_OTHER : relation_of(level, term->level);
}

/* Some logs hold the class itself. */
static bool is_in_class(struct span class, struct span field) {
    return field.length == class.length && field.data[0] == class.data[0] &&
           (ascii_is_number(field) || term_is_status_class(field));
}

static enum relation compare(const struct term *term, struct span field) {
    switch (term->kind) {
    case TERM_GLOB:
        return glob_matches(term->value, field) ? RELATION_EQUAL : RELATION_OTHER;
    case TERM_NUMBER:
        return compare_number(term, field);
    case TERM_LEVEL:
        return compare_level(term, field);
    case TERM_STATUS_CLASS:
        return is_in_class(term->value, field) ? RELATION_EQUAL : RELATION_OTHER;
    default:
        return compare_bytes(field, term->value);
    }
}

bool term_holds(const struct term *term, struct span field) {
    return (compare(term, field) & term->accepts) != 0;
}
