/*
 * Fields may come in any order. If a single one comes twice, the last scalar wins and messages are
 * merged, as protobuf requires.
 */
#include "proto/otlp/protobuf.h"
#include "proto/otlp/request.h"

/* The fields that we read. ResourceLogs and ScopeLogs have one shape, which we call a group. */
enum {
    LIST_ELEMENTS = 1, /* of the request, a Resource, an ArrayValue or a KeyValueList */
    GROUP_HEADER = 1,
    GROUP_ELEMENTS = 2,
    SCOPE_NAME = 1,
    SCOPE_VERSION = 2,
    SCOPE_ATTRIBUTES = 3,
    PAIR_KEY = 1,
    PAIR_VALUE = 2,
    RECORD_TIME = 1,
    RECORD_SEVERITY_NUMBER = 2,
    RECORD_SEVERITY_TEXT = 3,
    RECORD_BODY = 5,
    RECORD_ATTRIBUTES = 6,
    RECORD_TRACE_ID = 9,
    RECORD_SPAN_ID = 10,
    RECORD_OBSERVED_TIME = 11,
    RECORD_EVENT_NAME = 12,
    FIELD_LIMIT,
};

typedef uint8_t field_types[FIELD_LIMIT];

static const field_types LIST = {[LIST_ELEMENTS] = PROTOBUF_BYTES};
static const field_types GROUP = {
    [GROUP_HEADER] = PROTOBUF_BYTES, [GROUP_ELEMENTS] = PROTOBUF_BYTES};
static const field_types PAIR = {[PAIR_KEY] = PROTOBUF_BYTES, [PAIR_VALUE] = PROTOBUF_BYTES};
static const field_types SCOPE = {
    [SCOPE_NAME] = PROTOBUF_BYTES,
    [SCOPE_VERSION] = PROTOBUF_BYTES,
    [SCOPE_ATTRIBUTES] = PROTOBUF_BYTES,
};
static const field_types VALUE = {
    [OTLP_STRING] = PROTOBUF_BYTES,   [OTLP_BOOL] = PROTOBUF_VARINT, [OTLP_INT] = PROTOBUF_VARINT,
    [OTLP_DOUBLE] = PROTOBUF_FIXED64, [OTLP_ARRAY] = PROTOBUF_BYTES, [OTLP_MAP] = PROTOBUF_BYTES,
    [OTLP_BYTES] = PROTOBUF_BYTES,
};
static const field_types RECORD = {
    [RECORD_TIME] = PROTOBUF_FIXED64,        [RECORD_SEVERITY_NUMBER] = PROTOBUF_VARINT,
    [RECORD_SEVERITY_TEXT] = PROTOBUF_BYTES, [RECORD_BODY] = PROTOBUF_BYTES,
    [RECORD_ATTRIBUTES] = PROTOBUF_BYTES,    [RECORD_TRACE_ID] = PROTOBUF_BYTES,
    [RECORD_SPAN_ID] = PROTOBUF_BYTES,       [RECORD_OBSERVED_TIME] = PROTOBUF_FIXED64,
    [RECORD_EVENT_NAME] = PROTOBUF_BYTES,
};

struct protobuf_reader {
    struct otlp_writer *writer;
    struct span body;
    bool failed; /* the error is set, and no more fields are read */
};

__attribute__((cold)) static void refuse(struct protobuf_reader *reader, const char *at,
                                         const char *problem) {
    bool is_json = span_starts_with(reader->body, "{");
    reader->failed = true;
    error_set(reader->writer->error, ERROR_BAD_REQUEST,
              "this is not OTLP logs in protobuf: the field at byte %zu %s%s",
              (size_t)(at - reader->body.data) + 1, problem,
              is_json ? "; send JSON with Content-Type: application/json" : "");
}

/* Takes the next field that is in `types` off a message. */
static ALWAYS_INLINE bool next_field(struct protobuf_reader *reader, struct span *message,
                                     const field_types types, struct protobuf_field *field) {
    while (message->length > 0 && !reader->failed) {
        const char *start = message->data;
        if (!protobuf_take_field(message, field))
            refuse(reader, start, "is malformed or cut short");
        else if (field->number >= FIELD_LIMIT || types[field->number] == PROTOBUF_UNKNOWN)
            continue;
        else if (field->type == types[field->number])
            return true;
        else
            refuse(reader, start, "has the wrong type");
    }
    return false;
}

static inline bool add_value(struct protobuf_reader *reader, struct buffer *values, size_t *index) {
    if (otlp_values_add(values, index))
        return true;
    error_no_memory(reader->writer->error);
    reader->failed = true;
    return false;
}

// NOLINTBEGIN(misc-no-recursion): read_container() limits the depth

static void read_container(struct protobuf_reader *reader, struct span message,
                           struct buffer *values, size_t index, unsigned depth);

/* The value at `index` is the last in the buffer, but for those within it. */
static ALWAYS_INLINE void read_value(struct protobuf_reader *reader, struct span message,
                                     struct buffer *values, size_t index, unsigned depth) {
    for (struct protobuf_field field; next_field(reader, &message, VALUE, &field);) {
        struct otlp_value *value = otlp_values_at(values, index);
        enum otlp_kind kind = (enum otlp_kind)field.number;
        if (kind != value->kind)
            values->length = (index + 1) * sizeof *value;
        value->kind = kind;
        if (kind == OTLP_ARRAY || kind == OTLP_MAP)
            read_container(reader, field.bytes, values, index, depth);
        else if (field.type == PROTOBUF_BYTES)
            value->text = field.bytes;
        else /* a double has the same bits */
            value->integer = (int64_t)field.integer;
    }
}

static void read_pair(struct protobuf_reader *reader, struct span message, struct buffer *values,
                      unsigned depth) {
    size_t index;
    if (!add_value(reader, values, &index))
        return;
    for (struct protobuf_field field; next_field(reader, &message, PAIR, &field);) {
        if (field.number == PAIR_KEY)
            otlp_values_at(values, index)->key = field.bytes;
        else
            read_value(reader, field.bytes, values, index, depth);
    }
}

static void read_container(struct protobuf_reader *reader, struct span message,
                           struct buffer *values, size_t index, unsigned depth) {
    bool is_map = otlp_values_at(values, index)->kind == OTLP_MAP;
    reader->failed |= !otlp_writer_check_depth(reader->writer, depth);
    for (struct protobuf_field field; next_field(reader, &message, LIST, &field);) {
        size_t element;
        if (is_map)
            read_pair(reader, field.bytes, values, depth + 1);
        else if (add_value(reader, values, &element))
            read_value(reader, field.bytes, values, element, depth + 1);
    }
    otlp_values_enclose(values, index);
}

// NOLINTEND(misc-no-recursion)

static void read_body(struct protobuf_reader *reader, struct span message) {
    struct buffer *body = &reader->writer->body;
    size_t index = 0;
    if (body->length > 0 || add_value(reader, body, &index))
        read_value(reader, message, body, index, 1);
}

static void read_record(struct protobuf_reader *reader, struct span message) {
    struct otlp_record record;
    clear_quickly(&record, sizeof record);
    for (struct protobuf_field field; next_field(reader, &message, RECORD, &field);) {
        switch (field.number) {
        case RECORD_TIME:
            record.time_ns = field.integer;
            break;
        case RECORD_OBSERVED_TIME:
            record.observed_time_ns = field.integer;
            break;
        case RECORD_SEVERITY_NUMBER:
            record.severity_number = (int32_t)field.integer;
            break;
        case RECORD_SEVERITY_TEXT:
            record.severity_text = field.bytes;
            break;
        case RECORD_EVENT_NAME:
            record.event_name = field.bytes;
            break;
        case RECORD_TRACE_ID:
            record.trace_id = field.bytes;
            break;
        case RECORD_SPAN_ID:
            record.span_id = field.bytes;
            break;
        case RECORD_BODY:
            read_body(reader, field.bytes);
            break;
        default:
            read_pair(reader, field.bytes, &reader->writer->attributes, 1);
        }
    }
    reader->failed = reader->failed || !otlp_writer_add(reader->writer, &record);
}

/* Takes a group's next header or element. The header may come last, so each gets its own pass. */
static bool next_part(struct protobuf_reader *reader, struct span *group, uint64_t number,
                      struct span *part) {
    for (struct protobuf_field field; next_field(reader, group, GROUP, &field);) {
        *part = field.bytes;
        if (field.number == number)
            return true;
    }
    return false;
}

static void read_scope(struct protobuf_reader *reader, struct span group) {
    struct span name = {0};
    struct span version = {0};
    for (struct span scope; next_part(reader, &group, GROUP_HEADER, &scope);) {
        for (struct protobuf_field field; next_field(reader, &scope, SCOPE, &field);) {
            if (field.number == SCOPE_ATTRIBUTES)
                read_pair(reader, field.bytes, &reader->writer->attributes, 1);
            else
                *(field.number == SCOPE_NAME ? &name : &version) = field.bytes;
        }
    }
    reader->failed = reader->failed || !otlp_writer_set_scope(reader->writer, name, version);
}

static void read_resource(struct protobuf_reader *reader, struct span group) {
    for (struct span resource; next_part(reader, &group, GROUP_HEADER, &resource);)
        for (struct protobuf_field field; next_field(reader, &resource, LIST, &field);)
            read_pair(reader, field.bytes, &reader->writer->attributes, 1);
    reader->failed = reader->failed || !otlp_writer_set_resource(reader->writer);
}

static void read_resource_logs(struct protobuf_reader *reader, struct span group) {
    read_resource(reader, group);
    for (struct span scope_logs; next_part(reader, &group, GROUP_ELEMENTS, &scope_logs);) {
        read_scope(reader, scope_logs);
        for (struct span record; next_part(reader, &scope_logs, GROUP_ELEMENTS, &record);)
            read_record(reader, record);
    }
}

bool otlp_read_protobuf(struct otlp_writer *writer, struct span body) {
    struct protobuf_reader reader = {.writer = writer, .body = body};
    for (struct protobuf_field field; next_field(&reader, &body, LIST, &field);)
        read_resource_logs(&reader, field.bytes);
    return !reader.failed;
}
