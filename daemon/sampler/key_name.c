#include "daemon/sampler/key_name.h"

#include "proto/json/utf8.h"
#include "proto/json/write.h"
#include "proto/request/by.h"

static const char *const HIDDEN_NAMES[KEY_CLASS_COUNT] = {
    [KEY_OVERFLOW] = "\xFFoverflow",
    [KEY_ERROR_OVERFLOW] = "\xFFoverflow of errors",
    [KEY_ABSENT] = "\xFFno field",
};

bool key_is_valid(struct span key) {
    return key.length <= KEY_MAX_LENGTH && utf8_is_valid(key);
}

/* Quoting would mend a value that is not UTF-8, and so give two values one key. */
static bool needs_quotes(struct span value) {
    return value.length == 0 || ((value.data[0] == '"' || memchr(value.data, '\t', value.length)) &&
                                 utf8_is_valid(value));
}

bool key_name_write(struct buffer *out, const struct span *values, size_t count) {
    size_t start = out->length;
    bool has_value = false;
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            buffer_add(out, "\t", 1);
        if (!values[i].data)
            continue;
        has_value = true;
        struct span value = {values[i].data, min_u64(values[i].length, KEY_MAX_LENGTH + 1)};
        if (count > 1 && needs_quotes(value))
            json_write_string(out, value);
        else
            buffer_add_span(out, value);
    }
    out->length = has_value ? min_u64(out->length, start + KEY_MAX_LENGTH + 1) : start;
    return has_value;
}

/* As it is written. Its data is NULL if the key has too few. */
static struct span find_field(struct span key, size_t index) {
    for (;; index--) {
        const char *tab = memchr(key.data, '\t', key.length);
        size_t length = tab ? (size_t)(tab - key.data) : key.length;
        if (index == 0)
            return (struct span){key.data, length};
        if (!tab)
            return (struct span){0};
        key = span_after(key, length + 1);
    }
}

bool key_name_read(struct span key, size_t count, size_t index, struct span *value) {
    if (count == 1) {
        *value = key;
        return true;
    }
    struct span field = find_field(key, index);
    bool is_quoted = field.data && span_starts_with(field, "\"");
    if (!field.data || (is_quoted && !span_is(field, "\"\"")))
        return false;
    *value = is_quoted ? span_of("") : field.length > 0 ? field : (struct span){0};
    return true;
}

struct span key_name_hidden(enum key_class key_class) {
    return span_of(HIDDEN_NAMES[key_class]);
}

static bool is_error(struct span key) {
    struct span status = find_field(key, AUTO_STATUS);
    return span_starts_with(key, "error\t") || span_starts_with(key, "fatal\t") ||
           (status.data && span_starts_with(status, "5"));
}

enum key_class key_name_class(struct span key, bool is_auto) {
    for (enum key_class key_class = KEY_OVERFLOW; key_class < KEY_CLASS_COUNT; key_class++)
        if (span_is(key, HIDDEN_NAMES[key_class]))
            return key_class;
    if (!is_auto)
        return KEY_ORDINARY;
    if (find_field(key, AUTO_PATTERN).data)
        return is_error(key) ? KEY_ERROR : KEY_ORDINARY;
    return is_error(key) ? KEY_ERROR_FALLBACK : KEY_FALLBACK;
}

struct span key_name_fallback(struct span key) {
    struct span status = find_field(key, AUTO_STATUS);
    return (struct span){key.data, (size_t)(status.data - key.data) + status.length};
}
