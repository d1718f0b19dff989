/* From what a user writes as a field, or as a `parse`, to what extraction takes. */
#include "proto/field/ascii_scan.h"
#include "proto/field/selector.h"

static void mark_indexes(struct selector *selector) {
    for (uint32_t i = 0; i < selector->step_count; i++) {
        struct selector_step *step = &selector->steps[i];
        struct span name = selector_step_name(selector, step);
        step->is_index = ascii_is_number(name) && (name.length == 1 || name.data[0] != '0');
        step->index = step->is_index ? ascii_number(name) : 0;
    }
}

static bool parse_pointer(struct selector *selector, struct span text, const char *setting,
                          struct error *error) {
    uint8_t used = 0;
    for (size_t i = 0; i < text.length; i++) {
        char byte = text.data[i];
        if (byte == '/') {
            if (selector->step_count == SELECTOR_MAX_STEPS)
                return error_set(error, ERROR_BAD_REQUEST, "%s may go at most %d levels deep",
                                 setting, SELECTOR_MAX_STEPS);
            selector->steps[selector->step_count++].name_offset = used;
            continue;
        }
        if (byte == '~') {
            if (++i == text.length || (text.data[i] != '0' && text.data[i] != '1'))
                return error_set(error, ERROR_BAD_REQUEST,
                                 "%s has a bare ~ at byte %zu; in a name, write ~0 for ~ and ~1 "
                                 "for /",
                                 setting, i);
            byte = text.data[i] == '0' ? '~' : '/';
        }
        selector->names[used++] = byte;
        selector->steps[selector->step_count - 1].name_length++;
    }
    mark_indexes(selector);
    return true;
}

static bool parse_column(struct selector *selector, struct span text, const char *setting,
                         struct error *error) {
    selector->kind = SELECTOR_COLUMN;
    selector->is_from_end = text.data[0] == '-';
    struct span digits = span_after(text, selector->is_from_end);
    if (!ascii_is_number(digits))
        return error_set(error, ERROR_BAD_REQUEST,
                         "%s must be a name such as status, a JSON Pointer such as /user/id, or a "
                         "column's number such as 9 or -1; it is \"%.*s\"",
                         setting, SPAN_ARGS(text));
    selector->column = ascii_number(digits);
    return selector->column > 0 ||
           error_set(error, ERROR_BAD_REQUEST, "%s is 0, but columns count from 1", setting);
}

/* Any other name with an @, such as @timestamp, is an ordinary one. */
static enum selector_kind kind_of_name(struct span text) {
    static const char *const NAMES[] = {"@time", "@level", "@status", "@pattern"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        if (span_is_word(text, NAMES[i]))
            return (enum selector_kind)(SELECTOR_TIME + i);
    return SELECTOR_NAME;
}

/* Such text was meant as a column, even if it is as wrong as 1.5 or +2. */
static bool looks_numeric(struct span text) {
    for (size_t i = 0; i < text.length; i++)
        if (!ascii_is_digit(text.data[i]) && !ascii_is_among(text.data[i], "+-. "))
            return false;
    return true;
}

bool selector_is_name(struct span text) {
    return text.length > 0 && text.length <= SELECTOR_MAX_LENGTH && text.data[0] != '/' &&
           kind_of_name(text) == SELECTOR_NAME && !looks_numeric(text);
}

static bool parse(struct selector *selector, struct span text, const char *setting,
                  struct error *error) {
    if (text.length > SELECTOR_MAX_LENGTH)
        return error_set(error, ERROR_BAD_REQUEST, "%s may be at most %d bytes long", setting,
                         SELECTOR_MAX_LENGTH);
    if (text.length == 0 || text.data[0] == '/')
        return parse_pointer(selector, text, setting, error);
    if (looks_numeric(text))
        return parse_column(selector, text, setting, error);
    selector->kind = kind_of_name(text);
    selector->name_length = (uint8_t)text.length;
    memcpy(selector->names, text.data, text.length);
    return true;
}

bool selector_parse(struct selector *selector, struct span text, const char *setting,
                    struct error *error) {
    struct selector parsed = {0};
    if (!parse(&parsed, text, setting, error))
        return false;
    *selector = parsed;
    return true;
}

struct pattern *parse_compile(struct span source, const riffle_allocator *allocator,
                              struct error *error) {
    struct pattern *pattern = pattern_compile_for("parse", source, allocator, error);
    if (!pattern || pattern_name_count(pattern) > 0)
        return pattern;
    pattern_free(pattern);
    error_set(error, ERROR_BAD_REQUEST,
              "parse needs a named group for each field that it gives, as in took (?<ms>\\d+)");
    return NULL;
}
