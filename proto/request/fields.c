#include "proto/request/fields.h"

#include "proto/field/selector.h"
#include "proto/json/write.h"
#include "proto/number.h"
#include "proto/request/ops.h"

#include <stdio.h>

enum {
    TEXT_MAX_LENGTH = 4096,
    EXCERPT_LENGTH = 60,
};

struct field_info;
typedef bool field_reader(struct request *request, const struct field_info *field,
                          struct field_value value);

struct field_info {
    const char *name;
    field_reader *read;
    size_t offset;
    const char *const *choices; /* in the order of the member's enum, and ended by NULL */
};

static const char *const KINDS[] = {"sliding",     "fixed",    "infinite",
                                    "replacement", "weighted", NULL};
static const char *const FORMATS[] = {"lines", "jsonl", "records", "json", NULL};
static const char *const OUTPUTS[] = {"json", "lines", NULL};
static const char *const SCOPES[] = {"local", "fleet", NULL};

const char *kind_name(riffle_kind kind) {
    return KINDS[kind];
}

struct span field_excerpt(struct span text) {
    return (struct span){text.data, min_u64(text.length, EXCERPT_LENGTH)};
}

static void *member(struct request *request, const struct field_info *field) {
    return (char *)request + field->offset;
}

static bool is_of_type(struct field_value value, enum json_type type) {
    return value.type == type || value.type == JSON_NONE;
}

static bool refuse(struct request *request, const struct field_info *field, const char *expected,
                   struct field_value value) {
    const char *quote = is_of_type(value, JSON_STRING) ? "\"" : "";
    return error_set(&request->error, ERROR_BAD_REQUEST, "\"%s\" must be %s, not %s%.*s%s",
                     field->name, expected, quote, SPAN_ARGS(field_excerpt(value.text)), quote);
}

static bool read_count(struct request *request, const struct field_info *field,
                       struct field_value value) {
    if (is_of_type(value, JSON_NUMBER) && number_read_count(value.text, member(request, field)))
        return true;
    return refuse(request, field, "a whole number from 0 to 2^64-1", value);
}

static bool read_seed(struct request *request, const struct field_info *field,
                      struct field_value value) {
    if (value.type == JSON_STRING)
        value.type = JSON_NONE;
    return read_count(request, field, value);
}

/* A bad number is left as 0, for the daemon to refuse with the allowed range. */
static bool read_ranged(struct request *request, const struct field_info *field,
                        struct field_value value) {
    if (!is_of_type(value, JSON_NUMBER))
        return refuse(request, field, "a number", value);
    (void)number_read_count(value.text, member(request, field));
    return true;
}

static bool read_flag(struct request *request, const struct field_info *field,
                      struct field_value value) {
    bool yes = span_is(value.text, "true") || span_is(value.text, "1") || value.text.length == 0;
    bool no = span_is(value.text, "false") || span_is(value.text, "0");
    if (!is_of_type(value, JSON_BOOLEAN) || yes == no)
        return refuse(request, field, "true or false", value);
    *(bool *)member(request, field) = yes;
    return true;
}

static bool read_name(struct request *request, const struct field_info *field,
                      struct field_value value) {
    if (!is_of_type(value, JSON_STRING) || !name_is_valid(value.text))
        return refuse(request, field,
                      "a string of 1 to 128 of A-Z a-z 0-9 _ . : - that does not start with a dot",
                      value);
    char *name = member(request, field);
    memcpy(name, value.text.data, value.text.length);
    name[value.text.length] = '\0';
    return true;
}

bool field_copy_text(struct request *request, struct buffer *target, struct span text) {
    request->holds_text = true;
    *target = (struct buffer){request->allocator, target->data, 0, target->capacity, false};
    char *copy = buffer_reserve(target, text.length + 1);
    if (!copy)
        return error_no_memory(&request->error);
    memcpy(copy, text.data, text.length);
    copy[text.length] = '\0';
    target->length = text.length;
    return true;
}

/* The value may be a secret, so the message does not quote it. */
static bool read_text(struct request *request, const struct field_info *field,
                      struct field_value value) {
    if (!is_of_type(value, JSON_STRING) || value.text.length > TEXT_MAX_LENGTH)
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "\"%s\" must be a string of at most %d bytes", field->name,
                         TEXT_MAX_LENGTH);
    return field_copy_text(request, member(request, field), value.text);
}

/* A number or a boolean stands for its text, as it does in an item. */
static bool read_key(struct request *request, const struct field_info *field,
                     struct field_value value) {
    if (value.type != JSON_ARRAY && value.type != JSON_OBJECT)
        value.type = JSON_NONE;
    return read_text(request, field, value);
}

static bool read_selector(struct request *request, const struct field_info *field,
                          struct field_value value) {
    struct selector selector;
    if (!is_of_type(value, JSON_STRING) && value.type != JSON_NUMBER)
        return refuse(request, field, "a JSON Pointer such as \"/status\", or a column's number",
                      value);
    if (memchr(value.text.data, '\0', value.text.length))
        return refuse(request, field, "free of NULs", value);
    return selector_parse(&selector, value.text, field->name, &request->error) &&
           field_copy_text(request, member(request, field), value.text);
}

static bool read_duration(struct request *request, const struct field_info *field,
                          struct field_value value) {
    uint64_t *duration_ms = member(request, field);
    if (is_of_type(value, JSON_STRING) && number_read_duration(value.text, duration_ms) &&
        *duration_ms > 0)
        return true;
    return refuse(request, field, "a duration with its unit, such as \"90s\", \"5m\" or \"1h30m\"",
                  value);
}

static bool read_probability(struct request *request, const struct field_info *field,
                             struct field_value value) {
    double *number = member(request, field);
    if (is_of_type(value, JSON_NUMBER) && decimal_read(value.text, number) && *number > 0 &&
        *number < 1)
        return true;
    return refuse(request, field, "above 0 and below 1, such as 0.95", value);
}

static bool read_choice(struct request *request, const struct field_info *field,
                        struct field_value value) {
    for (unsigned i = 0; field->choices[i] && is_of_type(value, JSON_STRING); i++) {
        if (span_is(value.text, field->choices[i])) {
            *(unsigned *)member(request, field) = i;
            return true;
        }
    }
    char expected[128] = "one of";
    for (size_t i = 0; field->choices[i]; i++) {
        size_t used = strlen(expected);
        (void)snprintf(expected + used, sizeof expected - used, "%s %s", i > 0 ? "," : "",
                       field->choices[i]);
    }
    return refuse(request, field, expected, value);
}

static bool read_op(struct request *request, const struct field_info *field,
                    struct field_value value) {
    for (enum op op = 0; op < OP_NAMED_COUNT && value.type == JSON_STRING; op++) {
        if (span_is_word(value.text, OPS[op].name)) {
            request->op = op;
            return true;
        }
    }
    return refuse(request, field, "an op that {\"op\":\"help\"} lists", value);
}

static bool read_id(struct request *request, const struct field_info *field,
                    struct field_value value) {
    (void)field;
    request->holds_text = true;
    request->id.allocator = request->allocator;
    if (value.type == JSON_NONE)
        json_write_string(&request->id, value.text);
    else
        json_write_compact(&request->id, value.text);
    if (!request->id.failed)
        return true;
    buffer_free(&request->id);
    return error_no_memory(&request->error);
}

/* An array is read as it is scanned, so only other values get here. */
static bool read_items(struct request *request, const struct field_info *field,
                       struct field_value value) {
    return refuse(request, field, "a JSON array", value);
}

#define AT(name) offsetof(struct request, name)

static const struct field_info FIELDS[FIELD_COUNT] = {
    [FIELD_OP] = {"op", read_op, 0, NULL},
    [FIELD_NAME] = {"name", read_name, AT(name), NULL},
    [FIELD_ITEMS] = {"items", read_items, 0, NULL},
    [FIELD_BYTES] = {"bytes", read_count, AT(bytes), NULL},
    [FIELD_Q] = {"q", read_ranged, AT(q), NULL},
    [FIELD_W] = {"w", read_ranged, AT(w), NULL},
    [FIELD_ID] = {"id", read_id, 0, NULL},
    [FIELD_FORMAT] = {"format", read_choice, AT(format), FORMATS},
    [FIELD_RECORD_SIZE] = {"record_size", read_count, AT(record_size), NULL},
    [FIELD_CHARSET] = {"charset", read_text, AT(charset), NULL},
    [FIELD_PRODUCER] = {"producer", read_name, AT(producer), NULL},
    [FIELD_SEQ] = {"seq", read_count, AT(seq), NULL},
    [FIELD_DURABLE] = {"durable", read_flag, AT(durable), NULL},
    [FIELD_KIND] = {"kind", read_choice, AT(kind), KINDS},
    [FIELD_SIZE] = {"size", read_ranged, AT(size), NULL},
    [FIELD_WINDOW] = {"window", read_ranged, AT(window), NULL},
    [FIELD_SEED] = {"seed", read_seed, AT(seed), NULL},
    [FIELD_REPLACE] = {"replace", read_flag, AT(replace), NULL},
    [FIELD_OUTPUT] = {"output", read_choice, AT(output), OUTPUTS},
    [FIELD_TOKEN] = {"token", read_text, AT(token), NULL},
    [FIELD_BY] = {"by", read_selector, AT(by), NULL},
    [FIELD_MAX_KEYS] = {"max_keys", read_ranged, AT(max_keys), NULL},
    [FIELD_WEIGHT] = {"weight", read_selector, AT(weight), NULL},
    [FIELD_LAST] = {"last", read_duration, AT(last_ms), NULL},
    [FIELD_MATCH] = {"match", read_text, AT(match), NULL},
    [FIELD_FIELD] = {"field", read_selector, AT(field), NULL},
    [FIELD_CONFIDENCE] = {"confidence", read_probability, AT(confidence), NULL},
    [FIELD_KEY] = {"key", read_key, AT(key), NULL},
    [FIELD_PER_KEY] = {"per_key", read_flag, AT(per_key), NULL},
    [FIELD_SCOPE] = {"scope", read_choice, AT(scope), SCOPES},
    [FIELD_ALLOW_PARTIAL] = {"allow_partial", read_flag, AT(allow_partial), NULL},
    [FIELD_FULL] = {"full", read_flag, AT(full), NULL},
};

const char *field_name(enum field field) {
    return FIELDS[field].name;
}

static enum field field_named(struct span name) {
    enum field field = 0;
    while (field < FIELD_COUNT && !span_is_word(name, FIELDS[field].name))
        field++;
    return field;
}

bool field_claim(struct request *request, struct span name, enum field *field) {
    *field = field_named(name);
    if (*field == FIELD_COUNT)
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "unknown field \"%.*s\"; the help op lists each op's fields",
                         SPAN_ARGS(field_excerpt(name)));
    if (request_has(request, *field))
        return error_set(&request->error, ERROR_BAD_REQUEST, "the field \"%s\" is given twice",
                         FIELDS[*field].name);
    request->given |= FIELD_BIT(*field);
    return true;
}

bool field_set(struct request *request, enum field field, struct field_value value) {
    return FIELDS[field].read(request, &FIELDS[field], value);
}
