#include "proto/number.h"
#include "proto/otlp/json_reader.h"
#include "proto/otlp/request.h"

#include <math.h>

#define OPEN(reader, fields) json_reader_open(&(reader)->json, fields, COUNT_OF(fields))

struct otlp_json {
    struct json_reader json;
    struct otlp_writer *writer;
};

typedef void part_reader(struct otlp_json *reader);

/* Numbers */

/* As number_read_count(), which is slow for the two times of 19 digits that most records have. */
static bool parse_count(struct span word, uint64_t *count) {
    uint64_t sum = 0;
    size_t i = 0;
    for (; i < min_u64(word.length, 19) && word.data[i] >= '0' && word.data[i] <= '9'; i++)
        sum = sum * 10 + (uint64_t)(word.data[i] - '0');
    *count = sum;
    return (i > 0 && i == word.length) || number_read_count(word, count);
}

static bool parse_integer(struct span word, int64_t *integer) {
    bool is_negative = span_starts_with(word, "-");
    uint64_t size;
    if (!parse_count(span_after(word, is_negative), &size) ||
        size > (uint64_t)INT64_MAX + is_negative)
        return false;
    *integer = (int64_t)(is_negative ? -size : size);
    return true;
}

static bool parse_real(struct span word, double *real) {
    if (span_is(word, "NaN"))
        *real = (double)NAN;
    else if (span_is(word, "Infinity") || span_is(word, "-Infinity"))
        *real = (double)(word.data[0] == '-' ? -INFINITY : INFINITY);
    else
        return decimal_read(word, real);
    return true;
}

/* JavaScript's exporter calls any whole number an intValue. One beyond 64 bits becomes a double. */
static void read_number(struct json_reader *json, struct otlp_value *value) {
    struct span word = json_reader_word(json);
    if (value->kind == OTLP_INT && parse_integer(word, &value->integer))
        return;
    value->kind = OTLP_DOUBLE;
    if (!parse_real(word, &value->real))
        json_reader_refuse(json, "must be a number");
}

static uint64_t read_time_ns(struct json_reader *json) {
    uint64_t time_ns = 0;
    if (!parse_count(json_reader_word(json), &time_ns))
        json_reader_refuse(json, "must be a whole number of nanoseconds since 1970");
    return time_ns;
}

/* Such as INFO, or INFO2 to INFO4. Any other is unspecified. */
static int32_t severity_named(struct span name) {
    static const char *const LEVELS[] = {"TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FATAL"};
    int32_t step = name.length > 0 ? name.data[name.length - 1] - '0' : 0;
    bool has_step = step >= 2 && step <= 4;
    name.length -= has_step;
    for (size_t i = 0; i < COUNT_OF(LEVELS); i++)
        if (span_is(name, LEVELS[i]))
            return 4 * (int32_t)i + (has_step ? step : 1);
    return 0;
}

static int32_t read_severity(struct json_reader *json) {
    static const char PREFIX[] = "SEVERITY_NUMBER_";
    struct span word = json_reader_word(json);
    int64_t number = 0;
    if (span_starts_with(word, PREFIX))
        return severity_named(span_after(word, strlen(PREFIX)));
    if (!parse_integer(word, &number) || number < INT32_MIN || number > INT32_MAX)
        json_reader_refuse(json, "must be a number from 1 to 24; a name goes in severityText");
    return (int32_t)number;
}

/* Values */

static void stop_unless(struct otlp_json *reader, bool succeeded) {
    if (!succeeded)
        json_reader_stop(&reader->json);
}

static bool add_value(struct otlp_json *reader, struct buffer *values, size_t *index) {
    bool added = otlp_values_add(values, index) || error_no_memory(reader->writer->error);
    stop_unless(reader, added);
    return added;
}

// NOLINTBEGIN(misc-no-recursion): read_container() limits the depth

static void read_container(struct otlp_json *reader, struct buffer *values, size_t index,
                           unsigned depth);

static void read_value(struct otlp_json *reader, struct buffer *values, size_t index,
                       unsigned depth) {
    static const struct span FIELDS[] = {
        [OTLP_STRING] = JSON_FIELD("stringValue"), [OTLP_BOOL] = JSON_FIELD("boolValue"),
        [OTLP_INT] = JSON_FIELD("intValue"),       [OTLP_DOUBLE] = JSON_FIELD("doubleValue"),
        [OTLP_ARRAY] = JSON_FIELD("arrayValue"),   [OTLP_MAP] = JSON_FIELD("kvlistValue"),
        [OTLP_BYTES] = JSON_FIELD("bytesValue"),
    };
    struct json_reader *json = &reader->json;
    for (struct json_message any = OPEN(reader, FIELDS); json_reader_next(json, &any);) {
        struct otlp_value *value = otlp_values_at(values, index);
        if (value->kind != OTLP_EMPTY)
            json_reader_refuse(json, "is a second kind for one value");
        value->kind = (enum otlp_kind)any.field;
        if (value->kind == OTLP_STRING)
            value->text = json_reader_string(json);
        else if (value->kind == OTLP_BYTES)
            value->text = json_reader_bytes(json);
        else if (value->kind == OTLP_BOOL)
            value->integer = json_reader_bool(json);
        else if (value->kind == OTLP_INT || value->kind == OTLP_DOUBLE)
            read_number(json, value);
        else
            read_container(reader, values, index, depth);
    }
}

static void read_pair(struct otlp_json *reader, struct buffer *values, size_t index,
                      unsigned depth) {
    static const struct span FIELDS[] = {JSON_FIELD("key"), JSON_FIELD("value")};
    for (struct json_message pair = OPEN(reader, FIELDS); json_reader_next(&reader->json, &pair);) {
        if (pair.field == 0)
            otlp_values_at(values, index)->key = json_reader_string(&reader->json);
        else
            read_value(reader, values, index, depth);
    }
}

static void read_values(struct otlp_json *reader, struct buffer *values, bool have_keys,
                        unsigned depth) {
    json_reader_open_list(&reader->json);
    for (size_t index;
         json_next_element(&reader->json.cursor) && add_value(reader, values, &index);)
        (have_keys ? read_pair : read_value)(reader, values, index, depth);
}

static void read_container(struct otlp_json *reader, struct buffer *values, size_t index,
                           unsigned depth) {
    static const struct span FIELDS[] = {JSON_FIELD("values")};
    stop_unless(reader, otlp_writer_check_depth(reader->writer, depth));
    for (struct json_message list = OPEN(reader, FIELDS); json_reader_next(&reader->json, &list);)
        read_values(reader, values, otlp_values_at(values, index)->kind == OTLP_MAP, depth + 1);
    otlp_values_enclose(values, index);
}

// NOLINTEND(misc-no-recursion)

static void read_attributes(struct otlp_json *reader) {
    read_values(reader, &reader->writer->attributes, true, 1);
}

static void read_body(struct otlp_json *reader) {
    size_t index;
    if (add_value(reader, &reader->writer->body, &index))
        read_value(reader, &reader->writer->body, index, 1);
}

/* Records, and what holds them */

static void read_record(struct otlp_json *reader) {
    enum {
        TIME,
        OBSERVED_TIME,
        NUMBER,
        TEXT,
        BODY,
        ATTRIBUTES,
        TRACE_ID,
        SPAN_ID,
        EVENT_NAME
    };
    static const struct span FIELDS[] = {
        [TIME] = JSON_FIELD("timeUnixNano"),
        [OBSERVED_TIME] = JSON_FIELD("observedTimeUnixNano"),
        [NUMBER] = JSON_FIELD("severityNumber"),
        [TEXT] = JSON_FIELD("severityText"),
        [BODY] = JSON_FIELD("body"),
        [ATTRIBUTES] = JSON_FIELD("attributes"),
        [TRACE_ID] = JSON_FIELD("traceId"),
        [SPAN_ID] = JSON_FIELD("spanId"),
        [EVENT_NAME] = JSON_FIELD("eventName"),
    };
    struct json_reader *json = &reader->json;
    struct otlp_record record;
    clear_quickly(&record, sizeof record);
    json->decoded.length = 0;
    for (struct json_message log = OPEN(reader, FIELDS); json_reader_next(json, &log);) {
        if (log.field == TIME || log.field == OBSERVED_TIME)
            *(log.field == TIME ? &record.time_ns : &record.observed_time_ns) = read_time_ns(json);
        else if (log.field == NUMBER)
            record.severity_number = read_severity(json);
        else if (log.field == TEXT)
            record.severity_text = json_reader_string(json);
        else if (log.field == EVENT_NAME)
            record.event_name = json_reader_string(json);
        else if (log.field == TRACE_ID || log.field == SPAN_ID)
            *(log.field == TRACE_ID ? &record.trace_id : &record.span_id) = json_reader_hex(json);
        else if (log.field == BODY)
            read_body(reader);
        else
            read_attributes(reader);
    }
    stop_unless(reader, !json->cursor.error && otlp_writer_add(reader->writer, &record));
}

static void read_scope(struct otlp_json *reader) {
    enum {
        NAME,
        VERSION,
        ATTRIBUTES
    };
    static const struct span FIELDS[] = {JSON_FIELD("name"), JSON_FIELD("version"),
                                         JSON_FIELD("attributes")};
    struct json_reader *json = &reader->json;
    struct span texts[ATTRIBUTES] = {0};
    for (struct json_message scope = OPEN(reader, FIELDS); json_reader_next(json, &scope);) {
        if (scope.field == ATTRIBUTES)
            read_attributes(reader);
        else
            texts[scope.field] = json_reader_string(json);
    }
    stop_unless(reader, !json->cursor.error &&
                            otlp_writer_set_scope(reader->writer, texts[NAME], texts[VERSION]));
}

static void read_resource(struct otlp_json *reader) {
    static const struct span FIELDS[] = {JSON_FIELD("attributes")};
    struct json_reader *json = &reader->json;
    for (struct json_message resource = OPEN(reader, FIELDS); json_reader_next(json, &resource);)
        read_attributes(reader);
    stop_unless(reader, !json->cursor.error && otlp_writer_set_resource(reader->writer));
}

static void read_each(struct otlp_json *reader, part_reader *read_element) {
    struct span field = reader->json.field;
    for (json_reader_open_list(&reader->json); json_next_element(&reader->json.cursor);) {
        reader->json.field = field;
        read_element(reader);
    }
}

/* A header and the elements that it is for. If those come first, they are read in a second pass. */
static void read_group(struct otlp_json *reader, const struct span fields[2],
                       part_reader *read_header, part_reader *read_element) {
    struct json_reader *json = &reader->json;
    struct json_cursor elements = {0};
    bool has_header = false;
    for (struct json_message group = json_reader_open(json, fields, 2);
         json_reader_next(json, &group);) {
        if (group.field == 0) {
            read_header(reader);
            has_header = true;
        } else if (has_header) {
            read_each(reader, read_element);
        } else {
            elements = json->cursor;
            json_value(&json->cursor, &(struct span){0});
        }
    }
    if (!elements.at || json->cursor.error)
        return;
    struct json_cursor end = json->cursor;
    json->cursor = elements;
    json->field = fields[1];
    read_each(reader, read_element);
    if (!json->cursor.error)
        json->cursor = end;
}

static void read_scope_logs(struct otlp_json *reader) {
    static const struct span FIELDS[] = {JSON_FIELD("scope"), JSON_FIELD("logRecords")};
    stop_unless(reader, otlp_writer_set_scope(reader->writer, span_of(""), span_of("")));
    read_group(reader, FIELDS, read_scope, read_record);
}

static void read_resource_logs(struct otlp_json *reader) {
    static const struct span FIELDS[] = {JSON_FIELD("resource"), JSON_FIELD("scopeLogs")};
    stop_unless(reader, otlp_writer_set_resource(reader->writer));
    read_group(reader, FIELDS, read_resource, read_scope_logs);
}

bool otlp_read_json(struct otlp_writer *writer, struct span body) {
    static const struct span FIELDS[] = {JSON_FIELD("resourceLogs")};
    if (body.length == 0)
        return true;
    struct buffer empty = {.allocator = writer->body.allocator};
    struct otlp_json reader = {
        {json_open(body, JSON_DEPTH_CEILING), writer->error, span_of("the body"), empty, empty},
        writer};
    struct json_reader *json = &reader.json;
    for (struct json_message request = OPEN(&reader, FIELDS); json_reader_next(json, &request);)
        read_each(&reader, read_resource_logs);
    buffer_free(&json->scratch);
    buffer_free(&json->decoded);
    return json_close(&json->cursor) || json_explain(&json->cursor, writer->error);
}
