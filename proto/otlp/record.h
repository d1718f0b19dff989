/* One log record, as either encoding's reader hands it to the writer. Its text is borrowed. */
#ifndef PROTO_OTLP_RECORD_H
#define PROTO_OTLP_RECORD_H

#include "proto/buffer.h"

/* These are also the numbers of AnyValue's fields. */
enum otlp_kind {
    OTLP_EMPTY,
    OTLP_STRING,
    OTLP_BOOL,
    OTLP_INT,
    OTLP_DOUBLE,
    OTLP_ARRAY,
    OTLP_MAP,
    OTLP_BYTES,
};

/* Values lie in a buffer, in the order of their text: an array or map, and then all within it. */
struct otlp_value {
    struct span key; /* if it is an attribute, or in a map */
    enum otlp_kind kind;
    union {
        struct span text;
        int64_t integer; /* also for OTLP_BOOL */
        double real;
        size_t descendants;
    };
};

/* What is absent is 0 or empty. */
struct otlp_record {
    uint64_t time_ns;
    uint64_t observed_time_ns;
    int32_t severity_number;
    struct span severity_text;
    struct span event_name;
    struct span trace_id;
    struct span span_id;
};

static inline size_t otlp_values_count(const struct buffer *values) {
    return values->length / sizeof(struct otlp_value);
}

/* The pointer lasts until a value is added. */
static inline struct otlp_value *otlp_values_at(const struct buffer *values, size_t index) {
    return (struct otlp_value *)(void *)values->data + index;
}

/* Adds an empty value, and gives its index. Returns false if memory ran out. */
static inline bool otlp_values_add(struct buffer *values, size_t *index) {
    *index = otlp_values_count(values);
    if (!buffer_reserve(values, sizeof(struct otlp_value)))
        return false;
    *otlp_values_at(values, *index) = (struct otlp_value){.key = {"", 0}};
    values->length += sizeof(struct otlp_value);
    return true;
}

/* Makes the array or map at `index` hold all the values that follow it. */
static inline void otlp_values_enclose(struct buffer *values, size_t index) {
    otlp_values_at(values, index)->descendants = otlp_values_count(values) - index - 1;
}

#endif
