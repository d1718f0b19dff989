#include "proto/request/fields.h"

#include "proto/field/selector.h"
#include "proto/intake/columns.h"
#include "proto/json/write.h"
#include "proto/number.h"
#include "proto/request/by.h"
#include "proto/request/ops.h"
#include "proto/value/stamp.h"
#include "proto/value/timestamp.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    TEXT_MAX_LENGTH = 4096,
    SETTING_MAX_LENGTH = 1024,
    EXCERPT_LENGTH = 60,
};

struct field_info;

struct field_type {
    bool (*read)(struct request *request, const struct field_info *field, struct field_value value);

    /* Writes the member as JSON, and returns whether it differs from that of a new request. */
    bool (*write)(struct buffer *out, const struct field_info *field, const void *member);

    bool is_buffer;
};

struct field_info {
    const char *name;
    const struct field_type *type;
    size_t offset;              /* of its member in the request */
    uint32_t ops;               /* a bit for each op that takes it */
    const char *const *choices; /* in the order of the member's enum, and ended by NULL */
};

static const char *const KINDS[] = {"sliding",     "fixed",    "infinite",
                                    "replacement", "weighted", NULL};
static const char *const FORMATS[] = {"lines", "jsonl",     "records", "json", "csv",
                                      "tsv",   "container", "syslog",  NULL};
static const char *const PRESETS[] = {"none", "logs", NULL};
static const char *const OUTPUTS[] = {"json", "lines", "jsonl", "csv", "prometheus", NULL};
static const char *const ORDERS[] = {"count", "sum", NULL};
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

static bool read_positive(struct request *request, const struct field_info *field,
                          struct field_value value) {
    uint64_t *number = member(request, field);
    bool is_number = read_ranged(request, field, value);
    if (*number == 0)
        *number = UINT64_MAX;
    return is_number;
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

/* A sampler keeps it as a C string. */
static bool read_setting(struct request *request, const struct field_info *field,
                         struct field_value value) {
    if (!is_of_type(value, JSON_STRING) || value.text.length == 0 ||
        value.text.length > SETTING_MAX_LENGTH || memchr(value.text.data, '\0', value.text.length))
        return refuse(request, field, "a string of 1 to 1024 bytes, with no NUL", value);
    return field_copy_text(request, member(request, field), value.text);
}

static bool read_names(struct request *request, const struct field_info *field,
                       struct field_value value) {
    if (!is_of_type(value, JSON_STRING) && value.type != JSON_ARRAY)
        return refuse(request, field, "a list of names, or names with commas", value);
    struct buffer row = {.allocator = request->allocator};
    bool read = columns_read(&row, value.text, value.type == JSON_ARRAY, &request->error) &&
                field_copy_text(request, member(request, field), buffer_span(&row));
    buffer_free(&row);
    return read;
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
        return refuse(request, field,
                      "a name, a JSON Pointer such as \"/status\", or a column's number", value);
    if (memchr(value.text.data, '\0', value.text.length))
        return refuse(request, field, "free of NULs", value);
    return selector_parse(&selector, value.text, field->name, &request->error) &&
           field_copy_text(request, member(request, field), value.text);
}

static bool read_by(struct request *request, const struct field_info *field,
                    struct field_value value) {
    bool is_list = value.type == JSON_ARRAY;
    if (!is_of_type(value, JSON_STRING) && value.type != JSON_NUMBER && !is_list)
        return refuse(request, field,
                      "a name, a JSON Pointer such as \"/status\", or a column's number", value);
    if (memchr(value.text.data, '\0', value.text.length))
        return refuse(request, field, "free of NULs", value);
    struct buffer text = {.allocator = request->allocator};
    bool read = by_read(&text, value.text, is_list, &request->error) &&
                field_copy_text(request, member(request, field), buffer_span(&text));
    buffer_free(&text);
    return read;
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

static bool read_size(struct request *request, const struct field_info *field,
                      struct field_value value) {
    uint64_t *bytes = member(request, field);
    return number_read_size(value.text, bytes) || number_read_count(value.text, bytes) ||
           refuse(request, field, "a number of bytes, such as \"64MiB\"", value);
}

static bool read_every(struct request *request, const struct field_info *field,
                       struct field_value value) {
    if (!span_is(value.text, "auto"))
        return read_duration(request, field, value);
    *(uint64_t *)member(request, field) = EVERY_AUTO;
    return true;
}

/* A time with no offset would mean different things to the client and to each daemon. */
static bool read_moment(struct request *request, const struct field_info *field,
                        struct field_value value) {
    struct moment *moment = member(request, field);
    struct stamp stamp;
    bool is_stamp = stamp_scan(value.text, &stamp) == value.text.length && value.text.length > 0 &&
                    stamp.has_offset && stamp.year > 0;
    moment->kind = is_stamp ? MOMENT_AT : MOMENT_AGO;
    if (is_of_type(value, JSON_STRING) &&
        (is_stamp ? timestamp_read(&(struct timestamp_reader){0}, value.text, &moment->ms)
                  : number_read_duration(value.text, &moment->ms)))
        return true;
    return refuse(request, field,
                  "a time with its offset, such as \"2026-03-03T13:00:00Z\" (in a URL, + is %2B), "
                  "or a duration before now, such as \"15m\"",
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
            *(enum op *)member(request, field) = op;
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

static bool write_count(struct buffer *out, const struct field_info *field, const void *member) {
    (void)field;
    buffer_add_u64(out, *(const uint64_t *)member);
    return *(const uint64_t *)member != 0;
}

static bool write_duration(struct buffer *out, const struct field_info *field, const void *member) {
    (void)field;
    buffer_add_format(out, "\"%" PRIu64 "ms\"", *(const uint64_t *)member);
    return *(const uint64_t *)member != 0;
}

static bool write_every(struct buffer *out, const struct field_info *field, const void *member) {
    if (*(const uint64_t *)member != EVERY_AUTO)
        return write_duration(out, field, member);
    buffer_add_text(out, "\"auto\"");
    return true;
}

static bool write_moment(struct buffer *out, const struct field_info *field, const void *member) {
    const struct moment *moment = member;
    if (moment->kind == MOMENT_AT)
        json_write_time(out, moment->ms);
    else
        write_duration(out, field, &moment->ms);
    return moment->kind != MOMENT_NONE;
}

static bool write_op(struct buffer *out, const struct field_info *field, const void *member) {
    (void)field;
    json_write_string(out, span_of(OPS[*(const enum op *)member].name));
    return *(const enum op *)member != 0;
}

static bool write_double(struct buffer *out, const struct field_info *field, const void *member) {
    (void)field;
    buffer_add_format(out, "%.17g", *(const double *)member);
    return *(const double *)member != 0;
}

static bool write_flag(struct buffer *out, const struct field_info *field, const void *member) {
    (void)field;
    buffer_add_text(out, *(const bool *)member ? "true" : "false");
    return *(const bool *)member;
}

static bool write_choice(struct buffer *out, const struct field_info *field, const void *member) {
    json_write_string(out, span_of(field->choices[*(const unsigned *)member]));
    return *(const unsigned *)member != 0;
}

static bool write_name(struct buffer *out, const struct field_info *field, const void *member) {
    (void)field;
    json_write_string(out, span_of(member));
    return *(const char *)member != '\0';
}

static bool write_text(struct buffer *out, const struct field_info *field, const void *member) {
    (void)field;
    json_write_string(out, buffer_span(member));
    return ((const struct buffer *)member)->data != NULL;
}

static const struct field_type OP = {read_op, NULL, false};
static const struct field_type OTHER_OP = {read_op, write_op, false};
static const struct field_type SIZE = {read_size, write_count, false};
static const struct field_type EVERY = {read_every, write_every, false};
static const struct field_type MOMENT = {read_moment, write_moment, false};
static const struct field_type ID = {read_id, NULL, true};
static const struct field_type ITEMS = {read_items, NULL, false};
static const struct field_type NAME = {read_name, write_name, false};
static const struct field_type COUNT = {read_count, write_count, false};
static const struct field_type SEED = {read_seed, write_count, false};
static const struct field_type RANGED = {read_ranged, write_count, false};
static const struct field_type POSITIVE = {read_positive, write_count, false};
static const struct field_type DURATION = {read_duration, write_duration, false};
static const struct field_type PROBABILITY = {read_probability, write_double, false};
static const struct field_type FLAG = {read_flag, write_flag, false};
static const struct field_type CHOICE = {read_choice, write_choice, false};
static const struct field_type TEXT = {read_text, write_text, true};
static const struct field_type SETTING_TEXT = {read_setting, write_text, true};
static const struct field_type NAMES = {read_names, write_text, true};
static const struct field_type KEY = {read_key, write_text, true};
static const struct field_type SELECTOR = {read_selector, write_text, true};
static const struct field_type BY = {read_by, write_text, true};

#define AT(name) offsetof(struct request, name)
#define IN(op) (UINT32_C(1) << OP_##op)
#define ANY_OP UINT32_MAX
#define INPUT (IN(PUSH) | IN(STREAM))
#define SETTING (IN(CREATE) | INPUT) /* of a sampler; a push or stream may create one too */

/*
 * A fleet query sends its peers an `offer` with each QUERY field, and a peer that does not know one
 * refuses. An AFTER_MERGE field changes nothing that a peer draws, so only the asker needs it.
 */
#define AFTER_MERGE (IN(SAMPLE) | IN(ESTIMATE) | IN(SEARCH) | IN(COMPARE) | IN(FIELDS))
#define QUERY (AFTER_MERGE | IN(OFFER))

static const struct field_info FIELDS[FIELD_COUNT] = {
    [FIELD_OP] = {"op", &OP, AT(op), ANY_OP, NULL},
    [FIELD_ID] = {"id", &ID, AT(id), ANY_OP, NULL},
    [FIELD_NAME] = {"name", &NAME, AT(name),
                    IN(CREATE) | INPUT | QUERY | IN(INFO) | IN(DROP) | IN(SAVE), NULL},
    [FIELD_TOKEN] = {"token", &TEXT, AT(token), IN(AUTH), NULL},
    [FIELD_SEED] = {"seed", &SEED, AT(seed), SETTING | QUERY, NULL},

    [FIELD_KIND] = {"kind", &CHOICE, AT(kind), SETTING, KINDS},
    [FIELD_SIZE] = {"size", &RANGED, AT(size), SETTING, NULL},
    [FIELD_WINDOW] = {"window", &RANGED, AT(window), SETTING, NULL},
    [FIELD_BY] = {"by", &BY, AT(by), SETTING, NULL},
    [FIELD_MAX_KEYS] = {"max_keys", &RANGED, AT(max_keys), SETTING, NULL},
    [FIELD_WEIGHT] = {"weight", &SELECTOR, AT(weight), SETTING, NULL},
    [FIELD_BUDGET] = {"budget", &SIZE, AT(budget), SETTING, NULL},
    [FIELD_PRESET] = {"preset", &CHOICE, AT(preset), SETTING, PRESETS},
    [FIELD_TIME] = {"time", &SELECTOR, AT(time), SETTING, NULL},
    [FIELD_TIMEZONE] = {"timezone", &SETTING_TEXT, AT(timezone), SETTING, NULL},
    [FIELD_PARSE] = {"parse", &SETTING_TEXT, AT(query.parse), SETTING | QUERY, NULL},
    [FIELD_MULTILINE] = {"multiline", &SETTING_TEXT, AT(multiline), SETTING, NULL},
    [FIELD_COLUMNS] = {"columns", &NAMES, AT(columns), SETTING, NULL},

    [FIELD_ITEMS] = {"items", &ITEMS, 0, IN(PUSH) | IN(TAKE), NULL},
    [FIELD_BYTES] = {"bytes", &COUNT, AT(bytes), IN(PUSH), NULL},
    [FIELD_FORMAT] = {"format", &CHOICE, AT(format), INPUT, FORMATS},
    [FIELD_RECORD_SIZE] = {"record_size", &COUNT, AT(record_size), INPUT, NULL},
    [FIELD_CHARSET] = {"charset", &TEXT, AT(charset), INPUT, NULL},
    [FIELD_PRODUCER] = {"producer", &NAME, AT(producer), IN(PUSH), NULL},
    [FIELD_SEQ] = {"seq", &COUNT, AT(seq), IN(PUSH), NULL},
    [FIELD_DURABLE] = {"durable", &FLAG, AT(durable), INPUT, NULL},

    [FIELD_Q] = {"q", &POSITIVE, AT(query.q), IN(SAMPLE) | IN(OFFER), NULL},
    [FIELD_W] = {"w", &POSITIVE, AT(query.w), QUERY, NULL},
    [FIELD_LAST] = {"last", &DURATION, AT(query.last_ms), QUERY, NULL},
    [FIELD_SINCE] = {"since", &MOMENT, AT(query.since), QUERY, NULL},
    [FIELD_UNTIL] = {"until", &MOMENT, AT(query.until), QUERY, NULL},
    [FIELD_AFTER] = {"after", &COUNT, AT(query.after), QUERY, NULL},
    [FIELD_WHERE] = {"where", &TEXT, AT(query.where), QUERY, NULL},
    [FIELD_EVERY] = {"every", &EVERY, AT(query.every_ms), IN(ESTIMATE) | IN(OFFER), NULL},
    [FIELD_GROUP_BY] = {"group_by", &NAMES, AT(query.group_by), IN(ESTIMATE) | IN(OFFER), NULL},
    [FIELD_ORDER] = {"order", &CHOICE, AT(query.order), IN(ESTIMATE), ORDERS},
    [FIELD_LIMIT] = {"limit", &POSITIVE, AT(query.limit), QUERY & ~IN(SAMPLE), NULL},
    [FIELD_BASELINE_SINCE] = {"baseline_since", &MOMENT, AT(query.baseline_since),
                              IN(COMPARE) | IN(OFFER), NULL},
    [FIELD_BASELINE_UNTIL] = {"baseline_until", &MOMENT, AT(query.baseline_until),
                              IN(COMPARE) | IN(OFFER), NULL},
    [FIELD_ASKS] = {"asks", &OTHER_OP, AT(query.asks), IN(OFFER), NULL},
    [FIELD_REPLACE] = {"replace", &FLAG, AT(query.replace), IN(SAMPLE) | IN(OFFER), NULL},
    [FIELD_KEY] = {"key", &KEY, AT(query.key), QUERY, NULL},
    [FIELD_PER_KEY] = {"per_key", &FLAG, AT(query.per_key), QUERY, NULL},
    [FIELD_FULL] = {"full", &FLAG, AT(query.full), IN(OFFER), NULL},
    [FIELD_MATCH] = {"match", &TEXT, AT(query.match), QUERY, NULL},
    [FIELD_FIELD] = {"field", &SELECTOR, AT(query.field), QUERY, NULL},
    [FIELD_CONFIDENCE] = {"confidence", &PROBABILITY, AT(query.confidence),
                          IN(ESTIMATE) | IN(COMPARE), NULL},
    [FIELD_OUTPUT] = {"output", &CHOICE, AT(query.output), AFTER_MERGE, OUTPUTS},
    [FIELD_SCOPE] = {"scope", &CHOICE, AT(query.scope), AFTER_MERGE, SCOPES},
    [FIELD_ALLOW_PARTIAL] = {"allow_partial", &FLAG, AT(query.allow_partial), AFTER_MERGE, NULL},
};

bool op_takes(enum op op, enum field field) {
    return FIELDS[field].ops >> op & 1;
}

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
    return FIELDS[field].type->read(request, &FIELDS[field], value);
}

const char *field_text(const struct request *request, enum field field) {
    const void *buffer = (const char *)request + FIELDS[field].offset;
    return ((const struct buffer *)buffer)->data;
}

void fields_free(struct request *request) {
    for (const struct field_info *field = FIELDS; field < FIELDS + FIELD_COUNT; field++)
        if (field->type->is_buffer)
            buffer_free(member(request, field));
}

void request_write(struct buffer *out, const struct request *request) {
    buffer_add_format(out, "{\"op\":\"%s\"", OPS[request->op].name);
    for (enum field field = 0; field < FIELD_COUNT; field++) {
        const struct field_info *info = &FIELDS[field];
        if (!info->type->write || !op_takes(request->op, field))
            continue;
        size_t start = out->length;
        buffer_add_format(out, ",\"%s\":", info->name);
        if (!info->type->write(out, info, (const char *)request + info->offset) &&
            !request_has(request, field))
            out->length = start;
    }
    buffer_add_text(out, "}\n");
}
