#include "proto/field/selector.h"

#include "proto/field/locate.h"
#include "proto/json/plain.h"
#include "proto/json/scan.h"

static bool is_digits(struct span text) {
    for (size_t i = 0; i < text.length; i++)
        if (text.data[i] < '0' || text.data[i] > '9')
            return false;
    return text.length > 0;
}

/* Larger numbers become UINT32_MAX. No item has that many elements or columns anyway. */
static uint32_t read_saturated(struct span digits) {
    uint64_t number = 0;
    for (size_t i = 0; i < digits.length; i++)
        number = min_u64(number * 10 + (uint64_t)(digits.data[i] - '0'), UINT32_MAX);
    return (uint32_t)number;
}

static struct span name_of(const struct selector *selector, const struct selector_step *step) {
    return (struct span){selector->names + step->name_offset, step->name_length};
}

static void mark_indexes(struct selector *selector) {
    for (uint32_t i = 0; i < selector->step_count; i++) {
        struct selector_step *step = &selector->steps[i];
        struct span name = name_of(selector, step);
        step->is_index = is_digits(name) && (name.length == 1 || name.data[0] != '0');
        step->index = step->is_index ? read_saturated(name) : 0;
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
    if (!is_digits(digits))
        return error_set(error, ERROR_BAD_REQUEST,
                         "%s must be a name such as status, a JSON Pointer such as /user/id, or a "
                         "column's number such as 9 or -1; it is \"%.*s\"",
                         setting, SPAN_ARGS(text));
    selector->column = read_saturated(digits);
    return selector->column > 0 ||
           error_set(error, ERROR_BAD_REQUEST, "%s is 0, but columns count from 1", setting);
}

static bool parse_at_name(struct selector *selector, struct span text, const char *setting,
                          struct error *error) {
    static const char *const NAMES[] = {"@time", "@level", "@status", "@pattern"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        selector->kind = (enum selector_kind)(SELECTOR_TIME + i);
        if (span_is(text, NAMES[i]))
            return true;
    }
    return error_set(error, ERROR_BAD_REQUEST,
                     "%s is \"%.*s\", but the names with @ are @time, @level, @status and "
                     "@pattern; for a JSON member of that name, put a slash before it",
                     setting, SPAN_ARGS(text));
}

/* Such text was meant as a column, even if it is as wrong as 1.5 or +2. */
static bool looks_numeric(struct span text) {
    for (size_t i = 0; i < text.length; i++)
        if (!memchr("0123456789+-. ", text.data[i], 14))
            return false;
    return true;
}

static bool parse(struct selector *selector, struct span text, const char *setting,
                  struct error *error) {
    if (text.length > SELECTOR_MAX_LENGTH)
        return error_set(error, ERROR_BAD_REQUEST, "%s may be at most %d bytes long", setting,
                         SELECTOR_MAX_LENGTH);
    if (text.length == 0 || text.data[0] == '/')
        return parse_pointer(selector, text, setting, error);
    if (text.data[0] == '@')
        return parse_at_name(selector, text, setting, error);
    if (looks_numeric(text))
        return parse_column(selector, text, setting, error);
    selector->kind = SELECTOR_NAME;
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

static inline bool has_failed(const struct selector_scratch *scratch) {
    return scratch->item.failed || scratch->value.failed;
}

bool selector_scratch_close(struct selector_scratch *scratch, struct error *error) {
    bool failed = has_failed(scratch);
    buffer_free(&scratch->item);
    buffer_free(&scratch->value);
    return !failed || error_no_memory(error);
}

static inline const char *skip_space(const char *at, const char *end) {
    while (at < end && json_is_space(*at))
        at++;
    return at;
}

static inline struct span trimmed(struct span text) {
    const char *end = text.data + text.length;
    const char *start = skip_space(text.data, end);
    while (end > start && json_is_space(end[-1]))
        end--;
    return (struct span){start, (size_t)(end - start)};
}

static inline struct span text_of_item(riffle_item item, struct buffer *scratch) {
    struct span bytes = {item.length > 0 ? item.data : "", item.length};
    if (item.tag != ITEM_JSON && item.tag != ITEM_JSONL)
        return bytes;
    struct span value = trimmed(bytes);
    bool is_string =
        span_starts_with(value, "\"") && (item.tag == ITEM_JSON || json_is_valid(value));
    return is_string ? json_unquote(value, scratch) : bytes;
}

static inline bool is_bracketed(struct span text) {
    if (text.length < 2)
        return false;
    char last = text.data[text.length - 1];
    return (text.data[0] == '{' && last == '}') || (text.data[0] == '[' && last == ']');
}

/* Returns where the pointer's value starts, or NULL if there is none. */
static inline const char *follow(const struct selector *selector, struct span text,
                                 struct buffer *scratch) {
    const char *end = text.data + text.length;
    const char *at = text.data;
    for (uint32_t i = 0; i < selector->step_count; i++) {
        const struct selector_step *step = &selector->steps[i];
        if (*at == '{')
            at = locate_member(text, at, name_of(selector, step), scratch);
        else
            at = *at == '[' && step->is_index ? locate_element(text, at, step->index) : NULL;
        if (!at || (at = skip_space(at, end)) == end)
            return NULL;
    }
    return at;
}

static inline bool ends_value(const char *at, const char *end) {
    at = skip_space(at, end);
    return at < end && (*at == ',' || *at == '}' || *at == ']');
}

/* The text of the value at `at`, inside an array or an object. */
static inline struct span read_value(const char *at, const char *end, struct buffer *scratch) {
    /* Most values are ASCII strings without escapes, which need no further work. */
    const char *quote = *at == '"' ? json_skip_plain(at + 1, end) : end;
    if (quote < end && *quote == '"' && ends_value(quote + 1, end))
        return (struct span){at + 1, (size_t)(quote - at) - 1};

    struct json_cursor cursor =
        json_open((struct span){at, (size_t)(end - at)}, JSON_DEPTH_CEILING);
    struct span value;
    if (!json_value(&cursor, &value) || !ends_value(cursor.at, end))
        return (struct span){0};
    return *at == '"' ? json_unquote(value, scratch) : value;
}

static inline struct span point_into(const struct selector *selector, struct span text,
                                     struct buffer *scratch) {
    text = trimmed(text);
    const char *at = is_bracketed(text) ? follow(selector, text, scratch) : NULL;
    return at ? read_value(at, text.data + text.length, scratch) : (struct span){0};
}

static struct span find_name(struct span name, struct span text, struct buffer *scratch) {
    text = trimmed(text);
    const char *end = text.data + text.length;
    for (const char *at = text.data; at && (at = skip_space(at, end)) < end && *at == '{';) {
        const char *value = locate_member(text, at, name, scratch);
        if (value && (value = skip_space(value, end)) < end)
            return read_value(value, end, scratch);
        const char *dot = memchr(name.data, '.', name.length);
        if (!dot)
            break;
        at = locate_member(text, at, (struct span){name.data, (size_t)(dot - name.data)}, scratch);
        name = span_after(name, (size_t)(dot - name.data) + 1);
    }
    return (struct span){0};
}

bool selector_extract(const struct selector *selector, riffle_item item,
                      struct selector_scratch *scratch, struct span *text) {
    struct span found = text_of_item(item, &scratch->item);
    if (selector && selector->kind >= SELECTOR_NAME)
        found = find_name((struct span){selector->names, selector->name_length}, found,
                          &scratch->value);
    else if (selector && selector->column > 0)
        found = locate_column(found, selector->column);
    else if (selector && selector->step_count > 0)
        found = point_into(selector, found, &scratch->value);

    if (!found.data || has_failed(scratch))
        return false;
    *text = found;
    return true;
}

void selector_extract_many(const struct selector *const *selectors, size_t count, riffle_item item,
                           struct selector_scratch *scratch, struct span *texts) {
    for (size_t i = 0; i < count; i++)
        if (!selector_extract(selectors[i], item, scratch, &texts[i]))
            texts[i] = (struct span){0};
}

void selector_visit_fields(riffle_item item, struct selector_scratch *scratch, field_visitor *visit,
                           void *context) {
    (void)item;
    (void)scratch;
    (void)visit;
    (void)context;
}

struct pattern *parse_compile(struct span source, const riffle_allocator *allocator,
                              struct error *error) {
    return pattern_compile(source, allocator, error);
}
